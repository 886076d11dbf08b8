import type { DayCounts } from '../domain/day-counts.js';
import type { Minute } from '../domain/time.js';
import type { Dialect } from './dialect.js';

/** What a reader can learn from a station's other files. */
export interface History {
  /** The start of its latest count, where that is known without reading its days. */
  lastCount(station: string): Minute | undefined;
  /** About so many of its days with counts, up to a time if it has any. */
  daysNear(station: string, time: Minute, days: number): readonly DayCounts[];
  /** How its files were read, the latest first. */
  dialects(station: string): Iterable<Dialect>;
  /** Looks at one more of the files that came with this one, and adds it to `dialects`. False if none is left. */
  readAhead(): Promise<boolean>;
}
