import { FORECAST_OPTIONS } from '../../app/options/forecast.js';
import { STATION_WORDS } from '../../app/options/options.js';
import { command } from './command.js';

export const FORECAST = command({
  name: 'forecast',
  words: STATION_WORDS,
  summary: "Forecast a station's next hours or days, with intervals",
  options: FORECAST_OPTIONS,
  examples: [
    ['forecast amsterdam 73 nb', 'The 24 hours after its last count'],
    ['forecast 34512-NB --per day --days 14 --holidays US', 'Daily totals for two weeks'],
    ['forecast 34512-NB --backtest', "Its past errors, beside the slot mean's and last week's"],
  ],
  load: () => import('../commands/forecast.js'),
});
