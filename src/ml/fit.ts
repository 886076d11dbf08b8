import type { LearnerName } from './constants.js';
import { classTotals, type Examples, type Learner, type OnProgress, type Settings } from './learner.js';
import { bayes } from './learners/bayes.js';
import { linear, logistic, svm } from './learners/linear.js';
import { boosting, forest, tree } from './learners/trees.js';
import { sumOf, tabulate } from './matrix.js';
import type { Predictor } from './model.js';
import { seeded } from './random.js';

export const LEARNERS: Record<LearnerName, Learner> = { linear, logistic, svm, bayes, tree, forest, boosting };

/** All that decides a fit, given its examples. */
export interface FitConfig {
  readonly learner: LearnerName;
  /** Those left out have their defaults. */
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

/** With the defaults filled in. */
export function settingsOf(learner: LearnerName, given: Settings): Settings {
  const declared = Object.entries(LEARNERS[learner].settings);
  return Object.fromEntries(declared.map(([name, { defaultValue }]) => [name, given[name] ?? defaultValue]));
}

export function fit(examples: Examples, config: FitConfig, onProgress: OnProgress = () => {}): Predictor {
  const [learner, random, { classes }] = [LEARNERS[config.learner], seeded(config.seed), examples];
  const settings = settingsOf(config.learner, config.settings);
  const fitOne = (part: Examples, report: OnProgress) =>
    learner.fit({ ...part, weights: weightsOf(part, config.balanced) }, settings, random, report);
  if (classes <= 2 || !(config.oneVsRest || learner.isBinary)) return fitOne(examples, onProgress);
  const parts = Array.from({ length: classes }, (_, label) => {
    const targets = examples.targets.map((target) => +(target === label));
    return fitOne({ ...examples, classes: 2, targets }, (share) => onProgress((label + share) / classes));
  });
  return { kind: 'one-vs-rest', parts };
}

/** The prediction with no features: the mean, or the share of each class. */
export function baselineOf(examples: Examples): number[] {
  const { targets, classes } = examples;
  return (classes === 0 ? [sumOf(targets)] : [...classTotals(examples)]).map((total) => total / targets.length);
}

/** The baseline, repeated as each row's prediction. */
export const baselinePredictions = (baseline: readonly number[], rows: number): Float64Array =>
  tabulate(rows * baseline.length, (at) => baseline[at % baseline.length]!);
