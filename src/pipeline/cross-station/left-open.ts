import { DAY, MAX_TIME, type Minute } from '../../domain/time.js';
import type { Store } from '../../store/store.js';

/** A short count that ends in the middle of an incident would leave it open for good. */
const PATIENCE = 7 * DAY;

/** An incident that ends before this is over, since other stations have counted on for a week. A stream says how far it is. */
export const overBefore = ({ history }: Store, until: Minute): Minute => Math.min(history.latest(), until) - PATIENCE;

export function closeLeftOpen(store: Store, isLive: boolean, until: Minute): void {
  const { incidentChanges, incidentEvents } = store;
  const over = () => incidentChanges.openBefore(overBefore(store, until));
  if (incidentChanges.openBefore(MAX_TIME).length === 0 || over().length === 0) return;
  store.write(() => {
    const changes = over().map((id) => incidentChanges.close(id));
    incidentEvents.publish(changes, isLive);
  });
}
