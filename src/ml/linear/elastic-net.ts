import type { Settings, Weighted } from '../learner.js';
import { flagWeightsOf, momentsOf, sumOf } from '../matrix.js';
import type { Linear } from '../model.js';
import { linkFor, scoreCount, sigmoid, softmax } from '../predict.js';
import { minimise, type Objective } from './minimise.js';

export const squaredLoss: Loss = (scores, target) => {
  scores[0]! -= target;
  return scores[0]! ** 2 / 2;
};

export const logisticLoss: Loss = (scores, target) => {
  const against = target === 1 ? -scores[0]! : scores[0]!;
  scores[0] = sigmoid(scores[0]!) - target;
  return Math.max(0, against) + Math.log1p(Math.exp(-Math.abs(against)));
};

export const softmaxLoss: Loss = (scores, target) => {
  softmax(scores);
  const share = scores[target]!;
  scores[target]! -= 1;
  return -Math.log(share);
};

export const squaredHingeLoss: Loss = (scores, target) => {
  const side = 2 * target - 1;
  const shortfall = Math.max(0, 1 - side * scores[0]!);
  scores[0] = -2 * side * shortfall;
  return shortfall * shortfall;
};

/** Gives one row's loss, and replaces each of its scores by the loss's slope there. */
type Loss = (scores: Float64Array, target: number) => number;

export const ELASTIC_NET = {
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
export function elasticNet(examples: Weighted, loss: Loss, { penalty, lasso }: Settings<'penalty' | 'lasso'>): Linear {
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
