import { areaEvents, type Site } from '../../../detectors/incidents/area-events.js';
import type { Minute } from '../../domain/time.js';
import type { Store } from '../../store/store.js';

/** Keeps each transaction short. */
const DAYS_AT_ONCE = 8;

function linkDay({ areaLinks }: Store, day: Minute): void {
  const members = areaLinks.candidates(day);
  let sites: Site[] | undefined;
  const links = areaEvents(members, () => (sites ??= areaLinks.counting(day)));
  for (const { id, areaEvent } of members) {
    const event = links.get(id) ?? null;
    if (event !== areaEvent) areaLinks.link(id, event);
  }
}

/** Links the incidents of each day on which they, or the sites that were counting, have changed. */
export function linkAreaEvents(store: Store): void {
  while (store.areaLinks.isOutOfDate())
    store.stage(() => {
      for (const day of store.areaLinks.takeDays(DAYS_AT_ONCE)) linkDay(store, day);
    });
}
