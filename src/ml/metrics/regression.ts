import { sumOf } from '../matrix.js';

export interface RegressionScores {
  readonly rmse: number;
  readonly mae: number;
  /** Null where the actual values are all the same. */
  readonly r2: number | null;
  /** In percent, over the rows whose actual value is not 0. Null if there are none. */
  readonly mape: number | null;
}

export function regressionScores(actual: Float64Array, predicted: Float64Array): RegressionScores {
  const mean = sumOf(actual) / actual.length;
  let [squares, distances, spread, shares, nonZero] = [0, 0, 0, 0, 0];
  for (let row = 0; row < actual.length; row++) {
    const value = actual[row]!;
    const error = Math.abs(predicted[row]! - value);
    squares += error * error;
    distances += error;
    spread += (value - mean) ** 2;
    if (value === 0) continue;
    shares += error / Math.abs(value);
    nonZero++;
  }
  return {
    rmse: Math.sqrt(squares / actual.length),
    mae: distances / actual.length,
    r2: actual.every((value) => value === actual[0]) ? null : 1 - squares / spread,
    mape: nonZero === 0 ? null : (100 * shares) / nonZero,
  };
}
