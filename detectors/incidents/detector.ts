import type { Cause, Period, Severity } from '../../src/domain/incident.js';
import type { Minute } from '../../src/domain/time.js';
import type { WeatherEffect, WeatherOn } from '../../src/domain/weather.js';
import type { OpenIncident } from './open-incidents.js';
import type { StationState } from './station-state.js';

/** What the detectors are told of a station, apart from its counts. */
export interface Setting {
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
export interface Outlook {
  weatherEffects: readonly WeatherEffect[] | null;
  /** If it counts without a break: when it has, and the length of its latest count. */
  feed: (Period & { readonly minutes: number }) | null;
}

/** One detector at work on one station. */
export interface Watch {
  /** Before a day's first count. `follows` says whether the scene still has the day before. */
  day?(follows: boolean): void;
  /** Takes the count at an index of the scene, and opens, extends or closes cases in its docket. */
  readonly count: (at: number) => void;
  conclude?(outlook: Outlook): void;
}

/** Counts in, cases out. All that it remembers is in its state, which is plain data and goes into the checkpoint. */
export interface IncidentDetector<State = unknown> {
  readonly kinds: readonly string[];
  newState(): State;
  watch(state: State, scene: StationState, setting: Setting): Watch;
  describe(known: OpenIncident): Description;
}
