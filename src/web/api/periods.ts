import type { Context } from 'hono';
import { z } from 'zod';
import { addPeriod, liftPeriod } from '../../app/feedback.js';
import { MAX_TIME } from '../../domain/time.js';
import { PERIOD_FIELDS } from '../../render/lists.js';
import { rowOf } from '../../render/rows.js';
import { pageOf, paginate, paging } from './paging.js';
import { integer, NOTE, PERIOD, STATION, stationKeys, timestamp } from './params.js';
import { httpError, json, jsonBody, type PoolBindings, responses, route } from './route.js';
import { PERIOD_ROW } from './schemas.js';

const FIELDS = { station: STATION.optional().describe('Every station, if left out'), note: NOTE.optional() };

export const REAL_TRAFFIC = z
  .boolean()
  .optional()
  .describe("The counts are right, as in roadworks: they only stay out of the detectors' learning");

const EDIT = { method: 'post', responses: responses(json(PERIOD_ROW)), pool: 'edits' } as const;

const add = async (c: Context<{ Bindings: PoolBindings }>, period: Parameters<typeof addPeriod>[1]) =>
  c.json(rowOf(PERIOD_FIELDS, await c.env.write('incidents', (session) => addPeriod(session, period))));

const list = route(
  {
    method: 'get',
    path: '/api/periods',
    summary: 'The muted and excluded periods',
    request: { query: z.strictObject(paging()) },
    responses: pageOf(PERIOD_ROW),
  },
  (c, store) => paginate(c, store.periods.list(), c.req.valid('query'), (period) => rowOf(PERIOD_FIELDS, period)),
);

const mute = route(
  {
    ...EDIT,
    path: '/api/periods/mute',
    summary: 'Hide the incidents that open in a period, by default from the latest count on',
    request: { body: jsonBody({ ...FIELDS, ...PERIOD }) },
  },
  (c, store) => {
    const { station, since, until = MAX_TIME, note = '' } = c.req.valid('json');
    const [key = null] = stationKeys(store, station) ?? [];
    if (key === null && until === MAX_TIME) throw httpError(400, 'mute needs a station, or until to mute them all');
    return add(c, { kind: 'mute', key, since, until, note });
  },
);

const exclude = route(
  {
    ...EDIT,
    path: '/api/periods/exclude',
    summary: "Take a period out of the figures, the rule's baseline and the detectors' learning",
    request: {
      body: jsonBody({
        ...FIELDS,
        since: timestamp,
        until: timestamp.describe('It is itself left out'),
        realTraffic: REAL_TRAFFIC,
      }),
    },
  },
  (c, store) => {
    const { station, since, until, note = '', realTraffic } = c.req.valid('json');
    const [key = null] = stationKeys(store, station) ?? [];
    return add(c, { kind: 'exclude', key, since, until, note, realTraffic });
  },
);

const lift = route(
  {
    ...EDIT,
    path: '/api/periods/{id}/lift',
    summary: 'Remove a muted or excluded period',
    request: {
      params: z.object({ id: integer(1, Number.MAX_SAFE_INTEGER).describe("The period's number") }),
      body: jsonBody({}),
    },
  },
  async (c, store) => {
    const { id } = c.req.valid('param');
    if (!store.periods.list().some((period) => period.id === id))
      throw httpError(404, `no period has the number ${id}; /api/periods lists them`);
    return c.json(rowOf(PERIOD_FIELDS, await c.env.write('incidents', (session) => liftPeriod(session, id))));
  },
);

export const PERIOD_ROUTES = [list, mute, exclude, lift];
