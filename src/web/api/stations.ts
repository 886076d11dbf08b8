import { z } from 'zod';
import { forecastStation, horizonOf } from '../../app/forecast.js';
import { searchStations } from '../../domain/station-search.js';
import { FORECAST_FIELDS } from '../../render/forecast.js';
import { rowOf, STATION_FIELDS } from '../../render/rows.js';
import { pageOf, paginate, paging } from './paging.js';
import { findStation, integer, PER, SEARCH, STATION_PARAM, timestamp } from './params.js';
import { json, responses, route } from './route.js';
import { FORECAST, STATION_ROW } from './schemas.js';

const list = route(
  {
    method: 'get',
    path: '/api/stations',
    summary: 'List and find stations',
    request: { query: z.strictObject({ q: SEARCH, ...paging(1000, 50_000) }) },
    responses: pageOf(STATION_ROW),
    pool: 'counts',
  },
  (c, store) => {
    const { q, ...page } = c.req.valid('query');
    const all = store.stations.counted();
    return paginate(c, q === undefined ? all : searchStations(all, q), page, (one) => rowOf(STATION_FIELDS, one));
  },
);

const get = route(
  {
    method: 'get',
    path: '/api/stations/{station}',
    summary: 'One station',
    request: { params: STATION_PARAM },
    responses: responses(json(STATION_ROW)),
  },
  (c, store) => c.json(rowOf(STATION_FIELDS, findStation(store, c.req.valid('param').station))),
);

const forecast = route(
  {
    method: 'get',
    path: '/api/stations/{station}/forecast',
    summary: "A station's next counts, with 80% and 95% intervals",
    request: {
      params: STATION_PARAM,
      query: z.strictObject({
        hours: integer(1, 31 * 24)
          .optional()
          .describe('How many hours ahead: 24, or a week with per=day'),
        days: integer(1, 31).optional().describe('How many days ahead, in place of hours'),
        per: PER,
        origin: timestamp.optional().describe('The time from which to forecast, if not the end of its counts'),
      }),
    },
    responses: responses(json(FORECAST)),
    pool: 'forecasts',
  },
  (c, store) => {
    const query = c.req.valid('query');
    const station = findStation(store, c.req.valid('param').station);
    const { rows, notes } = forecastStation(store, station, { ...query, horizon: horizonOf(query) });
    return c.json({ rows: rows.map((row) => rowOf(FORECAST_FIELDS, row)), notes });
  },
);

export const STATION_ROUTES = [list, get, forecast];
