import { z } from 'zod';
import { exclusionOf } from '../../../app/feedback/exclusions.js';
import { INCIDENT_FIELDS } from '../../../render/incidents.js';
import { rowOf } from '../../../render/rows.js';
import { incidentWith } from '../incidents.js';
import { text } from '../inputs.js';
import { route } from '../route.js';
import * as shapes from './shapes.js';

export const INCIDENT_VIEW_ROUTE = route({
  method: 'get',
  path: '/dashboard/incidents/{id}',
  summary: 'An incident, with all that has been done about it',
  input: z.strictObject({ id: text }),
  gives: shapes.INCIDENT,
  answer({ id }, { store }) {
    const incident = incidentWith(store, id);
    const json = {
      ...rowOf(INCIDENT_FIELDS, incident),
      areaStations: incident.areaStations,
      excluded: exclusionOf(store, incident) !== undefined,
      realTraffic: exclusionOf(store, incident)?.realTraffic ?? false,
      datedNotes: incident.notes.map(({ at, text }) => ({ at: new Date(at).toISOString(), text })),
    };
    return { json };
  },
});
