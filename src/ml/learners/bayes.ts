import { learner } from '../learner.js';
import { flagWeightsOf, momentsOf, sumOf } from '../matrix.js';

/** No class's variance is less than this share of the whole's, so that a constant within a class rules nothing out. */
const VARIANCE_FLOOR = 1e-3;

/** Naive Bayes: within a class, each number is normal and each flag a coin. A missing number has no say. */
export const bayes = learner({
  tasks: ['classification'],
  settings: { smoothing: { usual: 1, least: 1e-6, most: 1e6 } },
  grid: { smoothing: [0.1, 1, 10] },
  fit({ matrix, targets, classes, weights }, { smoothing }) {
    const [overall, all] = [momentsOf(matrix, weights).variances, sumOf(weights)];
    return {
      kind: 'bayes',
      classes: Array.from({ length: classes }, (_, label) => {
        const own = weights.map((weight, row) => (targets[row] === label ? weight : 0));
        const [total, { means, variances }] = [sumOf(own), momentsOf(matrix, own)];
        return {
          prior: total / all,
          means: [...means],
          variances: [...variances].map((variance, at) => Math.max(variance, VARIANCE_FLOOR * overall[at]!) || 1),
          rates: [...flagWeightsOf(matrix, own)].map((set) => (set + smoothing) / (total + 2 * smoothing)),
        };
      }),
    };
  },
});
