import { learner, type Settings, type Weighted } from '../learner.js';
import { flagWeightsOf, momentsOf, sumOf } from '../matrix.js';
import { minimise, type Objective } from '../minimise.js';
import type { Linear } from '../model.js';
import { compilePredictor, linkFor, scoreCount, sigmoid, softmax } from '../predict.js';

/** Gives one row's loss, and replaces each of its scores by the loss's slope there. */
type Loss = (scores: Float64Array, target: number) => number;

const squaredLoss: Loss = (scores, target) => {
  scores[0]! -= target;
  return scores[0]! ** 2 / 2;
};

const logisticLoss: Loss = (scores, target) => {
  const against = target === 1 ? -scores[0]! : scores[0]!;
  scores[0] = sigmoid(scores[0]!) - target;
  return Math.max(0, against) + Math.log1p(Math.exp(-Math.abs(against)));
};

const softmaxLoss: Loss = (scores, target) => {
  softmax(scores);
  const share = scores[target]!;
  scores[target]! -= 1;
  return -Math.log(share);
};

const squaredHingeLoss: Loss = (scores, target) => {
  const side = 2 * target - 1;
  const shortfall = Math.max(0, 1 - side * scores[0]!);
  scores[0] = -2 * side * shortfall;
  return shortfall * shortfall;
};

const ELASTIC_NET = {
  settings: { penalty: { defaultValue: 0.001, min: 0, max: 1e6 }, lasso: { defaultValue: 0, min: 0, max: 1 } },
  grid: { penalty: [0.0001, 0.001, 0.01], lasso: [0, 0.5] },
};

/** The mean loss. A point holds, for each score, the weights of the features and then the intercept. */
function meanLoss({ matrix, targets, weights, classes }: Weighted, centres: Float64Array, loss: Loss): Objective {
  const { rows, width, numbers, flags, starts, set } = matrix;
  const [length, total] = [width + flags + 1, sumOf(weights)];
  const [centred, scores] = [new Float64Array(width), new Float64Array(scoreCount(classes))];
  return (point, gradient) => {
    let sum = 0;
    for (let row = 0; row < rows; row++) {
      const from = starts[row]!;
      const until = starts[row + 1]!;
      for (let at = 0; at < width; at++) centred[at] = numbers[row * width + at]! - centres[at]! || 0;
      for (let output = 0, base = 0; output < scores.length; output++, base += length) {
        let score = point[base + length - 1]!;
        for (let at = 0; at < width; at++) score += point[base + at]! * centred[at]!;
        for (let at = from; at < until; at++) score += point[base + width + set[at]!]!;
        scores[output] = score;
      }
      const share = weights[row]! / total;
      sum += share * loss(scores, targets[row]!);
      for (let output = 0, base = 0; output < scores.length; output++, base += length) {
        const slope = share * scores[output]!;
        gradient[base + length - 1]! += slope;
        for (let at = 0; at < width; at++) gradient[base + at]! += slope * centred[at]!;
        for (let at = from; at < until; at++) gradient[base + width + set[at]!]! += slope;
      }
    }
    return sum;
  };
}

/** Minimises the mean loss plus `penalty · (lasso · |w| + (1 − lasso) · w² / 2)`. Intercepts go free. */
function elasticNet(examples: Weighted, loss: Loss, { penalty, lasso }: Settings<'penalty' | 'lasso'>): Linear {
  const { matrix, weights, classes } = examples;
  const [{ means, variances }, total] = [momentsOf(matrix, weights), sumOf(weights)];
  const squares = [...variances, ...flagWeightsOf(matrix, weights).map((set) => set / total), 1];
  const [length, outputs] = [squares.length, scoreCount(classes)];
  const penalties = new Float64Array(length * outputs).map((_, at) => ((at + 1) % length === 0 ? 0 : penalty));
  const ridge = penalties.map((factor) => factor * (1 - lasso));
  const smooth = meanLoss(examples, means, loss);
  const best = minimise(
    (point, gradient) => {
      let value = smooth(point, gradient);
      for (let at = 0; at < point.length; at++) {
        value += (ridge[at]! * point[at]! ** 2) / 2;
        gradient[at]! += ridge[at]! * point[at]!;
      }
      return value;
    },
    penalties.map((factor) => factor * lasso),
    ridge.map((factor, at) => factor + squares[at % length]! || 1),
  );
  const rows = Array.from({ length: outputs }, (_, output) => [
    ...best.subarray(output * length, (output + 1) * length),
  ]);
  const intercepts = rows.map((row) => row.pop()!);
  return { kind: 'linear', link: linkFor(classes), centres: [...means], weights: rows, intercepts };
}

export const logistic = learner({
  tasks: ['classification'],
  ...ELASTIC_NET,
  fit: (examples, settings) => elasticNet(examples, examples.classes > 2 ? softmaxLoss : logisticLoss, settings),
});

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

export const linear = learner({
  tasks: ['regression'],
  ...ELASTIC_NET,
  fit: (examples, settings) => elasticNet(examples, squaredLoss, settings),
});
