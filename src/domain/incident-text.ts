import type { Change, Incident } from './incident.js';
import { type Related, relatedText } from './related.js';
import { formatTime } from './time.js';

interface Told extends Omit<Incident, 'isOpen' | 'isHistory'> {
  readonly id: string;
  readonly station: string;
  readonly name: string;
  readonly status: string;
  readonly replacedBy: string | null;
  readonly related: Related;
}

/** The line in `incidents.log` and `tail --incidents`. */
export function incidentLine(incident: Told, change?: Change): string {
  const { start, station, kind, severity, status, summary, id, replacedBy, name } = incident;
  const told = replacedBy === null ? summary : `${summary}; replaced by ${replacedBy}`;
  const state = change === 'worsened' ? change : status;
  const line = [formatTime(start), station, kind.toUpperCase(), severity, state, told, id, name].join('  ').trimEnd();
  const related = relatedText(incident.related);
  return related === null ? line : `${line}  possibly related: ${related}`;
}
