import { z } from 'zod';
import { excludeIncidents, liftExclusion } from '../../app/feedback/exclusions.js';
import { respond } from '../../app/feedback/feedback.js';
import { INCIDENT_ORDERS, severitiesFrom } from '../../domain/incident.js';
import { searchStations } from '../../domain/station-search.js';
import { kindsNamed } from '../../render/incident-kinds.js';
import { INCIDENT_FIELDS } from '../../render/incidents.js';
import { rowOf } from '../../render/rows.js';
import type { Feedback, StoredIncident } from '../../store/incidents.js';
import type { Store } from '../../store/store.js';
import { quoted } from '../../util/text.js';
import { flag, keysOf, listOf, NOTE, PERIOD, STATION, text } from './inputs.js';
import { page, paging } from './paging.js';
import { REAL_TRAFFIC } from './periods.js';
import { type Context, Rebuff, type Reply, route } from './route.js';
import * as shapes from './shapes.js';

const ID = text.describe("An incident's id, or enough of its start");

export function incidentWith({ incidents }: Store, id: string): StoredIncident {
  const incident = incidents.find(id.toLowerCase());
  if (!incident) throw new Rebuff(404, `no one incident has the id ${quoted(id)}`);
  return incident;
}

const oneRow = (store: Store, id: string): Reply => ({ json: rowOf(INCIDENT_FIELDS, incidentWith(store, id)) });

type Deed = (incident: StoredIncident, note: string | undefined, context: Context) => unknown;

const action = (name: string, summary: string, deed: Deed, note: z.ZodType<string | undefined> = NOTE.optional()) =>
  route({
    method: 'post',
    path: `/incidents/{id}/${name}`,
    summary,
    input: z.strictObject({ id: ID, note }),
    gives: shapes.INCIDENT_ROW,
    lane: 'edits',
    async answer({ id, note }, context) {
      const incident = incidentWith(context.store, id);
      await deed(incident, note, context);
      return oneRow(context.store, incident.id);
    },
  });

const giving =
  (feedback: Feedback | null | undefined): Deed =>
  ({ id }, note, { store }) =>
    respond(store, id, { feedback, note });

const lift: Deed = (incident, note, { writing }) =>
  writing('incidents', (session) => liftExclusion(session, incident, note));

export const INCIDENT_ROUTES = [
  route({
    method: 'get',
    path: '/incidents',
    summary: 'Incidents, the latest first',
    input: z.strictObject({
      station: STATION.optional(),
      ...PERIOD,
      q: text.optional().describe('Only at the stations that these words match'),
      kind: listOf(text).optional().describe('A list, with commas, such as dead,stuck'),
      severity: shapes.SEVERITY.optional().describe('Only this severity and above'),
      open: flag.optional().describe('Only those still open'),
      unseen: flag.optional().describe('Only those that nobody has acknowledged'),
      all: flag.optional().describe('Also the withdrawn, dismissed and muted, and those in history'),
      areaEvent: text.optional().describe('Only those of this area-wide event'),
      sort: z.enum(INCIDENT_ORDERS).default('latest'),
      ...paging(),
    }),
    gives: z.array(shapes.INCIDENT_ROW),
    lane: 'counts',
    answer: ({ station, q, kind, severity, sort, ...rest }, { store }) =>
      store.read(() => {
        const { incidents } = store;
        const named = keysOf(store, station);
        const matched = q === undefined ? undefined : searchStations(store.stations.counted(), q).map(({ key }) => key);
        const stations = matched?.filter((key) => named?.includes(key) ?? true) ?? named;
        const filter = {
          ...rest,
          stations,
          kinds: kindsNamed(store, kind),
          severities: severity && severitiesFrom(severity),
        };
        const end = rest.offset + rest.limit;
        const found = sort === 'worst' ? incidents.worst(filter, end) : incidents.list(filter, end).reverse();
        const total = incidents.totals(filter).reduce((sum, { all }) => sum + all, 0);
        return page(found, rest, (incident) => rowOf(INCIDENT_FIELDS, incident), total);
      }),
  }),
  route({
    method: 'get',
    path: '/incidents/{id}',
    summary: 'One incident',
    input: z.strictObject({ id: ID }),
    gives: shapes.INCIDENT_ROW,
    answer: ({ id }, { store }) => oneRow(store, id),
  }),
  action('ack', 'Say that someone has seen it', giving('acknowledged')),
  action('dismiss', 'Say that it is a false alarm', giving('dismissed')),
  action('restore', 'Take an acknowledgement or a dismissal back', giving(null)),
  action('note', 'Add a note', giving(undefined), NOTE),
  route({
    method: 'post',
    path: '/incidents/{id}/exclude',
    summary: "Once it has closed, take its period out of its station's figures, baseline and detectors' learning",
    input: z.strictObject({ id: ID, note: NOTE.optional(), realTraffic: REAL_TRAFFIC }),
    gives: shapes.INCIDENT_ROW,
    lane: 'edits',
    async answer({ id, ...request }, { store, writing }) {
      const incident = incidentWith(store, id);
      await writing('incidents', (session) => excludeIncidents(session, [incident], request));
      return oneRow(store, incident.id);
    },
  }),
  action('lift', 'Take that exclusion back', lift),
];
