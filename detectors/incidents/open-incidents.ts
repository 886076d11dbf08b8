import type { Severity } from '../../src/domain/incident.js';
import { DAY, HOUR, MIN_TIME, type Minute } from '../../src/domain/time.js';

/** An incident while the detectors work on it. */
export interface OpenIncident {
  readonly kind: string;
  readonly isFault: boolean;
  openedAt: Minute;
  start: Minute;
  /** The start and length of its last interval. */
  end: Minute;
  minutes: number;
  isOpen: boolean;
  observed: number;
  /** NaN where nothing is known of what was expected. */
  expected: number;
  score: number;
  /** Whatever else its detector needs to describe it. */
  detail: { readonly amount?: number; readonly days?: number; readonly text?: string; readonly severity?: Severity };
}

/** A closed incident can be taken up again, or prove to be of another kind, for this long. */
export const INCIDENT_MEMORY = 10 * DAY;

/** A station's recent incidents, in the order in which they were opened. */
export type OpenIncidents = OpenIncident[];

export const endOf = ({ end, minutes }: Pick<OpenIncident, 'end' | 'minutes'>): Minute => end + minutes;

export const isRoadEvent = ({ kind }: OpenIncident): boolean => kind === 'drop' || kind === 'surge';

export function openIncident(incidents: OpenIncidents, kind: string): OpenIncident | undefined {
  for (let at = incidents.length - 1; at >= 0; at--)
    if (incidents[at]!.isOpen && incidents[at]!.kind === kind) return incidents[at];
  return undefined;
}

/** Where the latest incident that accounts for its counts ends. */
export function explainedUntil(incidents: OpenIncidents): Minute {
  let until = MIN_TIME;
  for (const incident of incidents)
    if (incident.isFault || isRoadEvent(incident)) until = Math.max(until, endOf(incident));
  return until;
}

/**
 * A fault or a shift first looks like a drop or a surge. The latest such incident that a new one explains gives way, and
 * hands over its opening. Only that one does, so that no later count takes back an opening.
 */
function supersede(incidents: OpenIncidents, added: OpenIncident, explains: (incident: OpenIncident) => boolean): void {
  const incident = incidents.findLast(isRoadEvent);
  if (!incident) return;
  if (incident.openedAt >= added.start && explains(incident)) {
    incidents.splice(incidents.indexOf(incident), 1);
    added.openedAt = incident.openedAt;
  }
  if (added.isFault || explains(incident)) incident.isOpen = false;
}

/** Adds an open incident. One that begins within `close` minutes of another of its kind is more of that one. */
export function addIncident(
  incidents: OpenIncidents,
  found: Omit<OpenIncident, 'isOpen' | 'openedAt'>,
  explains?: (incident: OpenIncident) => boolean,
  close = 3 * HOUR,
): OpenIncident {
  const last = incidents.at(-1);
  const isContinued =
    last?.kind === found.kind && last.detail.amount === found.detail.amount && found.start - endOf(last) <= close;
  if (isContinued) {
    last.observed += found.observed;
    last.expected += found.expected;
    return Object.assign(last, {
      end: found.end,
      minutes: found.minutes,
      score: Math.max(last.score, found.score),
      isOpen: true,
    });
  }
  // Every count looks through the open incidents, which is quicker when all incidents have their fields in one order.
  const { kind, isFault, start, end, minutes, observed, expected, score, detail } = found;
  const added = { kind, isFault, openedAt: end, start, end, minutes, isOpen: true, observed, expected, score, detail };
  if (explains) supersede(incidents, added, explains);
  incidents.push(added);
  return added;
}
