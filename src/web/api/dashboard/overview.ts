import { z } from 'zod';
import { SEVERITIES } from '../../../domain/incident.js';
import { DAY, formatTime, MIN_TIME } from '../../../domain/time.js';
import { findsIncidents } from '../../../domain/verdict.js';
import { INCIDENT_FIELDS } from '../../../render/incidents.js';
import { rowOf, TAIL_FIELDS } from '../../../render/rows.js';
import type { Mark } from '../../../store/incidents.js';
import type { CountedStation } from '../../../store/stations.js';
import { fileRow } from '../files.js';
import { route } from '../route.js';
import * as shapes from './shapes.js';

const OPEN_SHOWN = 50;
const LATEST_SHOWN = 8;
/** So long before the network's last count, a closed incident that nobody has seen still marks its station. */
const RECENT = 7 * DAY;

/** What nobody has acknowledged comes first. */
const urgencyOf = ({ feedback, severity }: Mark) => (feedback ? -1 : SEVERITIES.indexOf(severity));
const stateOf = ({ feedback, severity }: Mark) => (feedback ? 'acknowledged' : severity);
const quietState = ({ key, tally }: CountedStation, recent: ReadonlySet<number>) =>
  recent.has(key) ? 'recent' : tally.anomalies + tally.normal > 0 ? 'normal' : 'unjudged';

/** Five decimals are a metre. */
const rounded = (degrees: number | null) => (degrees === null ? null : Math.round(degrees * 1e5) / 1e5);

export const OVERVIEW_ROUTE = route({
  method: 'get',
  path: '/dashboard/overview',
  summary: 'All that the first view shows',
  input: z.strictObject({}),
  gives: shapes.OVERVIEW,
  lane: 'counts',
  answer: (_, { store, settings: { watched, tiles, maxUploadBytes } }) =>
    store.read(() => {
      const { incidents, anomalies } = store;
      const incidentRow = ({ id }: Mark) => rowOf(INCIDENT_FIELDS, incidents.find(id)!);
      const stations = store.stations.counted();
      const open = incidents.marks({ open: true }).sort((a, b) => urgencyOf(b) - urgencyOf(a));
      const states = new Map(open.toReversed().map((incident) => [incident.key, stateOf(incident)]));
      const tally = { high: 0, medium: 0, low: 0, acknowledged: 0 };
      for (const incident of open) tally[stateOf(incident)]++;
      const last = stations.reduce((latest, { last }) => Math.max(latest, last), MIN_TIME);
      const recent = new Set(incidents.marks({ since: last - RECENT, unseen: true }).map(({ key }) => key));
      const { sigma } = store.settings.get();
      const json = {
        watched,
        tiles,
        maxUploadBytes,
        findsIncidents: findsIncidents(store.settings.get()),
        stations: stations.map((station) => {
          const { key, id, name, area, lon, lat } = station;
          return [id, name, area, rounded(lon), rounded(lat), states.get(key) ?? quietState(station, recent)];
        }),
        open: tally,
        worstOpen: open.slice(0, OPEN_SHOWN).map(incidentRow),
        latest: {
          incidents: incidents.marks({}, LATEST_SHOWN).map(incidentRow),
          anomalies: [...anomalies.latest({ limit: LATEST_SHOWN })]
            .reverse()
            .map((anomaly) => rowOf(TAIL_FIELDS, { ...anomaly, kind: 'anomaly', sigma })),
          files: store.fileEvents.latest(LATEST_SHOWN).map(({ file }) => fileRow(store.ledger.get(file))),
        },
        lastCount: last === MIN_TIME ? null : formatTime(last),
        unjudged: store.unjudged().length,
        failingAlerts: store.outbox.states().flatMap(({ route, error }) => (error ? { route, error } : [])),
      };
      return { json };
    }),
});
