import { type ClassificationScores, classificationScores } from './classification.js';
import { type RegressionScores, regressionScores } from './regression.js';

export type Scores = RegressionScores | ClassificationScores;

/** Those by which learners can be ranked. The first is the usual one. */
export const METRICS = {
  regression: ['rmse', 'mae'],
  classification: ['accuracy', 'weightedF1', 'macroF1', 'auc'],
} as const;
export type Metric = (typeof METRICS)[keyof typeof METRICS][number];

export const scoresOf = (actual: Float64Array, answers: Float64Array, classes: number): Scores =>
  classes === 0 ? regressionScores(actual, answers) : classificationScores(actual, answers, classes);

/** An area that cannot be measured counts as that of a guess. */
export const metricIn = (scores: Partial<Record<Metric, number | null>>, metric: Metric): number =>
  scores[metric] ?? 0.5;

/** By how much one value of a metric is better than another. */
export const advantage = (metric: Metric, value: number, other: number): number =>
  metric === 'rmse' || metric === 'mae' ? other - value : value - other;
