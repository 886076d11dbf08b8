import { cutoffUnder, latestYearIfNew } from '../domain/cutoff.js';
import { gridKey, overlay, spanOf } from '../domain/day-counts.js';
import { DAY, MAX_TIME, MIN_TIME } from '../domain/time.js';
import { accept } from '../pipeline/accept.js';
import { fixCutoff } from '../pipeline/cutoffs.js';
import { type Contribution, compare, spanOfAll } from '../pipeline/load.js';
import type { WriteSession } from '../pipeline/session.js';
import { type Arrival, daysOf } from './arrival.js';

/**
 * What `load` and `accept` do for a file, for counts from a stream: places cut-offs, lays the counts over those stored,
 * and marks their stations as due. Call it inside a transaction. Returns how many counts there were.
 */
export function ingestArrivals(session: WriteSession, arrivals: readonly Arrival[]): number {
  const { store } = session;
  const entry = store.cluster.entry()!;
  const total = { counts: 0, repeated: 0, corrected: 0, first: MAX_TIME, last: MIN_TIME };
  const waiting = new Map<number, Contribution>();
  const acceptWaiting = () => {
    accept(session, [{ id: entry, contributions: [...waiting.values()] }]);
    waiting.clear();
  };
  let newStations = 0;
  for (const arrival of arrivals) {
    const key = store.stations.keyOf(arrival.station);
    if (waiting.has(key)) acceptWaiting();
    const days = daysOf(arrival);
    const span = spanOfAll(days)!;
    const end = days
      .filter(({ start }) => start + 2 * DAY > span.last)
      .reduce((latest, day) => Math.max(latest, spanOf(day)!.last + day.minutes), MIN_TIME);

    const { cutoff } = store.stations.rangeOf(key);
    if (cutoff === null) newStations++;
    const firstJudged = () => store.blocks.firstCountFrom(key, cutoff ?? MIN_TIME);
    const placed =
      arrival.rule === latestYearIfNew
        ? (cutoff ?? arrival.ifNew)
        : cutoffUnder(arrival.rule, { cutoff, last: span.last, arrivingEnd: end, firstJudged });
    if (placed !== cutoff) {
      fixCutoff(session, key, placed);
      // Steps serve only to undo a file.
      store.cutoffSteps.replace(key, []);
    }

    const grids = new Set(days.map(gridKey));
    const stored = store.blocks.days(key, days[0]!.start, span.last + 1).filter((day) => grids.has(gridKey(day)));
    const { counts, repeated, corrections } = compare(arrival, days, stored);
    for (const day of stored.length === 0 ? days : overlay([...stored, ...days])) store.blocks.put(key, entry, day);
    store.corrections.add(entry, key, corrections);
    waiting.set(key, { key, details: arrival.details, last: span.last, end, span });
    total.counts += counts;
    total.repeated += repeated;
    total.corrected += corrections.length;
    [total.first, total.last] = [Math.min(total.first, span.first), Math.max(total.last, span.last)];
  }
  if (arrivals.length === 0) return 0;
  acceptWaiting();
  store.cluster.addAccounts(entry, total, newStations);
  return total.counts + total.repeated + total.corrected;
}
