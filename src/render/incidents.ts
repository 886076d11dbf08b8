import { explained, relatedText } from '../domain/related.js';
import { formatTime } from '../domain/time.js';
import { findsIncidents } from '../domain/verdict.js';
import type { IncidentFilter, StoredIncident } from '../store/incidents.js';
import type { Store } from '../store/store.js';
import { counted, grouped, printable } from '../util/text.js';
import type { Fields } from './rows.js';
import { type Canvas, paragraph, table } from './text.js';

/** Scripts rely on these names: add to them, never change them. */
export const INCIDENT_FIELDS: Fields<StoredIncident> = {
  id: ({ id }) => id,
  station: ({ station }) => station,
  kind: ({ kind }) => kind,
  start: ({ start }) => formatTime(start),
  end: ({ end }) => formatTime(end),
  openedAt: ({ openedAt }) => formatTime(openedAt),
  severity: ({ severity }) => severity,
  summary: ({ summary }) => summary,
  status: ({ status }) => status,
  cause: ({ cause }) => cause,
  score: ({ score }) => score,
  minutes: ({ minutes }) => minutes,
  observed: ({ observed }) => observed,
  expected: ({ expected }) => expected,
  areaEvent: ({ areaEvent }) => areaEvent,
  feedback: ({ feedback }) => feedback,
  notes: ({ notes }) => (notes.length === 0 ? null : notes.map(({ text }) => text).join('; ')),
  muted: ({ isMuted }) => isMuted,
  replacedBy: ({ replacedBy }) => replacedBy,
  name: ({ name }) => name,
  weather: ({ related }) => related.weather,
  related: ({ related }) => relatedText(related),
};

function remarks({ summary, areaStations, feedback, isMuted, replacedBy, notes, related }: StoredIncident): string {
  const others = [
    areaStations > 0 && `Area-wide, at ${counted(areaStations, 'station')}`,
    replacedBy !== null && `Replaced by ${replacedBy}`,
    feedback && (feedback === 'dismissed' ? 'Dismissed' : 'Acknowledged'),
    isMuted && 'Muted',
    ...notes.map(({ text }) => `Note: ${text}`),
  ];
  return [explained({ summary, related }), ...others.filter(Boolean)].join('. ');
}

/** A row for each, with its sentence under it. Leave the station out where all are of one. */
export function incidentTable(incidents: readonly StoredIncident[], canvas: Canvas, withStation = true): string[] {
  const [heading, ...rows] = table<StoredIncident>(
    [
      { heading: 'start', cell: ({ start }) => formatTime(start) },
      { heading: 'station', cell: ({ station }) => (withStation ? station : '') },
      { heading: 'kind', cell: ({ kind }) => kind },
      { heading: 'severity', cell: ({ severity }) => severity },
      { heading: 'status', cell: ({ status }) => status },
      { heading: 'id', cell: ({ id }) => id },
    ],
    incidents,
    canvas,
  );
  const under = (incident: StoredIncident) => {
    const place = withStation && incident.name !== '' ? `${printable(incident.name)}: ` : '';
    return paragraph(place + remarks(incident), { ...canvas, width: canvas.width - 2 }).map((line) =>
      canvas.dim(`  ${line}`),
    );
  };
  return heading === undefined ? [] : [heading, ...rows.flatMap((row, at) => [row, ...under(incidents[at]!)])];
}

const HEADINGS = { road: 'road event', counter: 'counter fault', unclear: 'other change' } as const;

/** `12 incidents, 1 open: 9 road events (7 drop, 2 surge), 3 counter faults (3 dead)` */
export function incidentSentence({ incidents }: Store, filter: IncidentFilter): string {
  const totals = incidents.totals(filter);
  const sum = (some: typeof totals, field: 'all' | 'open') => some.reduce((total, row) => total + row[field], 0);
  const parts = Object.entries(HEADINGS).flatMap(([cause, noun]) => {
    const own = totals.filter((row) => row.cause === cause);
    const kinds = own.map(({ kind, all }) => `${grouped(all)} ${kind}`).join(', ');
    return own.length === 0 ? [] : `${counted(sum(own, 'all'), noun)} (${kinds})`;
  });
  const open = sum(totals, 'open');
  const hidden = filter.all ? 0 : incidents.hidden(filter);
  const unshown = hidden === 0 ? '' : ` Muted or dismissed: ${grouped(hidden)}.`;
  if (totals.length === 0) {
    // A station's report goes on to leave out the days of its history's counter faults.
    const own = filter.stations?.length === 1 ? incidents.list({ ...filter, all: true }) : [];
    const past = own.filter(({ status }) => status === 'history').length;
    return `No incidents${hidden + past > 0 ? ' to show' : ''}.${unshown}${past > 0 ? ` In its history: ${grouped(past)}.` : ''}`;
  }
  return `${counted(sum(totals, 'all'), 'incident')}${open > 0 ? `, ${grouped(open)} open` : ''}: ${parts.join(', ')}.${unshown}`;
}

/** How many there are, and the worst few. Nothing where only the bare rule runs. */
export function incidentDigest(store: Store, filter: IncidentFilter, shown: number, canvas: Canvas): string[] {
  if (!findsIncidents(store.settings.get())) return [];
  const worst = store.incidents.worst(filter, shown + 1);
  const sentence = incidentSentence(store, filter) + (worst.length > shown ? ` The worst ${shown}:` : '');
  return [
    ...paragraph(sentence, canvas),
    ...incidentTable(worst.slice(0, shown), canvas, filter.stations?.length !== 1),
  ];
}
