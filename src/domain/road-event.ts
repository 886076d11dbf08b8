import type { Located } from './distance.js';
import type { Minute } from './time.js';

/** A crash, closure or parade. One with neither place nor streets concerns every station. */
export interface RoadEvent extends Located {
  readonly kind: string;
  /** On the local clock. They are the same for an event that has no length. */
  readonly start: Minute;
  readonly end: Minute;
  /** A station's id, or words from its name. They stand in where the event or the station has no place. */
  readonly streets: string;
  readonly text: string;
}

/** How near to an incident a road event must be to be named in it. */
export interface Nearness {
  readonly metres: number;
  readonly minutes: number;
}

export const DEFAULT_NEARNESS: Nearness = { metres: 500, minutes: 60 };
