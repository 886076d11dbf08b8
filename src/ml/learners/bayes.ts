import { learner } from '../learner.js';
import { flagWeightsOf, momentsOf, sumOf } from '../matrix.js';

/** No class's variance is less than this share of the whole's, so that a constant within a class rules nothing out. */
const VARIANCE_FLOOR = 1e-3;

/** Naive Bayes: within a class, each number is Gaussian and each flag Bernoulli. A missing number is ignored. */
export const bayes = learner({
  tasks: ['classification'],
  settings: { smoothing: { defaultValue: 1, min: 1e-6, max: 1e6 } },
  grid: { smoothing: [0.1, 1, 10] },
  fit({ matrix, targets, classes, weights }, { smoothing }) {
    const [overall, all] = [momentsOf(matrix, weights).variances, sumOf(weights)];
    return {
      kind: 'bayes',
      classes: Array.from({ length: classes }, (_, label) => {
        const classWeights = weights.map((weight, row) => (targets[row] === label ? weight : 0));
        const [total, { means, variances }] = [sumOf(classWeights), momentsOf(matrix, classWeights)];
        return {
          prior: total / all,
          means: [...means],
          variances: [...variances].map((variance, at) => Math.max(variance, VARIANCE_FLOOR * overall[at]!) || 1),
          rates: [...flagWeightsOf(matrix, classWeights)].map((set) => (set + smoothing) / (total + 2 * smoothing)),
        };
      }),
    };
  },
});
