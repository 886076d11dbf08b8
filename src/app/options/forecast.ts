import { ONE_STATION, type Options, STATE_SETTINGS } from './options.js';
import * as is from './values.js';

export const FORECAST_OPTIONS = {
  station: ONE_STATION,
  hours: { kind: is.wholeFrom(1), help: 'How many hours ahead', otherwise: '24, or a week with --per day' },
  days: { kind: is.wholeFrom(1), help: 'How many days ahead, in place of --hours' },
  per: { kind: is.oneOf('hour|day', ['hour', 'day']), help: 'Forecast the sum of each hour, or of each day' },
  origin: {
    kind: is.moment,
    help: 'Forecast from this date or time, by the counts before it',
    otherwise: 'the end of the last count',
  },
  backtest: { kind: is.onOrOff, help: 'Forecast from each past day in turn, and show the errors' },
  since: {
    kind: is.moment,
    help: 'With --backtest: the first origin',
    otherwise: "the station's cut-off, or its last year",
  },
  until: { kind: is.moment, help: 'With --backtest: score only the counts before this date' },
  holidays: STATE_SETTINGS.holidays,
  holidayDates: STATE_SETTINGS.holidayDates,
} as const satisfies Options;
