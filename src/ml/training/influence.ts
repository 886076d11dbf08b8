import { baselineOf, fit, repeated } from '../fit.js';
import type { Examples } from '../learner.js';
import type { Matrix } from '../matrix.js';
import { predicting } from '../predict.js';
import { atMost, draw, type Random } from '../random.js';
import type { Prepared } from './prepared.js';
import { foldsOf } from './split.js';

/** Enough to rank features by, whatever the size of the table. */
const SAMPLE_ROWS = 5000;

/** The mean squared error; of class probabilities, which is the Brier score. Unlike accuracy, it feels small changes. */
function squaredError({ targets, classes }: Examples, answers: Float64Array): number {
  let total = 0;
  for (let at = 0; at < answers.length; at++)
    total +=
      (answers[at]! - (classes === 0 ? targets[at]! : Number(targets[Math.floor(at / classes)] === at % classes))) ** 2;
  return total / targets.length;
}

export interface Influence {
  readonly feature: string;
  /** From 0 to 1. */
  readonly share: number;
}

const largestFirst = (all: Influence[]) => all.sort((a, b) => b.share - a.share);

/** How much worse the answers get when one feature is shuffled among the rows, as a share of that for all features. */
export function importanceOf(
  features: readonly string[],
  { examples }: Prepared,
  held: Int32Array,
  predict: (matrix: Matrix) => Float64Array,
  random: Random,
): Influence[] {
  const rows = atMost(held, SAMPLE_ROWS, random);
  const shuffled = draw(rows.slice(), rows.length, random);
  const errorWith = (changed?: string) => {
    const own = examples(rows, (feature) => (feature === changed ? shuffled : rows));
    return squaredError(own, predict(own.matrix));
  };
  const plain = errorWith();
  const rises = features.map((feature) => Math.max(0, errorWith(feature) - plain));
  const total = rises.reduce((sum, rise) => sum + rise, 0);
  return largestFirst(features.map((feature, at) => ({ feature, share: rises[at]! / total || 0 })));
}

const PROBE = {
  learner: 'tree',
  settings: { leaves: 32, depth: 32, leafRows: 5 },
  balanced: false,
  oneVsRest: false,
} as const;

/** The share of the baseline's squared error that a small tree removes with one feature alone, on rows new to it. */
export function strengthsOf(features: readonly string[], { examples }: Prepared, rows: Int32Array, random: Random) {
  const folds = foldsOf(atMost(rows, 4 * SAMPLE_ROWS, random), 2, undefined, random);
  const strengthOf = (feature: string) => {
    const alone = (own: Int32Array) => examples(own, (other) => (other === feature ? own : undefined));
    let [error, usual] = [0, 0];
    for (const parting of folds) {
      const [fitted, held] = [alone(parting.fitted), alone(parting.held)];
      error += squaredError(held, predicting(fit(fitted, { ...PROBE, seed: 0 }), held.classes)(held.matrix));
      usual += squaredError(held, repeated(baselineOf(fitted), held.matrix.rows));
    }
    return Math.max(0, 1 - error / usual || 0);
  };
  return largestFirst(features.map((feature) => ({ feature, share: strengthOf(feature) })));
}
