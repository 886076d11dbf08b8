import { z } from 'zod';
import { searchStations } from '../../domain/station-search.js';
import { rowOf, STATION_FIELDS } from '../../render/rows.js';
import { STATION, stationNamed, text } from './inputs.js';
import { page, paging } from './paging.js';
import { route } from './route.js';
import * as shapes from './shapes.js';

export const STATION_ROUTES = [
  route({
    method: 'get',
    path: '/stations',
    summary: 'List and find stations',
    input: z.strictObject({ q: text.optional().describe('An id, or words from a name'), ...paging(1000, 50_000) }),
    gives: z.array(shapes.STATION_ROW),
    lane: 'counts',
    answer({ q, ...paged }, { store }) {
      const all = store.stations.counted();
      return page(q === undefined ? all : searchStations(all, q), paged, (station) => rowOf(STATION_FIELDS, station));
    },
  }),
  route({
    method: 'get',
    path: '/stations/{station}',
    summary: 'One station',
    input: z.strictObject({ station: STATION }),
    gives: shapes.STATION_ROW,
    answer: ({ station }, { store }) => ({ json: rowOf(STATION_FIELDS, stationNamed(store, station)) }),
  }),
];
