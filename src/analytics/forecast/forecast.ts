import { BLANK, between, cellStart, type DayCounts, type DayGrid, spanOf } from '../../domain/day-counts.js';
import type { Period } from '../../domain/incident.js';
import { resampled } from '../../domain/resample.js';
import { DAY, formatMoment, MAX_TIME, MIN_TIME, type Minute, timeOfDay } from '../../domain/time.js';
import type { StateSettings } from '../../domain/verdict.js';
import type { CountedStation } from '../../store/stations.js';
import { Failure } from '../../util/errors.js';
import { counted, quoted } from '../../util/text.js';
import { isWithin, PERIOD_MINUTES, skippedNear, startsIn, touchesAny } from '../periods.js';
import { Forecaster, type Prediction } from './model/forecaster.js';
import type { IsHoliday } from './model/prior-years.js';

/** A station's counts on one grid, in time order. */
interface GridSeries {
  readonly grid: DayGrid;
  readonly counts: readonly { readonly start: Minute; readonly volume: number }[];
}

/** The grid of the last count that is over by a time, the longer of two. With `minutes`, that of its sums, if it has any. */
function latestGrid(days: readonly DayCounts[], until: Minute, minutes: number): DayGrid | undefined {
  let latest: { end: Minute; day: DayCounts } | undefined;
  for (const day of days) {
    const span = between([day], MIN_TIME, until - day.minutes + 1).map(spanOf)[0];
    if (span && span.last + day.minutes >= (latest?.end ?? MIN_TIME)) latest = { end: span.last + day.minutes, day };
  }
  return latest && resampled([latest.day], minutes)[0];
}

/** Finer counts are summed to the grid. Those that cannot be are left out. */
function seriesOn(days: readonly DayCounts[], grid: DayGrid): GridSeries {
  const counts = [];
  for (const day of resampled(days, grid.minutes))
    if (day.minutes === grid.minutes && timeOfDay(day.start) === timeOfDay(grid.start))
      for (const [cell, volume] of day.volumes.entries())
        if (volume !== BLANK) counts.push({ start: cellStart(day, cell), volume });
  return { grid, counts };
}

export interface ForecastRequest {
  /** How far ahead, in minutes. */
  readonly horizon: number;
  /** It is made from the counts before this. */
  readonly origin?: Minute | undefined;
  readonly per?: keyof typeof PERIOD_MINUTES | undefined;
}

/** A station's counts as of one moment, and a forecaster that learns them only up to a given origin. */
interface ForecastInput extends GridSeries {
  readonly holidays: string | null;
  /** Whether a count lies in a counter fault, as is known by now. */
  isFaulty(start: Minute): boolean;
  /** Whether the clocks skipped an interval. */
  isSkipped(start: Minute): boolean;
  /** The forecaster, once it has learned the counts that are over by an origin. Origins must not go back. */
  forecasterAt(origin: Minute): Forecaster;
}

function gridOf(days: readonly DayCounts[], id: string, until: Minute, resample: number, per: ForecastRequest['per']) {
  const grid = latestGrid(days, until, per ? PERIOD_MINUTES[per] : resample);
  if (!grid) throw new Failure(`${quoted(id)} has no counts before ${formatMoment(until)}; give a later date`);
  if (per && grid.minutes !== PERIOD_MINUTES[per])
    throw new Failure(`the counts of ${quoted(id)} do not add up to whole ${per}s; leave out --per`);
  return grid;
}

/** All that is stored of a station that a forecast uses. */
export interface ForecastData {
  readonly station: CountedStation;
  readonly settings: StateSettings;
  readonly days: readonly DayCounts[];
  readonly faults: readonly Period[];
  readonly excluded: readonly Period[];
  readonly isHoliday: IsHoliday;
}

/** The series has the interval length that was in use at `until`. */
export function inputOf(data: ForecastData, { per, origin }: ForecastRequest, until = MAX_TIME): ForecastInput {
  const { station, settings, days, faults, excluded, isHoliday } = data;
  const { grid, counts } = seriesOn(days, gridOf(days, station.id, until, settings.resample, per));
  const { minutes } = grid;

  // Later counts decide what an incident turns out to be, so only a forecast from the last count may know.
  const unusable = origin === undefined ? [...faults, ...excluded] : excluded;

  const forecaster = new Forecaster(minutes, isHoliday);
  let next = 0;
  return {
    grid,
    counts,
    holidays: settings.holidays,
    isFaulty: (start) => touchesAny(faults, start, minutes),
    isSkipped: (start) => isWithin(skippedNear(settings.timezone, start), start, minutes),
    forecasterAt(origin) {
      for (let count = counts[next]; count && count.start + minutes <= origin; count = counts[++next])
        if (!touchesAny(unusable, count.start, minutes)) forecaster.learn(count.start, count.volume);
      return forecaster;
    },
  };
}

export interface ForecastRow extends Prediction {
  readonly station: string;
  readonly start: Minute;
  readonly minutes: number;
  /** What was counted, where the origin lies in the past. */
  readonly volume: number | null;
}

export interface Forecast {
  readonly origin: Minute;
  readonly rows: readonly ForecastRow[];
  /** Reasons to trust it less. */
  readonly notes: readonly string[];
}

/** With less, some weekday has been seen once at most. */
const ENOUGH_DAYS = 14;
/** Twice the longest horizon on which the forecaster is trained. */
const FAR_DAYS = 28;

function* reliabilityNotes({ counts, grid }: ForecastInput, origin: Minute, learnedUntil: Minute, until: Minute) {
  const { minutes } = grid;
  const past = counts.filter(({ start }) => start + minutes <= origin);
  const days =
    (past.filter(({ start }) => start >= learnedUntil - 365 * DAY && start < learnedUntil).length * minutes) / DAY;
  if (days < ENOUGH_DAYS)
    yield `it rests on ${days < 1 ? 'less than a day' : counted(Math.floor(days), 'day')} of recent counts, so its intervals are rough`;
  if (past.some(({ start }) => start >= learnedUntil))
    yield `the counts from ${formatMoment(learnedUntil)} on are faulty or excluded, so it forecasts traffic as it was before them`;
  if (until - learnedUntil > FAR_DAYS * DAY)
    yield `it reaches ${counted(Math.ceil((until - learnedUntil) / DAY), 'day')} past the last valid count, and its intervals allow for about two weeks`;
}

/** A station's next intervals. The origin is the end of its last count, unless one is given. */
export function forecast(data: ForecastData, request: ForecastRequest): Forecast {
  const { station } = data;
  const input = inputOf(data, request, request.origin);
  const { counts, grid } = input;
  const { minutes } = grid;
  const origin = request.origin ?? (counts.at(-1)?.start ?? station.last) + minutes;
  const until = origin + Math.max(request.horizon, minutes);
  const forecaster = input.forecasterAt(origin);
  if (forecaster.end === MIN_TIME)
    throw new Failure(`${quoted(station.id)} has no whole, valid ${request.per ?? 'count'} to forecast from`);

  const later = new Map(counts.filter(({ start }) => start >= origin).map(({ start, volume }) => [start, volume]));
  const starts = startsIn(grid, { since: origin, until }).filter((start) => !input.isSkipped(start));
  const rows = starts.flatMap((start) => {
    const prediction = forecaster.predict(start);
    return prediction ? { station: station.id, start, minutes, ...prediction, volume: later.get(start) ?? null } : [];
  });
  const notes = [...reliabilityNotes(input, origin, forecaster.end, until)];
  const unknown = starts.length - rows.length;
  if (unknown > 0)
    notes.push(`no forecast for ${counted(unknown, 'interval')} at times of day that were never counted`);
  return { origin, rows, notes };
}
