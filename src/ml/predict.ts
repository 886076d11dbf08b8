import { type Matrix, sumOf } from './matrix.js';
import type { Bayes, Linear, Predictor } from './model.js';
import { BLOCK_ROWS, type BlockScorer, treeScorer } from './trees/descent.js';

export const linkFor = (classes: number) => (classes === 0 ? 'identity' : classes === 2 ? 'logistic' : 'softmax');

export const scoreCount = (classes: number): number => (classes > 2 ? classes : 1);

export const sigmoid = (score: number): number => 1 / (1 + Math.exp(-score));

/** Turns scores into probabilities, in place. */
export function softmax(scores: Float64Array): void {
  let [max, total] = [Number.NEGATIVE_INFINITY, 0];
  for (let at = 0; at < scores.length; at++) max = Math.max(max, scores[at]!);
  for (let at = 0; at < scores.length; at++) {
    scores[at] = Math.exp(scores[at]! - max);
    total += scores[at]!;
  }
  for (let at = 0; at < scores.length; at++) scores[at]! /= total;
}

type RowScorer = (matrix: Matrix, row: number) => number;

/** A score, and the weights of the flags that a row has set. Those of the flags begin at `first`. */
function withFlags(score: number, { starts, set }: Matrix, row: number, weights: Float64Array, first: number): number {
  let total = score;
  for (let at = starts[row]!; at < starts[row + 1]!; at++) total += weights[first + set[at]!]!;
  return total;
}

const linearScorers = ({ centres, weights, intercepts }: Linear): RowScorer[] =>
  weights.map((coefficients, output) => {
    const [factors, offsets] = [Float64Array.from(coefficients), Float64Array.from(centres)];
    return (matrix, row) => {
      const { width, numbers } = matrix;
      let score = intercepts[output]!;
      for (let at = 0; at < width; at++) score += factors[at]! * (numbers[row * width + at]! - offsets[at]! || 0);
      return withFlags(score, matrix, row, factors, width);
    };
  });

const bayesScorers = ({ classes }: Bayes): RowScorer[] =>
  classes.map(({ prior, means, variances, rates }) => {
    const unflagged = Math.log(prior) + sumOf(rates.map((rate) => Math.log(1 - rate)));
    const [logs, odds] = [variances.map(Math.log), Float64Array.from(rates, (rate) => Math.log(rate / (1 - rate)))];
    return (matrix, row) => {
      const { width, numbers } = matrix;
      let score = unflagged;
      for (let at = 0; at < width; at++)
        score -= ((numbers[row * width + at]! - means[at]!) ** 2 / variances[at]! + logs[at]!) / 2 || 0;
      return withFlags(score, matrix, row, odds, 0);
    };
  });

const rowByRow =
  (scorers: readonly RowScorer[]): BlockScorer =>
  ({ matrix, from, rows }, predicted, size) => {
    for (const [output, score] of scorers.entries())
      for (let row = 0; row < rows; row++) predicted[row * size + output] = score(matrix, from + row);
  };

function linked(score: BlockScorer, link: Linear['link']): BlockScorer {
  if (link === 'identity') return score;
  return (block, predicted, size) => {
    score(block, predicted, size);
    for (let at = 0; at < block.rows * size; at += size)
      if (link === 'softmax') softmax(predicted.subarray(at, at + size));
      else {
        predicted[at + 1] = sigmoid(predicted[at]!);
        predicted[at] = 1 - predicted[at + 1]!;
      }
  };
}

function scorerOf(predictor: Predictor): BlockScorer {
  if (predictor.kind === 'linear') return linked(rowByRow(linearScorers(predictor)), predictor.link);
  if (predictor.kind === 'trees') return linked(treeScorer(predictor), predictor.link);
  if (predictor.kind === 'bayes') return linked(rowByRow(bayesScorers(predictor)), 'softmax');
  const [parts, pairs] = [predictor.parts.map(scorerOf), new Float64Array(2 * BLOCK_ROWS)];
  return (block, predicted, size) => {
    for (const [label, part] of parts.entries()) {
      part(block, pairs, 2);
      // Where every part says no, the classes are equally likely.
      for (let row = 0; row < block.rows; row++) predicted[row * size + label] = Math.max(pairs[2 * row + 1]!, 1e-12);
    }
    for (let from = 0; from < block.rows * size; from += size) {
      let total = 0;
      for (let at = from; at < from + size; at++) total += predicted[at]!;
      for (let at = from; at < from + size; at++) predicted[at]! /= total;
    }
  };
}

/** Gives each row's value; or, row after row, the probability of each class. */
export function compilePredictor(predictor: Predictor, classes: number): (matrix: Matrix) => Float64Array {
  const [score, size] = [scorerOf(predictor), classes || 1];
  return (matrix) => {
    const predicted = new Float64Array(matrix.rows * size);
    for (let from = 0; from < matrix.rows; from += BLOCK_ROWS)
      score({ matrix, from, rows: Math.min(BLOCK_ROWS, matrix.rows - from) }, predicted.subarray(from * size), size);
    return predicted;
  };
}

/** The class of a row's highest probability; the first, in a tie. */
export function argmax(probabilities: Float64Array, row: number, classes: number): number {
  let best = 0;
  for (let at = 1; at < classes; at++)
    if (probabilities[row * classes + at]! > probabilities[row * classes + best]!) best = at;
  return best;
}
