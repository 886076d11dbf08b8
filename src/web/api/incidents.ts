import { z } from 'zod';
import { excludeIncidents, liftExclusion, respond } from '../../app/feedback.js';
import { kindsNamed } from '../../app/incidents.js';
import { INCIDENT_ORDERS, severitiesFrom } from '../../domain/incident.js';
import { searchStations } from '../../domain/station-search.js';
import { INCIDENT_FIELDS } from '../../render/incidents.js';
import { rowOf } from '../../render/rows.js';
import type { Feedback, StoredIncident } from '../../store/incidents/types.js';
import type { ReadStore, Store } from '../../store/store.js';
import { quoted } from '../../util/text.js';
import { pageOf, paging, sendPage } from './paging.js';
import { flag, listOf, NOTE, PERIOD, STATION, stationKeys, text } from './params.js';
import { REAL_TRAFFIC } from './periods.js';
import { httpError, json, jsonBody, type PoolBindings, responses, route } from './route.js';
import { INCIDENT_ROW, SEVERITY } from './schemas.js';

export const INCIDENT_PARAM = z.object({ id: text.describe("An incident's id, or enough of its start") });

export function findIncident({ incidents }: Pick<ReadStore, 'incidents'>, id: string): StoredIncident {
  const incident = incidents.find(id.toLowerCase());
  if (!incident) throw httpError(404, `no one incident has the id ${quoted(id)}`);
  return incident;
}

export const incidentRow = (incident: StoredIncident) => rowOf(INCIDENT_FIELDS, incident);

const list = route(
  {
    method: 'get',
    path: '/api/incidents',
    summary: 'Incidents, the latest first',
    request: {
      query: z.strictObject({
        station: STATION.optional(),
        ...PERIOD,
        q: text.optional().describe('Only at the stations that these words match'),
        kind: listOf(text).optional().describe('A list, with commas, such as dead,stuck'),
        severity: SEVERITY.optional().describe('Only this severity and above'),
        open: flag.optional().describe('Only those still open'),
        unseen: flag.optional().describe('Only those that nobody has acknowledged'),
        all: flag.optional().describe('Also the withdrawn, dismissed and muted, and those in history'),
        areaEvent: text.optional().describe('Only those of this area-wide event'),
        sort: z.enum(INCIDENT_ORDERS).default('latest'),
        ...paging(),
      }),
    },
    responses: pageOf(INCIDENT_ROW),
    pool: 'counts',
  },
  (c, store) =>
    store.read(() => {
      const { station, q, kind, severity, sort, ...query } = c.req.valid('query');
      const { incidents } = store;
      const named = stationKeys(store, station);
      const matched = q === undefined ? undefined : searchStations(store.stations.counted(), q).map(({ key }) => key);
      const filter = {
        ...query,
        stations: matched?.filter((key) => named?.includes(key) ?? true) ?? named,
        kinds: kindsNamed(store, kind),
        severities: severity && severitiesFrom(severity),
      };
      const end = query.offset + query.limit;
      const found = sort === 'worst' ? incidents.worst(filter, end) : incidents.list(filter, end).reverse();
      const total = incidents.totals(filter).reduce((sum, { all }) => sum + all, 0);
      return sendPage(c, found.slice(query.offset, end).map(incidentRow), query, total);
    }),
);

const get = route(
  {
    method: 'get',
    path: '/api/incidents/{id}',
    summary: 'One incident',
    request: { params: INCIDENT_PARAM },
    responses: responses(json(INCIDENT_ROW)),
  },
  (c, store) => c.json(incidentRow(findIncident(store, c.req.valid('param').id))),
);

type Body = { note?: string | undefined; realTraffic?: boolean | undefined };
type Action = (incident: StoredIncident, body: Body, store: Store, write: PoolBindings['write']) => unknown;

const action = (name: string, summary: string, apply: Action, fields: z.ZodRawShape = {}) =>
  route(
    {
      method: 'post',
      path: `/api/incidents/{id}/${name}`,
      summary,
      request: { params: INCIDENT_PARAM, body: jsonBody({ note: NOTE.optional(), ...fields }) },
      responses: responses(json(INCIDENT_ROW)),
      pool: 'edits',
    },
    async (c, store) => {
      const incident = findIncident(store, c.req.valid('param').id);
      await apply(incident, c.req.valid('json'), store, c.env.write);
      return c.json(incidentRow(findIncident(store, incident.id)));
    },
  );

const setFeedback =
  (feedback: Feedback | null | undefined): Action =>
  ({ id }, { note }, store) =>
    respond(store, id, { feedback, note });

export const INCIDENT_ROUTES = [
  list,
  get,
  action('ack', 'Say that someone has seen it', setFeedback('acknowledged')),
  action('dismiss', 'Say that it is a false alarm', setFeedback('dismissed')),
  action('restore', 'Take an acknowledgement or a dismissal back', setFeedback(null)),
  action('note', 'Add a note', setFeedback(undefined), { note: NOTE }),
  action(
    'exclude',
    "Once it has closed, take its period out of its station's figures, baseline and detectors' learning",
    (incident, body, _, write) => write('incidents', (session) => excludeIncidents(session, [incident], body)),
    { realTraffic: REAL_TRAFFIC },
  ),
  action('lift', 'Take that exclusion back', (incident, { note }, _, write) =>
    write('incidents', (session) => liftExclusion(session, incident, note)),
  ),
];
