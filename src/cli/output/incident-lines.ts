import type { Format } from '../../app/options/options.js';
import { feedOf } from '../../app/tail.js';
import type { Change } from '../../domain/incident.js';
import { incidentLine } from '../../domain/log-lines.js';
import { INCIDENT_FIELDS, incidentTable } from '../../render/incidents.js';
import type { IncidentEvent } from '../../store/events.js';
import type { StoredIncident } from '../../store/incidents/types.js';
import type { ReadStore } from '../../store/store.js';
import { grouped } from '../../util/text.js';
import { dataLines } from './formats.js';
import { colours, note, print, screen } from './terminal.js';

/** A backlog of years must not push the lines about its files off the screen. */
const MAX_LINES_PER_BATCH = 20;

/** An incident's id is all consonants. */
export const looksLikeId = (word: string): boolean => !/[aeiou\W\d]/i.test(word);

export const printIncidents = (incidents: readonly StoredIncident[], format: Format): Promise<void> =>
  print(format === 'table' ? incidentTable(incidents, screen()) : dataLines(format, INCIDENT_FIELDS, incidents));

/** The log's line, coloured on a terminal by how much it matters. */
export function colouredIncident({ incident, change }: { incident: StoredIncident; change?: Change }): string {
  const line = incidentLine(incident, change);
  if (incident.status === 'withdrawn') return colours.dim(line);
  const colour = { high: colours.red, medium: colours.yellow, low: String }[incident.severity];
  const label = `  ${incident.kind.toUpperCase()}  ${incident.severity}`;
  return line.replace(label, () => colour(label));
}

/** Each call prints the incident events since the one before. In a data format that goes to standard error. */
export function incidentPrinter({ events }: ReadStore, format: Format = 'table'): () => void {
  const feed = feedOf(events.incidents, events.incidents.lastId());
  return () => {
    const events: IncidentEvent[] = [...feed()];
    const lines = events
      .slice(-MAX_LINES_PER_BATCH)
      .map((event) => (format === 'table' ? colouredIncident(event) : incidentLine(event.incident, event.change)));
    if (events.length > MAX_LINES_PER_BATCH)
      note(`${grouped(events.length - MAX_LINES_PER_BATCH)} earlier lines are only in incidents.log.`);
    if (format === 'table') void print(lines);
    else lines.forEach(note);
  };
}
