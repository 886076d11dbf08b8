import type { Context } from 'hono';
import { z } from 'zod';
import { addPeriod, liftPeriod } from '../../app/feedback.js';
import { MAX_TIME } from '../../domain/time.js';
import { PERIOD_FIELDS } from '../../render/lists.js';
import { rowOf } from '../../render/rows.js';
import { pageOf, paginate, paging } from './paging.js';
import { NOTE, PERIOD, ROW_ID, STATION, stationKeys, timestamp } from './params.js';
import { httpError, jsonOf, type PoolBindings, route } from './route.js';
import { PERIOD_ROW } from './schemas.js';

const FIELDS = { station: STATION.optional().describe('Every station, if left out'), note: NOTE.optional() };

export const REAL_TRAFFIC = z
  .boolean()
  .optional()
  .describe("The counts are right, as in roadworks: they only stay out of the detectors' learning");

const EDIT = { method: 'post', responses: jsonOf(PERIOD_ROW), pool: 'edits' } as const;

const add = async (c: Context<{ Bindings: PoolBindings }>, period: Parameters<typeof addPeriod>[1]) =>
  c.json(rowOf(PERIOD_FIELDS, await c.env.write('incidents', (session) => addPeriod(session, period))));

const list = route({
  method: 'get',
  path: '/api/periods',
  summary: 'The muted and excluded periods',
  query: paging(),
  responses: pageOf(PERIOD_ROW),
  handler: (c, store, page) => paginate(c, store.periods.list(), page, (period) => rowOf(PERIOD_FIELDS, period)),
});

const mute = route({
  ...EDIT,
  path: '/api/periods/mute',
  summary: 'Hide the incidents that open in a period, by default from the latest count on',
  body: { ...FIELDS, ...PERIOD },
  handler: (c, store, { station, since, until = MAX_TIME, note = '' }) => {
    const [key = null] = stationKeys(store, station) ?? [];
    if (key === null && until === MAX_TIME) throw httpError(400, 'mute needs a station, or until to mute them all');
    return add(c, { kind: 'mute', key, since, until, note });
  },
});

const exclude = route({
  ...EDIT,
  path: '/api/periods/exclude',
  summary: "Take a period out of the figures, the rule's baseline and the detectors' learning",
  body: {
    ...FIELDS,
    since: timestamp,
    until: timestamp.describe('It is itself left out'),
    realTraffic: REAL_TRAFFIC,
  },
  handler: (c, store, { station, since, until, note = '', realTraffic }) => {
    const [key = null] = stationKeys(store, station) ?? [];
    return add(c, { kind: 'exclude', key, since, until, note, realTraffic });
  },
});

const lift = route({
  ...EDIT,
  path: '/api/periods/{id}/lift',
  summary: 'Remove a muted or excluded period',
  params: { id: ROW_ID.describe("The period's number") },
  body: {},
  handler: async (c, store, { id }) => {
    if (!store.periods.list().some((period) => period.id === id))
      throw httpError(404, `no period has the number ${id}; /api/periods lists them`);
    return c.json(rowOf(PERIOD_FIELDS, await c.env.write('incidents', (session) => liftPeriod(session, id))));
  },
});

export const PERIOD_ROUTES = [list, mute, exclude, lift];
