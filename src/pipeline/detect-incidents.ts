// Runs the incident detectors on the stations whose incidents are out of date, and commits what they find.

import { serialize } from 'node:v8';
import type { DetectorConfig, StationSummary } from '../../detectors/detector.js';
import type { PairedDay } from '../../detectors/incidents/evaluation.js';
import {
  CHECKPOINT_VERSION,
  type Checkpoint,
  Monitor,
  recomputedFrom,
  strictnessOf,
} from '../../detectors/incidents/monitor.js';
import type { NetworkDay } from '../../detectors/network/network-day.js';
import { incidentDetectors } from '../../detectors/registry.js';
import { between, type DayCounts, gridKey, oneGridPerDate } from '../domain/day-counts.js';
import type { Incident } from '../domain/incident.js';
import { hasZero, PADDING_MARGIN, paddingKnownUntil, withoutPadding } from '../domain/padding.js';
import { oppositeOf } from '../domain/station.js';
import { lastBeforeStrays } from '../domain/strays.js';
import { DAY, dayStart, MAX_TIME, MIN_TIME, type Minute } from '../domain/time.js';
import type { VerdictSettings } from '../domain/verdict.js';
import { type DirtyIncidents, isAnchor, lastAnchors, type PackedCheckpoint } from '../store/incident-work.js';
import { type CountedStation, isCounted } from '../store/stations.js';
import type { ReadStore, Store } from '../store/store.js';
import { groupedBy } from '../util/aggregate.js';
import { staleBefore } from './cross-station.js';
import { loadDetectorModules } from './detector-modules.js';
import { networkReader, updateNetwork } from './network.js';
import { slices, type WriteSession } from './session.js';

/** Fewer days than this are quicker to go through again than a checkpoint is to keep. */
const MIN_CHECKPOINT_DAYS = 45;

/** What the incident detectors found at a station, not yet stored. */
export interface IncidentResult extends StationSummary {
  /** All that are open or end at or after `from`. */
  readonly incidents: readonly Incident[];
  readonly from: Minute;
  /** The day of the checkpoint that it began from, and the new ones after that. */
  readonly resumedOn: Minute;
  readonly checkpoints: readonly PackedCheckpoint[];
}

/** A monitor for a station, under some settings and what the state holds of holidays and excluded periods. */
export function newMonitor(
  store: ReadStore,
  settings: VerdictSettings,
  station: Pick<DetectorConfig, 'station' | 'opposite' | 'cutoff' | 'weather'> & { readonly key: number | null },
  from: Checkpoint | { readonly minutes: number },
): Monitor {
  const { detectors, sensitivity, detectorModules } = settings;
  const setting: DetectorConfig = {
    ...station,
    detectors,
    strictness: strictnessOf(sensitivity),
    excluded: store.periods.atypicalAt(station.key),
    isHoliday: store.context.holidays(settings),
  };
  return new Monitor(incidentDetectors(detectors, loadDetectorModules(detectorModules)), setting, from);
}

/** Puts the other direction's counts beside a station's days, which lie in `[from, until)`. */
export function withOppositeDirection(
  store: ReadStore,
  { detectors }: VerdictSettings,
  id: string,
  stationDays: readonly DayCounts[],
  from: Minute,
  until: Minute,
) {
  const opposite = detectors.includes('swap') ? oppositeOf(id) : undefined;
  const oppositeDays = opposite === undefined ? [] : store.counts.daysById(opposite, from, until);
  const byGrid = new Map(oppositeDays.map((day) => [gridKey(day), day.volumes]));
  const days = stationDays.map(
    ({ start, minutes, volumes }): PairedDay => ({
      start,
      minutes,
      volumes,
      opposite: byGrid.get(gridKey({ start, minutes })),
    }),
  );
  return { days, opposite };
}

/** Gives the classes and speeds of each of a station's days in `[from, until)`. */
export function breakdownReader(store: ReadStore, key: number, from: Minute, until: Minute) {
  const byGrid = groupedBy(store.counts.hasBreakdowns(key) ? store.counts.breakdowns(key, from, until) : [], gridKey);
  return (day: DayCounts) => byGrid.get(gridKey(day));
}

/** Runs the incident detectors up to a time, from the station's latest checkpoint before `from`. Call it in a transaction. */
export function detectIncidents(
  store: ReadStore,
  { key, id, cutoff, first, last: lastStored, lon, lat }: CountedStation,
  from: Minute,
  until: Minute,
  networkOn: (day: Minute) => NetworkDay | undefined,
): IncidentResult | undefined {
  const settings = store.settings.get();
  const dirtyDays = between(store.counts.days(key, from, until), from, until);
  // Strays wait until the station's other counts reach them.
  const real = lastBeforeStrays((days) =>
    dirtyDays.length >= days && until > lastStored
      ? dirtyDays.slice(-days)
      : store.counts.daysNear(key, MAX_TIME, days, null),
  );
  const latest = real?.start ?? lastStored;
  const resumed =
    from > first ? store.incidentWork.checkpointOf(key, CHECKPOINT_VERSION, Math.min(from, latest)) : undefined;
  const since = resumed?.day ?? MIN_TIME;
  const earlier = from > Math.max(first, since) ? store.counts.days(key, since, from) : [];
  const counted = real ? between([...earlier, ...dirtyDays], MIN_TIME, real.start + 1) : [...earlier, ...dirtyDays];
  const before = resumed && counted.some(hasZero) ? store.counts.days(key, since - PADDING_MARGIN, since) : [];
  const stored = oneGridPerDate([...before, ...counted]);
  const unpadded = withoutPadding(stored).filter(({ start }) => start >= since);
  const { days, opposite } = withOppositeDirection(store, settings, id, unpadded, since, until);
  const last = days.at(-1);
  if (!last) return undefined;

  const start = (resumed?.state as Checkpoint | undefined) ?? days[0]!;
  const weather = store.context.weatherAt({ lon, lat }, dayStart(days[0]!.start) - DAY, last.start + 1);
  const monitor = newMonitor(store, settings, { key, station: id, opposite, cutoff, weather }, start);
  const isPaddingKnownOn = (day: Minute) => paddingKnownUntil(stored.filter(({ start }) => start <= day)) === day;
  // Only a peer's counts are apt to come late, so a station that stands alone needs no anchors.
  const anchors = days.map(({ start }) => start).filter((day) => isAnchor(dayStart(day)) && networkOn(dayStart(day)));
  const saved = [...lastAnchors(anchors).filter(isPaddingKnownOn), paddingKnownUntil(stored)];
  const checkpoints: PackedCheckpoint[] = [];
  const breakdownsOn = breakdownReader(store, key, since, until);
  for (const [at, day] of days.entries()) {
    if (at >= (resumed ? 1 : MIN_CHECKPOINT_DAYS) && saved.includes(day.start))
      checkpoints.push({ day: dayStart(day.start), version: CHECKPOINT_VERSION, state: serialize(monitor.checkpoint()) });
    monitor.addDay(day, day.opposite, networkOn(dayStart(day.start)), breakdownsOn(day));
  }
  return {
    incidents: monitor.incidents(),
    from: resumed ? recomputedFrom(since) : MIN_TIME,
    resumedOn: since,
    checkpoints,
    ...monitor.summary(),
  };
}

/** A station's incidents up to a time, with the station and its dirty mark as they were when it was read. */
interface Detection {
  readonly station: CountedStation;
  readonly dirty: DirtyIncidents;
  readonly result: IncidentResult | undefined;
}

function* detectEach(store: Store, keys: readonly number[], until: Minute): Generator<Detection> {
  const network = networkReader(store);
  for (const key of keys) {
    const [station, dirty] = [store.stations.get(key), store.incidentWork.dirty(key)];
    if (dirty && dirty.since < until && isCounted(station))
      yield { station, dirty, result: detectIncidents(store, station, dirty.since, until, network()) };
  }
}

function storeIncidents(store: Store, { station, dirty, result }: Detection, until: Minute, closeBefore: () => Minute) {
  const { key } = station;
  store.incidentWork.markClean(key, until > station.last ? null : dayStart(until));
  if (!result) return [];
  const incidents = result.incidents.map((incident) =>
    incident.isOpen && incident.end < closeBefore() ? { ...incident, isOpen: false } : incident,
  );
  const { from, feed } = result;
  store.incidentWork.putCheckpoints(key, result.resumedOn, result.checkpoints);
  store.context.setWeatherEffects(key, result.weatherEffects);
  if (feed) store.stations.updateFeed(key, feed, dirty.liveFrom < MAX_TIME ? Date.now() : null);
  else store.stations.removeFeed(key);
  // The detectors know nothing of a silence after the last count, so one that is open there stays.
  return store.incidents
    .replace(station, incidents, from, until, feed?.until)
    .map((change) => ({ change, isLive: change.end >= dirty.liveFrom }));
}

/** Stores incidents with their events. Returns the stations that another writer changed after they were read. */
function commit(store: Store, detections: readonly Detection[], until: Minute): number[] {
  return store.write(() => {
    const isCurrent = ({ dirty }: Detection) => store.incidentWork.dirty(dirty.key)?.id === dirty.id;
    const stale = detections.filter((detection) => !isCurrent(detection));
    let closeBefore: Minute | undefined;
    const changes = detections
      .filter(isCurrent)
      .flatMap((detection) =>
        storeIncidents(store, detection, until, () => (closeBefore ??= staleBefore(store, until))),
      );
    if (until < MAX_TIME) changes.sort((a, b) => a.change.end - b.change.end);
    for (const { change, isLive } of changes) store.events.publishIncidents([change], isLive);
    store.context.saveHolidays();
    return stale.map(({ station }) => station.key);
  });
}

/**
 * Brings the common factor up to date, and then up to a time the incidents of the stations that `dirtyKeys` gives. After
 * each transaction it yields the share of those that is done.
 */
export function* updateIncidents(
  store: Store,
  session: string,
  dirtyKeys: () => readonly number[],
  until = MAX_TIME,
): Generator<number> {
  for (const _ of updateNetwork(store, session)) yield 0;
  for (let keys = dirtyKeys(); keys.length > 0; ) {
    const stale: number[] = [];
    let done = 0;
    for (const slice of slices(store, detectEach(store, keys, until))) {
      stale.push(...commit(store, slice, until));
      done += slice.length;
      yield done / keys.length;
    }
    keys = stale;
  }
}

/** The same for all of a session's stations, and `also`, which another session may have taken over. */
export async function detectDirtyIncidents(session: WriteSession, also: readonly number[] = []): Promise<void> {
  const { store, id, logger } = session;
  for (const share of updateIncidents(store, id, () => [...new Set([...store.incidentWork.dirtyOf(id), ...also])])) {
    if (share < 1) logger.progress('looking for incidents', share);
    await session.pause();
  }
}
