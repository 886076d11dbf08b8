import { invalidate } from '../invalidation.js';
import type { WriteSession } from '../session.js';

/** Takes out the weather and road events of some ledger entries, in favour of one that has just been accepted if any has. */
export function replaceContext(session: WriteSession, entries: readonly number[], accepted?: number): void {
  const { context } = session.store;
  const before = context.weatherSources().filter(({ file }) => file !== accepted);
  context.dropWeather(entries);
  context.dropRoadEvents(entries);
  invalidate(session, { kind: 'weather', before });
}
