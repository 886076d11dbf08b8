import type { DayCounts } from '../../domain/day-counts.js';
import { paddingOf } from '../../domain/padding.js';
import { formatMoment, MAX_TIME, MIN_TIME, type Minute } from '../../domain/time.js';
import type { CountedStation } from '../../store/stations.js';
import type { Store } from '../../store/store.js';
import { Failure } from '../../util/errors.js';
import { quoted } from '../../util/text.js';
import { isWithin, skippedNear } from '../export/dates.js';
import { PERIOD_MINUTES } from '../export/selection.js';
import { Forecaster } from './model/forecaster.js';
import { latestGrid, type Series, seriesOn, touchesAny } from './series.js';

export interface ForecastRequest {
  /** How far ahead, in minutes. */
  readonly horizon: number;
  /** It is made from the counts before this. */
  readonly origin?: Minute | undefined;
  readonly per?: keyof typeof PERIOD_MINUTES | undefined;
}

/** A station's counts as of one moment, and a forecaster that is shown them no further than it is told. */
export interface Source extends Series {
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

/** The series has the interval length that was in use at `until`. */
export function sourceOf(
  store: Store,
  { key, id }: CountedStation,
  { per, origin }: ForecastRequest,
  until = MAX_TIME,
): Source {
  const { days, incidents, excluded, settings } = store.read(() => ({
    days: store.blocks.days(key, MIN_TIME, MAX_TIME),
    incidents: store.incidents.faults(key),
    excluded: store.periods.excludedAt(key),
    settings: store.settings.get(),
  }));
  const { grid, counts } = seriesOn(days, gridOf(days, id, until, settings.resample, per));
  const { minutes } = grid;
  const faults = incidents
    .map(({ start, end, minutes }) => ({ since: start, until: end + minutes }))
    .concat(paddingOf(days));
  // Later counts decide what an incident turns out to be, so only a forecast from the last count may know.
  const unsound = origin === undefined ? [...faults, ...excluded] : excluded;

  const forecaster = new Forecaster(minutes, store.calendar.of(settings));
  let next = 0;
  return {
    grid,
    counts,
    holidays: settings.holidays,
    isFaulty: (start) => touchesAny(faults, start, minutes),
    isSkipped: (start) => isWithin(skippedNear(settings.timezone, start), start, minutes),
    forecasterAt(origin) {
      for (let count = counts[next]; count && count.start + minutes <= origin; count = counts[++next])
        if (!touchesAny(unsound, count.start, minutes)) forecaster.learn(count.start, count.volume);
      return forecaster;
    },
  };
}
