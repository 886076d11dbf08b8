import { fit } from '../../src/ml/fit.js';
import { compilePredictor } from '../../src/ml/predict.js';
import { seeded } from '../../src/ml/random.js';

/** `flagged` lists each row's flags. */
export function matrixOf(rows, flags = 0, flagged = rows.map(() => [])) {
  const starts = [0];
  for (const own of flagged) starts.push(starts.at(-1) + own.length);
  return {
    rows: rows.length,
    width: rows[0].length,
    numbers: Float32Array.from(rows.flat()),
    flags,
    starts: Uint32Array.from(starts),
    set: Uint32Array.from(flagged.flat()),
  };
}

/** Fits, and gives the predictor with a function from rows to its answers. */
export function learned(learner, matrix, targets, { classes = 0, settings = {}, ...rest } = {}) {
  const plan = { learner, settings, balanced: false, oneVsRest: false, seed: 1, ...rest };
  const predictor = fit({ matrix, targets: Float64Array.from(targets), classes }, plan);
  return { predictor, answers: (...given) => [...compilePredictor(predictor, classes)(matrixOf(...given))] };
}

export function randomRows(rows, width, seed = 1) {
  const random = seeded(seed);
  return Array.from({ length: rows }, () => Array.from({ length: width }, () => Math.fround(2 * random() - 1)));
}

export const times = (amount, item) => new Array(amount).fill(item);
