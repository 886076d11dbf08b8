import {
  type BacktestRequest,
  backtest,
  type ForecastData,
  type ForecastRequest,
  forecast,
} from '../analytics/forecast/forecast.js';
import { faultsIn } from '../analytics/periods.js';
import { DAY, HOUR, MAX_TIME, MIN_TIME } from '../domain/time.js';
import type { CountedStation } from '../store/stations.js';
import type { ReadStore } from '../store/store.js';
import { UsageError } from '../util/errors.js';
import type { FORECAST_OPTIONS } from './options/analysis.js';
import type { Given } from './options/options.js';

type ForecastStore = Pick<ReadStore, 'read' | 'settings' | 'counts' | 'incidents' | 'periods' | 'context'>;

function loadData(store: ForecastStore, station: CountedStation): ForecastData {
  const stored = store.read(() => {
    const days = store.counts.days(station.key, MIN_TIME, MAX_TIME);
    const faults = faultsIn(days, store.incidents.faults(station.key));
    return { settings: store.settings.get(), days, faults, excluded: store.periods.excludedAt(station.key) };
  });
  return { ...stored, station, isHoliday: store.context.holidays(stored.settings) };
}

export const forecastStation = (store: ForecastStore, station: CountedStation, request: ForecastRequest) =>
  forecast(loadData(store, station), request);

export const backtestStation = (store: ForecastStore, station: CountedStation, request: BacktestRequest) =>
  backtest(loadData(store, station), request);

const MAX_DAYS = 366;

/** How far ahead a request reaches, in minutes. `dashes` is what its names begin with. */
export function horizonOf(
  { hours, days, per }: { hours?: number | undefined; days?: number | undefined; per?: ForecastRequest['per'] },
  dashes = '',
): number {
  if (hours !== undefined && days !== undefined) throw new UsageError(`give ${dashes}hours or ${dashes}days, not both`);
  const horizon = hours === undefined ? (days ?? (per === 'day' ? 7 : 1)) * DAY : hours * HOUR;
  if (horizon > MAX_DAYS * DAY) throw new UsageError(`a forecast reaches ${MAX_DAYS} days at most`);
  return horizon;
}

export function forecastRequest(options: Given<typeof FORECAST_OPTIONS>) {
  const { per, origin, since, until, backtest } = options;
  if (backtest && origin !== undefined) throw new UsageError('a backtest has many origins; give --since for the first');
  if (!backtest && (since ?? until) !== undefined)
    throw new UsageError('--since and --until are for --backtest; give --origin, and --hours or --days');
  return { horizon: horizonOf(options, '--'), per, origin, since, until };
}
