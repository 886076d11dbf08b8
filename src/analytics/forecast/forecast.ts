import { DAY, formatMoment, formatTime, HOUR, MIN_TIME, type Minute } from '../../domain/time.js';
import type { Fields } from '../../render/rows.js';
import type { CountedStation } from '../../store/stations.js';
import type { Store } from '../../store/store.js';
import { Failure, UsageError } from '../../util/errors.js';
import { counted, quoted } from '../../util/text.js';
import type { Prediction } from './model/forecaster.js';
import { startsIn } from './series.js';
import { type ForecastRequest, type Source, sourceOf } from './source.js';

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

// Scripts rely on these names: add to them, never change them.
export const FORECAST_FIELDS: Fields<ForecastRow> = {
  station: ({ station }) => station,
  timestamp: ({ start }) => formatTime(start),
  minutes: ({ minutes }) => minutes,
  forecast: ({ forecast }) => forecast,
  low80: ({ low80 }) => low80,
  high80: ({ high80 }) => high80,
  low95: ({ low95 }) => low95,
  high95: ({ high95 }) => high95,
  volume: ({ volume }) => volume,
};

/** With less, some weekday has been seen once at most. */
const ENOUGH_DAYS = 14;
/** Twice the furthest that the forecaster rehearses. */
const FAR_DAYS = 28;

function* notesOn({ counts, grid: { minutes } }: Source, origin: Minute, learnedUntil: Minute, until: Minute) {
  const past = counts.filter(({ start }) => start + minutes <= origin);
  const days =
    (past.filter(({ start }) => start >= learnedUntil - 365 * DAY && start < learnedUntil).length * minutes) / DAY;
  if (days < ENOUGH_DAYS)
    yield `it rests on ${days < 1 ? 'less than a day' : counted(Math.floor(days), 'day')} of recent counts, so its intervals are rough`;
  if (past.some(({ start }) => start >= learnedUntil))
    yield `the counts from ${formatMoment(learnedUntil)} on are faulty or excluded, so it forecasts traffic as it was before them`;
  if (until - learnedUntil > FAR_DAYS * DAY)
    yield `it reaches ${counted(Math.ceil((until - learnedUntil) / DAY), 'day')} past the last sound count, and its intervals allow for about two weeks`;
}

/** A station's next intervals. The origin is the end of its last count, unless one is given. */
export function forecastStation(store: Store, station: CountedStation, request: ForecastRequest): Forecast {
  const source = sourceOf(store, station, request, request.origin);
  const { counts, grid } = source;
  const { minutes } = grid;
  const origin = request.origin ?? (counts.at(-1)?.start ?? station.last) + minutes;
  const until = origin + Math.max(request.horizon, minutes);
  const forecaster = source.forecasterAt(origin);
  if (forecaster.end === MIN_TIME)
    throw new Failure(`${quoted(station.id)} has no whole, sound ${request.per ?? 'count'} to forecast from`);

  const later = new Map(counts.filter(({ start }) => start >= origin).map(({ start, volume }) => [start, volume]));
  const starts = startsIn(grid, { since: origin, until }).filter((start) => !source.isSkipped(start));
  const rows = starts.flatMap((start) => {
    const prediction = forecaster.predict(start);
    return prediction ? { station: station.id, start, minutes, ...prediction, volume: later.get(start) ?? null } : [];
  });
  const notes = [...notesOn(source, origin, forecaster.end, until)];
  const unknown = starts.length - rows.length;
  if (unknown > 0)
    notes.push(`no forecast for ${counted(unknown, 'interval')} at times of day that were never counted`);
  return { origin, rows, notes };
}

const FURTHEST_DAYS = 366;

/** How far ahead a request reaches, in minutes. `dashes` is what its names begin with. */
export function horizonOf(
  { hours, days, per }: { hours?: number | undefined; days?: number | undefined; per?: ForecastRequest['per'] },
  dashes = '',
): number {
  if (hours !== undefined && days !== undefined) throw new UsageError(`give ${dashes}hours or ${dashes}days, not both`);
  const horizon = hours === undefined ? (days ?? (per === 'day' ? 7 : 1)) * DAY : hours * HOUR;
  if (horizon > FURTHEST_DAYS * DAY) throw new UsageError(`a forecast reaches ${FURTHEST_DAYS} days at most`);
  return horizon;
}
