import type { Count, DayGrid } from './day-counts.js';
import { KINDS } from './incident.js';

/** What became of one cell, and on what evidence. These numbers are stored: add to them, never change them. */
export const Verdict = {
  blank: 0,
  history: 1,
  normal: 2,
  anomaly: 3,
  normalOnFew: 4,
  anomalyOnFew: 5,
  normalOnTwo: 6,
  anomalyOnTwo: 7,
  /** Unscored: its slot has too few samples. */
  thinSlot: 8,
  /** Unscored: the station has no history at all. */
  noHistory: 9,
  /** Unscored: the station has history, but none on this interval's grid. */
  otherInterval: 10,
  /** Unscored: with `--resample`, the rest of its period is missing. */
  partPeriod: 11,
  /** With `--resample`, it is in a sum whose verdict the period's last count carries. */
  summed: 12,
} as const;

export const VERDICT_CODES = Object.keys(Verdict).length;

/** Below this many samples, mean ± 2 sd flags more than a tenth of perfectly normal counts. */
export const FEW_SAMPLES = 8;

export function scoredVerdict(isAnomaly: boolean, samples: number): number {
  if (samples >= FEW_SAMPLES) return isAnomaly ? Verdict.anomaly : Verdict.normal;
  if (samples > 2) return isAnomaly ? Verdict.anomalyOnFew : Verdict.normalOnFew;
  return isAnomaly ? Verdict.anomalyOnTwo : Verdict.normalOnTwo;
}

export type VerdictName = 'history' | 'anomaly' | 'normal' | 'unscored';

/** Not for `summed`, which is no verdict of its own. */
export function verdictName(code: number): VerdictName {
  if (code === Verdict.history) return 'history';
  if (code >= Verdict.thinSlot) return 'unscored';
  return code % 2 === 1 ? 'anomaly' : 'normal';
}

export interface DayVerdicts extends DayGrid {
  readonly verdicts: Uint8Array;
  /** The sum of the day's volumes. */
  readonly volume: number;
}

export interface Anomaly extends Count {
  readonly samples: number;
  readonly mean: number;
  readonly stddev: number;
}

/** The settings that shape verdicts. They are remembered with the state. */
export interface VerdictSettings {
  readonly sigma: number;
  readonly minSamples: number;
  readonly detectors: readonly string[];
  readonly holidays: string | null;
  /** The user's own: `2024-07-05`, or for every year `12-26`. */
  readonly holidayDates: readonly string[];
  readonly sensitivity: number;
  /** The absolute paths of the user's own detectors. */
  readonly detectorModules: readonly string[];
  /** The minutes of the periods whose sums are judged, or 0. */
  readonly resample: number;
}

export const findsIncidents = ({ detectors, detectorModules }: VerdictSettings): boolean =>
  detectors.some((name) => name !== 'sigma') || detectorModules.length > 0;

/** The settings that shape ids and times. They are fixed once counts are stored. */
export interface IdentitySettings {
  readonly byPoint: boolean;
  readonly timezone: string | null;
}

export type StateSettings = VerdictSettings & IdentitySettings;

export const DEFAULT_SETTINGS: StateSettings = {
  sigma: 2,
  minSamples: 2,
  detectors: ['sigma', ...KINDS],
  holidays: null,
  holidayDates: [],
  sensitivity: 1,
  detectorModules: [],
  resample: 0,
  byPoint: false,
  timezone: null,
};
