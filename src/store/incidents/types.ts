import type { Change, Incident, Severity } from '../../domain/incident.js';
import type { Related } from '../../domain/related.js';
import type { Minute } from '../../domain/time.js';

export type Status = 'open' | 'closed' | 'withdrawn' | 'history';
export type Feedback = 'acknowledged' | 'dismissed';

export interface Note {
  /** Milliseconds of real time. */
  readonly at: number;
  readonly text: string;
}

export interface StoredIncident extends Omit<Incident, 'isOpen' | 'isHistory'> {
  readonly id: string;
  readonly key: number;
  /** The station's id and name. */
  readonly station: string;
  readonly name: string;
  readonly status: Status;
  readonly feedback: Feedback | null;
  readonly notes: readonly Note[];
  /** It reaches into a period in which its station is muted. */
  readonly isMuted: boolean;
  readonly replacedBy: string | null;
  /** The area-wide event of which it is part, and how many stations that has. */
  readonly areaEvent: string | null;
  readonly areaStations: number;
  readonly related: Related;
}

export interface IncidentFilter {
  readonly stations?: readonly number[] | undefined;
  readonly kinds?: readonly string[] | undefined;
  readonly severities?: readonly Severity[] | undefined;
  /** Those that touch `[since, until)`. */
  readonly since?: Minute | undefined;
  readonly until?: Minute | undefined;
  readonly open?: boolean | undefined;
  /** Only those with no feedback. */
  readonly unseen?: boolean | undefined;
  readonly areaEvent?: string | undefined;
  /** Also the withdrawn, dismissed and muted, and those in history. */
  readonly all?: boolean | undefined;
}

export type Mark = Pick<StoredIncident, 'id' | 'key' | 'severity' | 'feedback'>;

/** A change to an incident, to be published. */
export interface Changed {
  readonly id: string;
  readonly change: Change;
  readonly end: Minute;
}

/** Whether it is the silence after a station's last count, which ends at `from`. The cross-station checks find those, and no detector. */
export const isSilence = (
  incident: Pick<StoredIncident, 'kind' | 'start' | 'status'>,
  from: Minute | undefined,
): boolean => incident.kind === 'missing' && incident.status === 'open' && incident.start === from;

export const isListed = (status: Status | undefined) => status === 'open' || status === 'closed';

/** What the incident detectors knew as a day began, as `v8.serialize` gives it. Any can be thrown away. */
export interface PackedCheckpoint {
  readonly day: Minute;
  readonly version: number;
  readonly state: Buffer;
}
