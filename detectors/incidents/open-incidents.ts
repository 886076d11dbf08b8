import type { Severity } from '../../src/domain/incident.js';
import { DAWN, DAY, HOUR, type Minute } from '../../src/domain/time.js';

/** An incident while the detectors work on it. */
export interface Case {
  readonly kind: string;
  readonly isFault: boolean;
  openedAt: Minute;
  start: Minute;
  /** The start and length of its last interval. */
  end: Minute;
  minutes: number;
  isOpen: boolean;
  observed: number;
  /** NaN where nothing is known of what was due. */
  expected: number;
  score: number;
  /** Whatever else its detector needs to describe it. */
  detail: { readonly amount?: number; readonly days?: number; readonly text?: string; readonly severity?: Severity };
}

/** A closed case can be taken up again, or prove to be of another kind, for this long. */
export const CASE_MEMORY = 10 * DAY;

/** A station's recent cases, in the order in which they were filed. */
export type Docket = Case[];

export const pastEnd = ({ end, minutes }: Pick<Case, 'end' | 'minutes'>): Minute => end + minutes;

export const isRoadEvent = ({ kind }: Case): boolean => kind === 'drop' || kind === 'surge';

export function openCase(docket: Docket, kind: string): Case | undefined {
  for (let at = docket.length - 1; at >= 0; at--)
    if (docket[at]!.isOpen && docket[at]!.kind === kind) return docket[at];
  return undefined;
}

/** Where the latest case that accounts for its counts ends. */
export function explainedUntil(docket: Docket): Minute {
  let until = DAWN;
  for (const known of docket) if (known.isFault || isRoadEvent(known)) until = Math.max(until, pastEnd(known));
  return until;
}

/**
 * A fault or a shift first looks like a drop or a surge. The latest such case that a new one explains gives way, and
 * hands over its opening. Only that one does, so that no later count takes back an opening.
 */
function supersede(docket: Docket, fresh: Case, explains: (known: Case) => boolean): void {
  const known = docket.findLast(isRoadEvent);
  if (!known) return;
  if (known.openedAt >= fresh.start && explains(known)) {
    docket.splice(docket.indexOf(known), 1);
    fresh.openedAt = known.openedAt;
  }
  if (fresh.isFault || explains(known)) known.isOpen = false;
}

/** Files an open case. One that begins within `close` minutes of another of its kind is more of that one. */
export function file(
  docket: Docket,
  found: Omit<Case, 'isOpen' | 'openedAt'>,
  explains?: (known: Case) => boolean,
  close = 3 * HOUR,
): Case {
  const last = docket.at(-1);
  const isMore =
    last?.kind === found.kind && last.detail.amount === found.detail.amount && found.start - pastEnd(last) <= close;
  if (isMore) {
    last.observed += found.observed;
    last.expected += found.expected;
    return Object.assign(last, {
      end: found.end,
      minutes: found.minutes,
      score: Math.max(last.score, found.score),
      isOpen: true,
    });
  }
  // Every count looks through the docket, which is quicker when all cases have their fields in one order.
  const { kind, isFault, start, end, minutes, observed, expected, score, detail } = found;
  const fresh = { kind, isFault, openedAt: end, start, end, minutes, isOpen: true, observed, expected, score, detail };
  if (explains) supersede(docket, fresh, explains);
  docket.push(fresh);
  return fresh;
}
