import type { Baseline } from '../src/domain/baseline.js';
import type { BaselineRule } from '../src/domain/cutoff.js';
import type { DayCounts, DayGrid } from '../src/domain/day-counts.js';
import type { Cause, Period, Severity } from '../src/domain/incident.js';
import type { Minute } from '../src/domain/time.js';
import type { Anomaly, VerdictSettings } from '../src/domain/verdict.js';
import type { WeatherEffect, WeatherOn } from '../src/domain/weather.js';
import type { OpenIncident } from './incidents/open-incidents.js';
import type { StationState } from './incidents/station-state.js';

/** What the detectors know of a station, apart from its counts. */
export interface DetectorConfig {
  readonly station: string;
  /** The id of the other direction, if there is one. */
  readonly opposite: string | undefined;
  readonly cutoff: Minute;
  /** The names of the detectors that run. */
  readonly detectors: readonly string[];
  /** Every threshold of evidence is multiplied by it. */
  readonly strictness: number;
  readonly excluded: readonly Period[];
  readonly weather?: WeatherOn | undefined;
  isHoliday(day: Minute): boolean;
}

export interface Description {
  readonly cause: Cause;
  readonly severity: Severity;
  readonly summary: string;
}

/** What is known of a station as a whole, after its latest count. */
export interface StationSummary {
  weatherEffects: readonly WeatherEffect[] | null;
  /** If it counts without a break: when it has, and the length of its latest count. */
  feed: (Period & { readonly minutes: number }) | null;
}

/** One detector at work on one station. */
export interface CountHandler {
  /** Before a day's first count. `follows` says whether the station state still has the day before. */
  onDay?(follows: boolean): void;
  /** Takes the count at an index of the station state, and opens, extends or closes incidents in its list. */
  readonly onCount: (at: number) => void;
  /**
   * A quicker way through the counts after the one just taken, which follow it with no gap up to `until`. It takes them
   * for as long as they have nothing to do with incidents, and returns the index of the first that `onCount` must see.
   */
  readonly takeQuiet?: (from: number, until: number) => number;
  /** Puts into its state whatever it keeps elsewhere for speed. */
  onCheckpoint?(): void;
  summarise?(summary: StationSummary): void;
}

/** Counts in, incidents out. All that it remembers is in its state, which is plain data and goes into the checkpoint. */
export interface IncidentDetector<State = unknown> {
  readonly kinds: readonly string[];
  /** If so, it sees each count after the others, and only once the station has had classes or speeds. */
  readonly needsBreakdowns?: boolean;
  newState(): State;
  start(state: State, station: StationState, config: DetectorConfig): CountHandler;
  describe(incident: OpenIncident): Description;
}

/** What a detector may read of a station's past. */
export interface History extends BaselineRule {
  /** The start of the station's first count. */
  readonly first: Minute;
  /** The station's counts on a day's grid that begin before `until`, summed by slot. */
  baseline(grid: DayGrid, until: Minute): Baseline;
}

/** Where a detector puts what it finds in one day. */
interface DayResults {
  /** A verdict for each cell. Blanks and history are filled in beforehand. */
  readonly verdicts: Uint8Array;
  readonly anomalies: Anomaly[];
}

/** Takes one station's days in time order. Whatever it must remember between days lives in its closure. */
export type DayHandler = (day: DayCounts, results: DayResults) => void;

/** Counts in, verdicts out. A detector is pure: it touches no file, database or clock. */
export interface VerdictDetector {
  start(history: History, settings: VerdictSettings): DayHandler;
}
