import type { Baseline } from '../src/domain/baseline.js';
import type { DayCounts, DayGrid } from '../src/domain/day-counts.js';
import type { Minute } from '../src/domain/time.js';
import type { Anomaly, VerdictSettings } from '../src/domain/verdict.js';

/** What a detector may read of a station's past. */
export interface History {
  /** The start of the station's first count. */
  readonly first: Minute;
  readonly cutoff: Minute;
  /** The station's counts on a day's grid that begin before `until`, summed by slot. */
  baseline(grid: DayGrid, until: Minute): Baseline;
}

/** Where a detector puts what it finds in one day. */
interface Findings {
  /** A verdict for each cell. Blanks and history are filled in beforehand. */
  readonly verdicts: Uint8Array;
  readonly anomalies: Anomaly[];
}

/** Takes one station's days in time order. Whatever it must remember between days lives in its closure. */
export type DayJudge = (day: DayCounts, findings: Findings) => void;

/** Counts in, findings out. A detector is pure: it touches no file, database or clock. */
export interface Detector {
  begin(history: History, settings: VerdictSettings): DayJudge;
}
