import { isContextHeader } from '../../enrichment/kinds.js';
import type { FileHandler } from '../handlers.js';

/** Weather and road events. `isExplicit` is for files named as such, whose other columns are then passed over. */
export const contextHandler = (isExplicit = false): FileHandler => ({
  claims: isContextHeader,
  load: async (offer) => (await import('./load.js')).loadContext(offer, isExplicit),
});
