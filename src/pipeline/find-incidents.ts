// Runs the incident detectors on a station's stored counts. It writes nothing.

import { isDeepStrictEqual } from 'node:util';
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
import { hasZero, isPastPadding, PADDING_MARGIN, paddingKnownUntil, withoutPadding } from '../domain/padding.js';
import { oppositeOf } from '../domain/station.js';
import { lastBeforeStrays } from '../domain/strays.js';
import { DAY, dayStart, MAX_TIME, MIN_TIME, type Minute } from '../domain/time.js';
import type { VerdictSettings } from '../domain/verdict.js';
import {
  type DirtyIncidents,
  isAnchor,
  type LiveMonitor,
  lastAnchors,
  type PackedCheckpoint,
} from '../store/incident-work.js';
import { type CountedStation, isCounted } from '../store/stations.js';
import type { ReadStore, Store } from '../store/store.js';
import { groupedBy } from '../util/aggregate.js';
import { loadDetectorModules } from './detector-modules.js';

/** Fewer days than this are quicker to go through again than a checkpoint is to keep. */
const MIN_CHECKPOINT_DAYS = 45;

/** What the incident detectors found at a station, not yet stored. */
export interface IncidentResult extends StationSummary {
  /** All that are open or end at or after `from`. */
  readonly incidents: readonly Incident[];
  readonly from: Minute;
  /** Those that replace all after the day of the one that it began from. Undefined if it only went on with a day. */
  readonly checkpoints: { readonly after: Minute; readonly all: readonly PackedCheckpoint[] } | undefined;
  readonly live: LiveMonitor | undefined;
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

type NetworkOn = (day: Minute) => NetworkDay | undefined;

/** A station's days in `[from, until)`, and the start of its last count. Strays wait until its other counts reach them. */
function daysToAdd(store: ReadStore, { key, last }: CountedStation, from: Minute, until: Minute) {
  const days = between(store.counts.days(key, from, until), from, until);
  const real = lastBeforeStrays((wanted) =>
    days.length >= wanted && until > last ? days.slice(-wanted) : store.counts.daysNear(key, MAX_TIME, wanted, null),
  );
  return { days: real ? between(days, MIN_TIME, real.start + 1) : days, latest: real?.start ?? last };
}

const resultOf = (live: LiveMonitor, checkpoints?: IncidentResult['checkpoints']): IncidentResult => ({
  incidents: live.monitor.incidents(),
  from: live.resumedOn === MIN_TIME ? MIN_TIME : recomputedFrom(live.resumedOn),
  checkpoints,
  live,
  ...live.monitor.summary(),
});

/** `unpadded` are the last of the days that are `stored`. */
function paddingAfter(stored: readonly DayCounts[], unpadded: readonly DayCounts[]): LiveMonitor['padding'] {
  if (isPastPadding(stored)) return 'none';
  const known = paddingKnownUntil(stored);
  const earlier = stored.slice(0, -1).filter(({ start }) => start >= known - PADDING_MARGIN);
  return { earlier, unsettled: unpadded.slice(0, -1).filter(({ start }) => start >= known) };
}

/** Today without its padding. Undefined if that is not known, or if the padding of the days before has changed. */
function withoutTodaysPadding({ padding }: LiveMonitor, today: DayCounts): DayCounts | undefined {
  if (typeof padding === 'string') return padding === 'none' || !hasZero(today) ? today : undefined;
  const days = withoutPadding([...padding.earlier, today]);
  const isSame = padding.unsettled.every(({ volumes }, at, { length }) => {
    const now = days.at(at - length - 1)!.volumes;
    return now === volumes || isDeepStrictEqual(now, volumes);
  });
  return isSame ? days.at(-1) : undefined;
}

/** Gives a waiting monitor its day's new counts. Undefined if there is more to do than that. */
function extendDay(
  store: ReadStore,
  station: CountedStation,
  live: LiveMonitor,
  until: Minute,
  networkOn: NetworkOn,
): IncidentResult | undefined {
  const date = dayStart(live.monitor.station.start);
  const [stored, later] = oneGridPerDate(daysToAdd(store, station, date, until).days);
  const today = stored && !later ? withoutTodaysPadding(live, stored) : undefined;
  if (!today) return undefined;
  const [day] = withOppositeDirection(store, store.settings.get(), station.id, [today], date, until).days;
  return live.monitor.extendDay(today, day!.opposite, networkOn(date)) ? resultOf(live) : undefined;
}

/** Runs the incident detectors up to a time, from the station's latest checkpoint before `from`. Call it in a transaction. */
export function detectIncidents(
  store: ReadStore,
  station: CountedStation,
  from: Minute,
  until: Minute,
  networkOn: NetworkOn,
): IncidentResult | undefined {
  const { key, id, cutoff, first, lon, lat } = station;
  const settings = store.settings.get();
  const { days: added, latest } = daysToAdd(store, station, from, until);
  const resumed =
    from > first ? store.incidentWork.checkpointOf(key, CHECKPOINT_VERSION, Math.min(from, latest)) : undefined;
  const since = resumed?.day ?? MIN_TIME;
  const earlier = from > Math.max(first, since) ? store.counts.days(key, since, from) : [];
  const counted = [...between(earlier, MIN_TIME, latest + 1), ...added];
  const hasMargin = !resumed || counted.some(hasZero);
  const before = resumed && hasMargin ? store.counts.days(key, since - PADDING_MARGIN, since) : [];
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
  const all: PackedCheckpoint[] = [];
  const breakdownsOn = breakdownReader(store, key, since, until);
  for (let at = 0; at < days.length; at++) {
    const day = days[at]!;
    if (at >= (resumed ? 1 : MIN_CHECKPOINT_DAYS) && saved.includes(day.start))
      all.push({ day: dayStart(day.start), version: CHECKPOINT_VERSION, state: serialize(monitor.checkpoint()) });
    monitor.addDay(day, day.opposite, networkOn(dayStart(day.start)), breakdownsOn(day));
  }
  const padding = hasMargin ? paddingAfter(stored, unpadded) : 'unread';
  return resultOf({ monitor, resumedOn: since, padding }, { after: since, all });
}

/** A station's incidents up to a time, with the dirty mark that asked for them. */
export interface Detection {
  readonly station: Pick<CountedStation, 'key' | 'id' | 'last'>;
  readonly dirty: DirtyIncidents;
  readonly result: IncidentResult | undefined;
}

/**
 * Runs the detectors on each of some dirty stations. Iterate it in transactions. One that is getting its counts a few at a
 * time keeps its monitor, and goes on from its last count. That monitor is the caller's until it has stored the result.
 */
export function* detectEach(
  store: Store,
  marks: readonly DirtyIncidents[],
  until: Minute,
  networkOn: NetworkOn,
): Generator<Detection> {
  const { monitors } = store.incidentWork;
  let at = 0;
  for (const station of store.stations.each(marks.map(({ key }) => key))) {
    const dirty = marks[at++]!;
    const { key, id, last } = station;
    const live = monitors.get(key);
    monitors.delete(key);
    if (!isCounted(station)) continue;
    const canExtend = live && dirty.since === dayStart(live.monitor.station.start) && !store.counts.hasBreakdowns(key);
    const found =
      (canExtend ? extendDay(store, station, live, until, networkOn) : undefined) ??
      detectIncidents(store, station, dirty.since, until, networkOn);
    const isLive = dirty.liveFrom < MAX_TIME || until < MAX_TIME;
    const isFeed = isLive && dirty.since > station.first && dirty.since >= Math.min(station.last, until) - 2 * DAY;
    yield {
      station: { key, id, last: last! },
      dirty,
      result: found && !isFeed ? { ...found, live: undefined } : found,
    };
  }
}
