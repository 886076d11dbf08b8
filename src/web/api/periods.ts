import { z } from 'zod';
import { addPeriod, liftPeriod } from '../../app/feedback/feedback.js';
import { MAX_TIME } from '../../domain/time.js';
import { PERIOD_FIELDS } from '../../render/periods.js';
import { rowOf } from '../../render/rows.js';
import { keysOf, moment, NOTE, PERIOD, STATION, whole } from './inputs.js';
import { page, paging } from './paging.js';
import { type Context, Rebuff, type Reply, route } from './route.js';
import * as shapes from './shapes.js';

const WHERE = { station: STATION.optional().describe('Every station, if left out'), note: NOTE.optional() };

export const REAL_TRAFFIC = z
  .boolean()
  .optional()
  .describe("The counts are right, as in roadworks: they only stay out of the detectors' learning");

async function add(period: Parameters<typeof addPeriod>[1], { writing }: Context): Promise<Reply> {
  return { json: rowOf(PERIOD_FIELDS, await writing('incidents', (session) => addPeriod(session, period))) };
}

export const PERIOD_ROUTES = [
  route({
    method: 'get',
    path: '/periods',
    summary: 'The muted and excluded periods',
    input: z.strictObject(paging()),
    gives: z.array(shapes.PERIOD_ROW),
    answer: (input, { store }) => page(store.periods.list(), input, (period) => rowOf(PERIOD_FIELDS, period)),
  }),
  route({
    method: 'post',
    path: '/periods/mute',
    summary: 'Hide the incidents that open in a period, by default from the latest count on',
    input: z.strictObject({ ...WHERE, ...PERIOD }),
    gives: shapes.PERIOD_ROW,
    lane: 'edits',
    answer({ station, since, until = MAX_TIME, note = '' }, context) {
      const [key = null] = keysOf(context.store, station) ?? [];
      if (key === null && until === MAX_TIME) throw new Rebuff(400, 'mute needs a station, or until to mute them all');
      return add({ kind: 'mute', key, since, until, note }, context);
    },
  }),
  route({
    method: 'post',
    path: '/periods/exclude',
    summary: "Take a period out of the figures, the rule's baseline and the detectors' learning",
    input: z.strictObject({
      ...WHERE,
      since: moment,
      until: moment.describe('It is itself left out'),
      realTraffic: REAL_TRAFFIC,
    }),
    gives: shapes.PERIOD_ROW,
    lane: 'edits',
    answer({ station, since, until, note = '', realTraffic }, context) {
      const [key = null] = keysOf(context.store, station) ?? [];
      return add({ kind: 'exclude', key, since, until, note, realTraffic }, context);
    },
  }),
  route({
    method: 'post',
    path: '/periods/{id}/lift',
    summary: 'Remove a muted or excluded period',
    input: z.strictObject({ id: whole(1, Number.MAX_SAFE_INTEGER).describe("The period's number") }),
    gives: shapes.PERIOD_ROW,
    lane: 'edits',
    async answer({ id }, { store, writing }) {
      if (!store.periods.list().some((period) => period.id === id))
        throw new Rebuff(404, `no period has the number ${id}; /api/periods lists them`);
      return { json: rowOf(PERIOD_FIELDS, await writing('incidents', (session) => liftPeriod(session, id))) };
    },
  }),
];
