import { BLANK, type DayCounts } from '../../src/domain/day-counts.js';
import { DAY, HOUR, MAX_TIME, MIN_TIME, type Minute } from '../../src/domain/time.js';
import type { BreakdownState } from '../breakdowns/state.js';
import type { NetworkState } from '../network/network-day.js';
import type { WeatherState } from '../weather/response.js';
import type { DayType } from './calendar.js';
import { endOf, isRoadEvent, type OpenIncidents } from './open-incidents.js';
import { latestStart } from './recurrence.js';
import { newSeasonalModel, type SeasonalModel } from './seasonal-model.js';
import { newWeeklyEvents, type WeeklyEvents } from './weekly-events.js';

/**
 * What the detectors see of a station: the day before and the present day, end to end in each array. No detector
 * may read a volume beyond the count that it is taking: in a live feed, that has yet to come.
 */
export interface StationState {
  /** When today's first cell begins. Its index is `cells`. */
  start: Minute;
  minutes: number;
  cells: number;
  isHoliday: boolean;
  dayType: DayType;
  volumes: Int32Array;
  /** NaN where nothing is known. */
  expected: Float32Array;
  /** What would be expected if the network were as usual. */
  usual: Float32Array;
  /** The variance of a count over its mean: 1 for pure chance. */
  noise: Float32Array;
  /** The counts of the other direction. */
  opposite: Int32Array;
  /** The end of the count before the present one. */
  countedUntil: Minute;
  /** Before this, the expected volumes rested on a level that has since been given up. */
  trustedFrom: Minute;
  /** If a fault that is not yet proved explains the latest counts well, when that began. */
  suspectedFrom: Minute;
  /** The same after the count before the present one. */
  lastSuspectedFrom: Minute;
  model: SeasonalModel;
  readonly weeklyEvents: WeeklyEvents;
  weather?: WeatherState;
  breakdowns?: BreakdownState;
  network: NetworkState | undefined;
  readonly incidents: OpenIncidents;
  /** Its parts in area-wide events. They stand beside its own incidents, and have no bearing on them. */
  readonly shares: OpenIncidents;
}

const arrays = (cells: number) => ({
  volumes: new Int32Array(2 * cells).fill(BLANK),
  expected: new Float32Array(2 * cells).fill(Number.NaN),
  usual: new Float32Array(2 * cells).fill(Number.NaN),
  noise: new Float32Array(2 * cells),
  opposite: new Int32Array(2 * cells).fill(BLANK),
});

export const newStationState = (minutes: number): StationState => ({
  start: MIN_TIME,
  minutes,
  cells: DAY / minutes,
  isHoliday: false,
  dayType: 'ordinary',
  ...arrays(DAY / minutes),
  countedUntil: MIN_TIME,
  trustedFrom: MIN_TIME,
  suspectedFrom: MAX_TIME,
  lastSuspectedFrom: MAX_TIME,
  model: newSeasonalModel(DAY / minutes),
  weeklyEvents: newWeeklyEvents(),
  network: undefined,
  incidents: [],
  shares: [],
});

/** Moves on to a day. Returns whether it follows the last one on the same grid. */
export function advanceTo(station: StationState, day: DayCounts): boolean {
  // V8 may hold these as doubles. Every time that follows from them would be one too, and code would be compiled twice.
  const start = day.start | 0;
  const minutes = day.minutes | 0;
  const follows = minutes === station.minutes && start === station.start + DAY;
  if (minutes !== station.minutes) Object.assign(station, { minutes, cells: DAY / minutes }, arrays(DAY / minutes));
  const { volumes, expected, usual, noise, opposite, cells } = station;
  if (follows) {
    volumes.copyWithin(0, cells);
    opposite.copyWithin(0, cells);
    expected.copyWithin(0, cells);
    usual.copyWithin(0, cells);
    noise.copyWithin(0, cells);
  }
  volumes.fill(BLANK, follows ? cells : 0);
  opposite.fill(BLANK, follows ? cells : 0);
  station.start = start;
  return follows;
}

export const timeAt = ({ start, cells, minutes }: StationState, at: number): Minute =>
  (start + (at - cells) * minutes) | 0;

/** The first index whose cell begins at or after a time. */
export const indexFrom = ({ start, cells, minutes }: StationState, time: Minute): number =>
  Math.max(0, Math.min(2 * cells, cells + Math.ceil((time - start) / minutes))) | 0;

export const hourAt = ({ cells, minutes }: StationState, at: number): number =>
  (((at < cells ? at : at - cells) * minutes) / HOUR) | 0;

/** The vehicles counted and expected in `[from, until)`, over the cells that have a count. */
export function totals(station: StationState, from: number, until: number, expected = station.expected) {
  const { volumes } = station;
  const sums = { observed: 0, expected: 0 };
  for (let at = from; at < until; at++)
    if (volumes[at] !== BLANK) {
      sums.observed += volumes[at]!;
      sums.expected += expected[at]!;
    }
  return sums;
}

/** The vehicles that are due today, as far as that is known. */
export function dailyVolume({ cells, usual }: StationState): number {
  let volume = 0;
  for (let at = cells; at < 2 * cells; at++) volume += usual[at]! || 0;
  return volume;
}

/** The first of today's cells that begins at or after a time. */
export const cellFrom = (station: StationState, time: Minute): number =>
  Math.max(0, indexFrom(station, time) - station.cells);

const without = (station: StationState, today: Int32Array, since: Minute, until: Minute) =>
  until <= station.start || since >= station.start + DAY
    ? today
    : today.slice().fill(BLANK, cellFrom(station, since), cellFrom(station, until));

/** Today's counts that may be learned from: none of a holiday, of a fault or of a period that the user excluded. */
export function usableCounts(station: StationState, excluded: readonly { since: Minute; until: Minute }[]): Int32Array {
  const { cells, volumes, incidents, start } = station;
  let usable = volumes.subarray(cells);
  if (station.dayType !== 'ordinary') usable = without(station, usable, start, start + DAY);
  for (const incident of incidents)
    if (incident.isFault) usable = without(station, usable, incident.start, endOf(incident));
  for (const { since, until } of excluded) usable = without(station, usable, since, until);
  return usable;
}

/** A change that has come so many times is learned like any counts. */
const USUAL_AFTER_TIMES = 4;

/** −1 for each of today's cells that lies in a drop and 1 for each in a surge, if any does. */
export function eventCells(station: StationState): Int8Array | undefined {
  const { cells, start } = station;
  let marks: Int8Array | undefined;
  for (const incident of station.incidents) {
    if (!isRoadEvent(incident) || endOf(incident) <= start || (incident.recurrence?.times ?? 1) >= USUAL_AFTER_TIMES)
      continue;
    const from = cellFrom(station, latestStart(incident));
    const to = cellFrom(station, endOf(incident));
    marks = (marks ?? new Int8Array(cells)).fill(incident.kind === 'drop' ? -1 : 1, from, to);
  }
  return marks;
}

/** Counts further apart than this belong to different count studies. */
export const LONG_BREAK = 28 * DAY;
