import { incidentLine } from '../domain/incident-text.js';
import type { IncidentEvent } from '../store/incident-events.js';
import { LogSink } from './common/log-sink.js';

export const incidentLog = new LogSink<IncidentEvent>(
  'incidents.log',
  (store) => store.incidentEvents,
  ({ incident, change }) => incidentLine(incident, change),
);
