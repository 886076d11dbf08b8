import { fit, type Plan } from './fit.js';
import type { Examples } from './learner.js';
import { type Metric, metricIn, scoresOf } from './metrics/scores.js';
import { predicting } from './predict.js';

export interface Fold {
  readonly fitted: Examples;
  readonly held: Examples;
}

/** One plan on one fold of a cross-validation. */
export interface Trial {
  readonly plan: Plan;
  readonly fold: number;
  readonly metric: Metric;
}

export function runTrial(folds: readonly Fold[], { plan, fold, metric }: Trial): number {
  const { fitted, held } = folds[fold]!;
  const answers = predicting(fit(fitted, plan), held.classes)(held.matrix);
  return metricIn(scoresOf(held.targets, answers, held.classes), metric);
}
