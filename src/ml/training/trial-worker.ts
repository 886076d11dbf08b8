import type { Metric } from '../constants.js';
import { type FitConfig, fit } from '../fit.js';
import type { Examples } from '../learner.js';
import { metricIn, scoresOf } from '../metrics.js';
import { compilePredictor } from '../predict.js';

/** One learner's settings on one fold of a cross-validation. It carries its seed, so any thread gives the same score. */
export interface Trial {
  readonly config: FitConfig;
  readonly trainSet: Examples;
  readonly testSet: Examples;
  readonly metric: Metric;
}

export default function runTrial({ config, trainSet, testSet, metric }: Trial): number {
  const predicted = compilePredictor(fit(trainSet, config), testSet.classes)(testSet.matrix);
  return metricIn(scoresOf(testSet.targets, predicted, testSet.classes), metric);
}
