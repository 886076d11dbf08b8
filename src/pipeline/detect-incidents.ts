import { serialize } from 'node:v8';
import type { DetectorConfig, StationSummary } from '../../detectors/detector.js';
import type { PairedDay } from '../../detectors/incidents/evaluation.js';
import { CHECKPOINT_VERSION, type Checkpoint, Monitor, recomputedFrom } from '../../detectors/incidents/monitor.js';
import { incidentDetectors } from '../../detectors/registry.js';
import { between, type DayCounts, gridKey, oneGridPerDate } from '../domain/day-counts.js';
import type { Incident } from '../domain/incident.js';
import { hasZero, PADDING_MARGIN, paddingKnownUntil, withoutPadding } from '../domain/padding.js';
import { oppositeOf } from '../domain/station.js';
import { lastBeforeStrays } from '../domain/strays.js';
import { DAY, dayStart, MAX_TIME, MIN_TIME, type Minute } from '../domain/time.js';
import type { VerdictSettings } from '../domain/verdict.js';
import type { PackedCheckpoint } from '../store/incidents/types.js';
import type { CountedStation } from '../store/stations.js';
import type { ReadStore } from '../store/store.js';
import { loadDetectorModules } from './detector-modules.js';

/** Fewer days than this are quicker to go through again than a checkpoint is to keep. */
const MIN_CHECKPOINT_DAYS = 45;

/** What the incident detectors found at a station, not yet stored. */
export interface IncidentResult extends StationSummary {
  /** All that are open or end at or after `from`. */
  readonly incidents: readonly Incident[];
  readonly from: Minute;
  /** A new one, `kept` where the stored one still holds, or none. */
  readonly checkpoint: PackedCheckpoint | 'kept' | undefined;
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
    // Doubling the sensitivity lowers each threshold by a fifth.
    strictness: sensitivity ** (-1 / 3),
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

/**
 * Runs the incident detectors up to a time, from the station's checkpoint if nothing before that has changed.
 * `dirtyDays` are its days from `from` on.
 */
export function detectIncidents(
  store: ReadStore,
  settings: VerdictSettings,
  { key, id, cutoff, first, last: lastStored, lon, lat }: CountedStation,
  { from, until, dirtyDays }: { from: Minute; until: Minute; dirtyDays: readonly DayCounts[] },
): IncidentResult | undefined {
  // Strays wait until the station's other counts reach them.
  const real = lastBeforeStrays((days) =>
    dirtyDays.length >= days && until > lastStored
      ? dirtyDays.slice(-days)
      : store.counts.daysNear(key, MAX_TIME, days, null),
  );
  const latest = real?.start ?? lastStored;
  const resumed =
    from > first ? store.incidents.checkpointOf(key, CHECKPOINT_VERSION, Math.min(from, latest)) : undefined;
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
  let checkpoint: IncidentResult['checkpoint'] = resumed && 'kept';
  const paddingUntil = paddingKnownUntil(stored);
  for (const [at, day] of days.entries()) {
    if (day.start === paddingUntil && at >= (resumed ? 1 : MIN_CHECKPOINT_DAYS))
      checkpoint = { day: dayStart(day.start), version: CHECKPOINT_VERSION, state: serialize(monitor.checkpoint) };
    monitor.addDay(day, day.opposite);
  }
  const incidents = monitor.incidents();
  return { incidents, from: resumed ? recomputedFrom(since) : MIN_TIME, checkpoint, ...monitor.summary() };
}
