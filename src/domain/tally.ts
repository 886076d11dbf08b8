import { Verdict } from './verdict.js';

/** How many counts got each verdict. */
export interface Tally {
  readonly history: number;
  readonly anomalies: number;
  readonly normal: number;
  readonly unscored: number;
  /** Of the anomalies and normal counts, those judged on fewer than FEW_SAMPLES samples. */
  readonly fewSamples: number;
  /** Of those, the ones judged on exactly two. */
  readonly twoSamples: number;
  /** Of the anomalies, those judged on fewer than FEW_SAMPLES samples. */
  readonly fewSampleAnomalies: number;
  /** Of the unscored, those whose station had no history. */
  readonly noHistory: number;
  /** Of the unscored, those whose station had history only at another interval. */
  readonly otherInterval: number;
  /** Of the unscored, those of a period that `--resample` could not sum. */
  readonly partPeriod: number;
  /** Counts with no verdict of their own, because `--resample` judged the sum that they are in. */
  readonly summed: number;
}

/** `byCode[code]` is the number of cells with that verdict. */
export function tallyOf(byCode: ArrayLike<number>): Tally {
  const sum = (...codes: number[]) => codes.reduce((total, code) => total + (byCode[code] ?? 0), 0);
  return {
    history: sum(Verdict.history),
    anomalies: sum(Verdict.anomaly, Verdict.anomalyOnFew, Verdict.anomalyOnTwo),
    normal: sum(Verdict.normal, Verdict.normalOnFew, Verdict.normalOnTwo),
    unscored: sum(Verdict.thinSlot, Verdict.noHistory, Verdict.otherInterval, Verdict.partPeriod),
    fewSamples: sum(Verdict.normalOnFew, Verdict.anomalyOnFew, Verdict.normalOnTwo, Verdict.anomalyOnTwo),
    twoSamples: sum(Verdict.normalOnTwo, Verdict.anomalyOnTwo),
    fewSampleAnomalies: sum(Verdict.anomalyOnFew, Verdict.anomalyOnTwo),
    noHistory: sum(Verdict.noHistory),
    otherInterval: sum(Verdict.otherInterval),
    partPeriod: sum(Verdict.partPeriod),
    summed: sum(Verdict.summed),
  };
}

const TALLY_FIELDS = Object.keys(tallyOf([])) as (keyof Tally)[];

/** The sum of some tallies, and nothing else that they carry. */
export function sumTallies(tallies: readonly Tally[]): Tally {
  const total = { ...tallyOf([]) };
  for (const tally of tallies) for (const field of TALLY_FIELDS) total[field] += tally[field];
  return total;
}

export const countsOf = ({ history, anomalies, normal, unscored, summed }: Tally): number =>
  history + anomalies + normal + unscored + summed;

/** Of the counts that could be judged. Null when none could. */
export const anomalyPercent = ({ anomalies, normal }: Tally): number | null =>
  anomalies + normal === 0 ? null : (100 * anomalies) / (anomalies + normal);
