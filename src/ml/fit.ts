import { classTotals, type Examples, type OnProgress, type Settings } from './learner.js';
import { sumOf } from './matrix.js';
import type { LearnerName } from './names.js';
import type { Predictor } from './predictor.js';
import { seeded } from './random.js';
import { LEARNERS } from './registry.js';

/** All that decides a fit, given its examples. */
export interface Plan {
  readonly learner: LearnerName;
  /** Those left out have their usual values. */
  readonly settings: Settings;
  /** Every class weighs the same in all, however rare it is. */
  readonly balanced: boolean;
  readonly oneVsRest: boolean;
  readonly seed: number;
}

function weightsOf(examples: Examples, balanced: boolean): Float64Array {
  const { targets, classes } = examples;
  if (!balanced || classes === 0) return new Float64Array(targets.length).fill(1);
  const totals = classTotals(examples);
  const present = totals.filter((total) => total > 0).length;
  return targets.map((label) => targets.length / (present * totals[label]!));
}

/** All of a learner's settings. */
export const settingsOf = ({ learner, settings }: Pick<Plan, 'learner' | 'settings'>): Settings =>
  Object.fromEntries(
    Object.entries(LEARNERS[learner].settings).map(([name, { usual }]) => [name, settings[name] ?? usual]),
  );

export function fit(examples: Examples, plan: Plan, onProgress: OnProgress = () => {}): Predictor {
  const [learner, random, { classes }] = [LEARNERS[plan.learner], seeded(plan.seed), examples];
  const fitOne = (own: Examples, tell: OnProgress) =>
    learner.fit({ ...own, weights: weightsOf(own, plan.balanced) }, settingsOf(plan), random, tell);
  if (classes <= 2 || !(plan.oneVsRest || learner.isBinary)) return fitOne(examples, onProgress);
  const parts = Array.from({ length: classes }, (_, label) => {
    const targets = examples.targets.map((target) => +(target === label));
    return fitOne({ ...examples, classes: 2, targets }, (share) => onProgress((label + share) / classes));
  });
  return { kind: 'one-vs-rest', parts };
}

/** What can be said with no features: the mean, or the share of each class. */
export function baselineOf(examples: Examples): number[] {
  const { targets, classes } = examples;
  return (classes === 0 ? [sumOf(targets)] : [...classTotals(examples)]).map((total) => total / targets.length);
}

/** A baseline as the answers for so many rows. */
export const repeated = (baseline: readonly number[], rows: number): Float64Array =>
  new Float64Array(rows * baseline.length).map((_, at) => baseline[at % baseline.length]!);
