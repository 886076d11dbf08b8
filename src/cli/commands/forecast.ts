import { backtestStation } from '../../analytics/forecast/backtest.js';
import { FORECAST_FIELDS, forecastStation, horizonOf } from '../../analytics/forecast/forecast.js';
import type { FORECAST_OPTIONS } from '../../app/options/analysis.js';
import type { Given } from '../../app/options/options.js';
import { backtestText, forecastText } from '../../render/forecast-text.js';
import { UsageError } from '../../util/errors.js';
import type { Action } from '../command.js';
import { dataLines, objectLines } from '../output/formats.js';
import { logger, print, screen } from '../output/terminal.js';
import { noteIfEmpty, oneStationIn, showing, stationNamed } from '../state.js';

function requestOf(options: Given<typeof FORECAST_OPTIONS>) {
  const { per, origin, since, until, backtest } = options;
  if (backtest && origin !== undefined) throw new UsageError('a backtest has many origins; give --since for the first');
  if (!backtest && (since ?? until) !== undefined)
    throw new UsageError('--since and --until are for --backtest; give --origin, and --hours or --days');
  return { horizon: horizonOf(options, '--'), per, origin, since, until };
}

export const run: Action<typeof FORECAST_OPTIONS> = ({ options }) => {
  const request = requestOf(options);
  const name = oneStationIn(options);
  if (name === '') throw new UsageError('forecast needs a station, as in: forecast 34512-NB');
  const { format = 'table' } = options;
  return showing(options, async (store) => {
    if (noteIfEmpty(store, options)) return 1;
    const station = stationNamed(store, name, options);
    if (options.backtest) {
      const test = backtestStation(store, station, request);
      await print(format === 'table' ? backtestText(station, test, screen()) : objectLines(format, test));
      return 0;
    }
    const forecast = forecastStation(store, station, request);
    await print(
      format === 'table'
        ? forecastText(station, forecast, screen())
        : dataLines(format, FORECAST_FIELDS, forecast.rows),
    );
    for (const message of forecast.notes) logger.note(message);
    return 0;
  });
};
