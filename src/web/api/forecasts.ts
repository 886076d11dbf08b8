import { z } from 'zod';
import { FORECAST_FIELDS, forecastStation, horizonOf } from '../../analytics/forecast/forecast.js';
import { rowOf } from '../../render/rows.js';
import { moment, PER, STATION, stationNamed, whole } from './inputs.js';
import { route } from './route.js';
import * as shapes from './shapes.js';

export const FORECAST_ROUTE = route({
  method: 'get',
  path: '/stations/{station}/forecast',
  summary: "A station's next counts, with 80% and 95% intervals",
  input: z.strictObject({
    station: STATION,
    hours: whole(1, 31 * 24)
      .optional()
      .describe('How many hours ahead: 24, or a week with per=day'),
    days: whole(1, 31).optional().describe('How many days ahead, in place of hours'),
    per: PER,
    origin: moment.optional().describe('The time from which to forecast, if not the end of its counts'),
  }),
  gives: shapes.FORECAST,
  lane: 'forecasts',
  answer({ station, ...asked }, { store }) {
    const { rows, notes } = forecastStation(store, stationNamed(store, station), {
      ...asked,
      horizon: horizonOf(asked),
    });
    return { json: { rows: rows.map((row) => rowOf(FORECAST_FIELDS, row)), notes } };
  },
});
