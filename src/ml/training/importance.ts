import { baselineOf, baselinePredictions, fit } from '../fit.js';
import type { Examples } from '../learner.js';
import { type Matrix, sumOf } from '../matrix.js';
import type { FeatureShare } from '../model.js';
import { compilePredictor } from '../predict.js';
import { draw, type Random, sampleRows } from '../random.js';
import type { EncodedDataset } from './dataset.js';
import { foldsOf } from './split.js';

/** Enough to rank features by, whatever the size of the table. */
const SAMPLE_ROWS = 5000;

/** The mean squared error; of class probabilities, which is the Brier score. Unlike accuracy, it feels small changes. */
function squaredError({ targets, classes }: Examples, predicted: Float64Array): number {
  let total = 0;
  for (let at = 0; at < predicted.length; at++)
    total +=
      (predicted[at]! - (classes === 0 ? targets[at]! : Number(targets[Math.floor(at / classes)] === at % classes))) **
      2;
  return total / targets.length;
}

const largestFirst = (all: FeatureShare[]) => all.sort((a, b) => b.share - a.share);

/** How much worse the predictions get when one feature is shuffled among the rows, as a share of that for all features. */
export function importanceOf(
  features: readonly string[],
  { examples }: EncodedDataset,
  testSet: Int32Array,
  predict: (matrix: Matrix) => Float64Array,
  random: Random,
): FeatureShare[] {
  const rows = sampleRows(testSet, SAMPLE_ROWS, random);
  const shuffled = draw(rows.slice(), rows.length, random);
  const errorWith = (changed?: string) => {
    const permuted = examples(rows, (feature) => (feature === changed ? shuffled : rows));
    return squaredError(permuted, predict(permuted.matrix));
  };
  const baseError = errorWith();
  const rises = features.map((feature) => Math.max(0, errorWith(feature) - baseError));
  const total = sumOf(rises);
  return largestFirst(features.map((feature, at) => ({ feature, share: rises[at]! / total || 0 })));
}

const PROBE = {
  learner: 'tree',
  settings: { leaves: 32, depth: 32, leafRows: 5 },
  balanced: false,
  oneVsRest: false,
} as const;

/** The share of the baseline's squared error that a small tree removes with one feature alone, on rows new to it. */
export function singleFeatureShares(
  features: readonly string[],
  { examples }: EncodedDataset,
  rows: Int32Array,
  random: Random,
) {
  const folds = foldsOf(sampleRows(rows, 4 * SAMPLE_ROWS, random), 2, undefined, random);
  const shareOf = (feature: string) => {
    const alone = (subset: Int32Array) => examples(subset, (other) => (other === feature ? subset : undefined));
    let [error, baselineError] = [0, 0];
    for (const holdout of folds) {
      const [trainSet, testSet] = [alone(holdout.trainSet), alone(holdout.testSet)];
      error += squaredError(
        testSet,
        compilePredictor(fit(trainSet, { ...PROBE, seed: 0 }), testSet.classes)(testSet.matrix),
      );
      baselineError += squaredError(testSet, baselinePredictions(baselineOf(trainSet), testSet.matrix.rows));
    }
    return Math.max(0, 1 - error / baselineError || 0);
  };
  return largestFirst(features.map((feature) => ({ feature, share: shareOf(feature) })));
}
