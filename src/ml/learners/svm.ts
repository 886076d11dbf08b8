import { learner } from '../learner.js';
import { ELASTIC_NET, elasticNet, logisticLoss, squaredHingeLoss } from '../linear/elastic-net.js';
import { minimise } from '../linear/minimise.js';
import { compilePredictor } from '../predict.js';

/** The factor that best turns margins into log-odds. It moves no row across the boundary. */
function oddsPerMargin(margins: Float64Array, targets: Float64Array, weights: Float64Array): number {
  const score = new Float64Array(1);
  const [factor = 0] = minimise(
    ([factor = 0], gradient) => {
      // A little ridge keeps it finite where the classes do not overlap.
      let value = factor ** 2 / 2;
      gradient[0] = factor;
      for (let row = 0; row < margins.length; row++) {
        score[0] = factor * margins[row]!;
        value += weights[row]! * logisticLoss(score, targets[row]!);
        gradient[0] += weights[row]! * score[0] * margins[row]!;
      }
      return value;
    },
    Float64Array.of(0),
    Float64Array.of(margins.length),
  );
  return factor > 0 ? factor : 1;
}

/** A linear support vector machine, with the squared hinge loss. */
export const svm = learner({
  tasks: ['classification'],
  isBinary: true,
  ...ELASTIC_NET,
  fit(examples, settings) {
    const plane = elasticNet(examples, squaredHingeLoss, settings);
    const margins = compilePredictor({ ...plane, link: 'identity' }, 0)(examples.matrix);
    const factor = oddsPerMargin(margins, examples.targets, examples.weights);
    const scaled = (values: readonly number[]) => values.map((value) => value * factor);
    return { ...plane, weights: plane.weights.map(scaled), intercepts: scaled(plane.intercepts) };
  },
});
