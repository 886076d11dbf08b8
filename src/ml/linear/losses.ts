import { sigmoid, softmax } from '../predictor.js';
import type { Loss } from './elastic-net.js';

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
