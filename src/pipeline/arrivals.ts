import { latestYearIfNew } from '../domain/cutoff.js';
import { emptyDay, gridKey, overlay, spanOf } from '../domain/day-counts.js';
import { DAY, MAX_TIME, MIN_TIME } from '../domain/time.js';
import { applyFixedCutoff, planCutoff } from './cutoffs.js';
import { accept } from './ingest.js';
import { type Contribution, compare, spanOfAll } from './merge.js';
import type { WriteSession } from './session.js';
import type { Arrival } from './source.js';

const daysOf = ({ days }: Arrival) =>
  days.map(([start, minutes, firstCell, volumes]) => {
    const day = emptyDay({ start, minutes });
    day.volumes.set(volumes, firstCell);
    return day;
  });

/**
 * Stores and accepts parsed counts, under the one ledger entry that `store.cluster.openEntry` has made for the stream.
 * Call it inside a transaction. Returns how many counts there were.
 */
export function ingestArrivals(session: WriteSession, arrivals: readonly Arrival[]): number {
  if (arrivals.length === 0) return 0;
  const { store } = session;
  const entry = store.cluster.entry()!;
  const total = { counts: 0, repeated: 0, corrected: 0, first: MAX_TIME, last: MIN_TIME };
  const pending = new Map<number, Contribution>();
  const acceptPending = () => {
    accept(session, [{ id: entry, contributions: [...pending.values()] }]);
    pending.clear();
  };
  let newStations = 0;
  for (const arrival of arrivals) {
    const key = store.stations.keyOrCreate(arrival.station);
    if (pending.has(key)) acceptPending();
    const days = daysOf(arrival);
    const span = spanOfAll(days)!;
    const end = days
      .filter(({ start }) => start + 2 * DAY > span.last)
      .reduce((latest, day) => Math.max(latest, spanOf(day)!.last + day.minutes), MIN_TIME);

    const station = store.stations.rangeOf(key);
    if (station.cutoff === null) newStations++;
    const cutoff =
      arrival.rule === latestYearIfNew
        ? (station.cutoff ?? arrival.ifNew)
        : planCutoff(store, station, arrival.rule, { last: span.last, end }, days).cutoff;
    if (cutoff !== station.cutoff) {
      applyFixedCutoff(session, key, cutoff);
      // Steps serve only to undo a file.
      store.stations.replaceCutoffSteps(key, []);
    }

    const grids = new Set(days.map(gridKey));
    const stored = store.counts.days(key, days[0]!.start, span.last + 1).filter((day) => grids.has(gridKey(day)));
    const { counts, repeated, corrections } = compare(arrival, days, stored);
    for (const day of stored.length === 0 ? days : overlay([...stored, ...days])) store.counts.put(key, entry, day);
    store.files.addCorrections(entry, key, corrections);
    pending.set(key, { key, details: arrival.details, last: span.last, end, span });
    total.counts += counts;
    total.repeated += repeated;
    total.corrected += corrections.length;
    [total.first, total.last] = [Math.min(total.first, span.first), Math.max(total.last, span.last)];
  }
  acceptPending();
  store.cluster.addAccounts(entry, total, newStations);
  return total.counts + total.repeated + total.corrected;
}
