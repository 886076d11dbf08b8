import { backtestStation, forecastRequest, forecastStation } from '../../app/forecast.js';
import type { FORECAST_OPTIONS } from '../../app/options/analysis.js';
import { backtestText, FORECAST_FIELDS, forecastText } from '../../render/forecast.js';
import { UsageError } from '../../util/errors.js';
import type { Action } from '../command.js';
import { printList, printRow } from '../output/formats.js';
import { logger } from '../output/terminal.js';
import { noteIfEmpty, oneStationIn, showing, stationNamed } from '../state.js';

export const run: Action<typeof FORECAST_OPTIONS> = ({ options }) => {
  const request = forecastRequest(options);
  const name = oneStationIn(options);
  if (name === '') throw new UsageError('forecast needs a station, as in: forecast 34512-NB');

  return showing(options, async (store) => {
    if (noteIfEmpty(store, options)) return 1;
    const station = stationNamed(store, name, options);
    if (options.backtest) {
      const test = backtestStation(store, station, request);
      await printRow(options, test, (canvas) => backtestText(station, test, canvas));
      return 0;
    }
    const forecast = forecastStation(store, station, request);
    await printList(options, FORECAST_FIELDS, forecast.rows, (canvas) => forecastText(station, forecast, canvas));
    for (const message of forecast.notes) logger.note(message);
    return 0;
  });
};
