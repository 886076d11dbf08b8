import { z } from 'zod';
import { rowOf, TAIL_FIELDS } from '../../render/rows.js';
import { keysOf, PERIOD, STATION } from './inputs.js';
import { pageInTime, paging } from './paging.js';
import { route } from './route.js';
import * as shapes from './shapes.js';

export const ANOMALY_ROUTE = route({
  method: 'get',
  path: '/anomalies',
  summary: 'Anomalies, the latest first',
  input: z.strictObject({ station: STATION.optional(), ...PERIOD, ...paging() }),
  gives: z.array(shapes.ANOMALY_ROW),
  lane: 'reports',
  answer(input, { store }) {
    const { sigma } = store.settings.get();
    const anomalies = store.anomalies.backwards({
      stations: keysOf(store, input.station),
      since: input.since,
      until: input.until,
    });
    return pageInTime(
      anomalies,
      input,
      (one) => [Buffer.from(JSON.stringify(rowOf(TAIL_FIELDS, { ...one, kind: 'anomaly', sigma })))],
      'falling',
    );
  },
});
