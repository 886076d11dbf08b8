// Runs the detectors on dirty stations, commits what they find, and then publishes it.

import type { History } from '../../detectors/detector.js';
import { DETECTORS } from '../../detectors/registry.js';
import { BLANK, between, cellsBefore, type DayCounts, gridKey, volumesByGrid } from '../domain/day-counts.js';
import { isSummed, resampled, type SummedDay, verdictCellOf } from '../domain/resample.js';
import { dayStart, MAX_TIME, MIN_TIME, type Minute } from '../domain/time.js';
import { type Anomaly, type DayVerdicts, Verdict } from '../domain/verdict.js';
import type { NewEvents } from '../store/events.js';
import { type CountedStation, isCounted, type Station } from '../store/stations.js';
import type { Store } from '../store/store.js';
import { newBytes } from '../util/array-pool.js';
import { checkAcrossStations } from './cross-station.js';
import { detectDirtyIncidents, updateIncidents } from './detect-incidents.js';
import { slices, type WriteSession } from './session.js';
import { publish } from './sink.js';

/** A station's verdicts for `[from, until)`, not yet stored. */
export interface DetectionResult {
  /** As it was when it was read. */
  readonly station: CountedStation;
  readonly from: Minute;
  readonly until: Minute;
  readonly sigma: number;
  readonly days: readonly DayVerdicts[];
  /** In time order. */
  readonly anomalies: readonly Anomaly[];
}

type MarkedDay = Omit<DayVerdicts, 'volume'>;

/** A day with its history marked, and the rest left to the detectors. */
function markHistory(day: DayCounts, cutoff: Minute): MarkedDay {
  const { start, minutes, volumes } = day;
  const verdicts = newBytes(volumes.length);
  const historyCells = cellsBefore(day, cutoff);
  for (let cell = 0; cell < historyCells; cell++) if (volumes[cell] !== BLANK) verdicts[cell] = Verdict.history;
  return { start, minutes, verdicts };
}

/** Puts the verdicts on a day's sums onto the counts that were summed. */
function spreadOverParts(day: SummedDay, verdicts: Uint8Array, cutoff: Minute): MarkedDay[] {
  const firstWhole = cellsBefore(day, cutoff);
  return day.parts.map((part) => {
    const marked = markHistory(part, cutoff);
    for (let cell = cellsBefore(part, cutoff); cell < part.volumes.length; cell++) {
      if (part.volumes[cell] === BLANK) continue;
      const period = Math.floor((cell * part.minutes) / day.minutes);
      const carrier = period < firstWhole ? undefined : verdictCellOf(day, period);
      const carries = carrier?.day === part && carrier.cell === cell;
      marked.verdicts[cell] = carries ? verdicts[period]! : carrier ? Verdict.summed : Verdict.partPeriod;
    }
    return marked;
  });
}

/** Runs the detectors over a station's counts in `[from, until)`. Call it in the transaction that read the station. */
export function detectStation(store: Store, station: CountedStation, from: Minute, until: Minute): DetectionResult {
  const settings = store.settings.get();
  const stored = between(store.counts.days(station.key, from, until), from, until);
  const allDays = from <= station.first && until > station.last ? stored : undefined;
  const history: History = {
    first: store.baselines.firstIncluded(station),
    cutoff: station.cutoff,
    isGrowing: station.isGrowing,
    baseline: (grid, end) => store.baselines.getForCommit(station, grid, end, allDays),
  };
  const scorers = DETECTORS.map((detector) => detector.start(history, settings));
  const anomalies: Anomaly[] = [];
  const markedDays = resampled(stored, settings.resample).flatMap((day) => {
    const marked = markHistory(day, station.cutoff);
    for (const scoreDay of scorers) scoreDay(day, { verdicts: marked.verdicts, anomalies });
    return isSummed(day) ? spreadOverParts(day, marked.verdicts, station.cutoff) : marked;
  });
  const volumes = volumesByGrid(stored);
  const days = markedDays.map(({ start, minutes, verdicts }) => ({
    start,
    minutes,
    verdicts,
    volume: volumes.get(gridKey({ start, minutes }))!,
  }));
  anomalies.sort((a, b) => a.start - b.start);
  return { station, from, until, sigma: settings.sigma, days, anomalies };
}

function detectIfDirty(store: Store, station: Station, until: Minute): DetectionResult | undefined {
  const from = station.dirtyFrom;
  return from !== null && from < until && isCounted(station) ? detectStation(store, station, from, until) : undefined;
}

/** Runs the detectors over a station's dirty range, up to a time. Writes nothing. Undefined if none of that is dirty. */
export const detect = (store: Store, key: number, until: Minute): DetectionResult | undefined =>
  store.read(() => detectIfDirty(store, store.stations.get(key), until));

const byTime = (lists: readonly NewEvents[]): NewEvents[] =>
  lists
    .flatMap((list) => list.anomalies.map((anomaly) => ({ ...list, anomalies: [anomaly] })))
    .sort((a, b) => a.anomalies[0]!.start - b.anomalies[0]!.start);

/** A new count changes none of its day's earlier anomalies, unless it is summed with them. So most need no write at all. */
function storeAnomalies(store: Store, { station, from, until, anomalies }: DetectionResult) {
  const { key, dirtyFrom, changedFrom, lastAnomaly } = station;
  const since = from === dirtyFrom && store.settings.get().resample === 0 ? changedFrom! : from;
  const found = since === from ? anomalies : anomalies.filter(({ start }) => start >= since);
  if (since > from && found.length === 0 && (lastAnomaly ?? MIN_TIME) < since) return { raised: [], cleared: [] };
  const changes = store.verdicts.replaceAnomalies(key, since, until, found);
  store.stations.updateLastAnomaly(key);
  return changes;
}

function storeVerdicts(store: Store, result: DetectionResult): NewEvents[] {
  const { station, from, until, sigma, days } = result;
  const { key } = station;
  const { raised, cleared } = storeAnomalies(store, result);
  const change = store.verdicts.replace(key, from, until, days);
  store.stations.recordDetection(station, change, until > station.last ? null : dayStart(until));
  const lists: NewEvents[] = [
    { kind: 'cleared', station: key, anomalies: cleared, sigma },
    { kind: 'anomaly', station: key, anomalies: raised, sigma },
  ];
  return cleared.length > 0 && raised.length > 0 ? byTime(lists) : lists;
}

/**
 * Stores verdicts, baselines and events together. Returns the stations that another process changed after they
 * were read: nothing is stored for those, and they need detection again.
 */
export function commit(store: Store, results: readonly DetectionResult[], order: 'by station' | 'by time'): number[] {
  return store.write(() => {
    const current = results.filter(({ station }) => store.stations.revisionOf(station.key) === station.revision);
    const isCurrent = new Set(current);
    const events = current.flatMap((result) => storeVerdicts(store, result));
    store.events.appendAnomalies(order === 'by time' ? byTime(events) : events);
    store.baselines.save();
    return results.filter((result) => !isCurrent.has(result)).map(({ station }) => station.key);
  });
}

function* detectEach({ store, logger }: WriteSession, stations: readonly number[], until: Minute) {
  let done = 0;
  for (const station of store.stations.each(stations)) {
    if (until === MAX_TIME) logger.progress('judging', done++ / stations.length);
    const result = detectIfDirty(store, station, until);
    if (result) yield result;
  }
}

/**
 * Detects, commits and publishes the session's dirty stations, and `also`, which another session may have taken over
 * but whose verdicts the caller is about to read.
 */
export async function detectDirty(session: WriteSession, also: readonly number[] = []): Promise<void> {
  const { store } = session;
  for (let dirty = [...new Set([...store.stations.dirtyOf(session.id), ...also])]; dirty.length > 0; ) {
    const stale: number[] = [];
    for (const slice of slices(store, detectEach(session, dirty, MAX_TIME))) {
      stale.push(...commit(store, slice, 'by station'));
      publish(session);
      await session.pause();
    }
    dirty = stale;
  }
}

/** The same, followed by the incidents and the cross-station checks. */
export async function detectAndPublish(session: WriteSession, also: readonly number[] = []): Promise<void> {
  if (session.detectWith) return session.detectWith(session);
  if (await detectDirtyIncidents(session, also, () => detectDirty(session, also))) checkAcrossStations(session);
  else publish(session);
}

/** The same for one step of a stream: these stations, up to a time, published in time order. The rest stays dirty. */
export function detectUntil(session: WriteSession, stations: readonly number[], until: Minute): void {
  const { store } = session;
  commit(
    store,
    store.read(() => [...detectEach(session, stations, until)]),
    'by time',
  );
  Array.from(updateIncidents(store, session.id, () => stations, until));
  checkAcrossStations(session, undefined, until);
}
