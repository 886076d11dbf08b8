import { PRIOR_WEIGHTS } from './features.js';

const PRIOR = Object.values(PRIOR_WEIGHTS);
const SIZE = PRIOR.length;
/** The prior weights count for so many hours in which a feature was as large as a typical error. */
const PRIOR_HOURS = 60;
const MEMORY_DAYS = 500;

/** Weighs the features by an online regression of least absolute error, drawn towards the prior weights. */
export class OnlineRegression {
  private readonly weights = Float64Array.from(PRIOR);
  /** The normal equations of the error that the prior weights leave. The last column is their right-hand side. */
  private readonly sums = Array.from({ length: SIZE }, () => new Float64Array(SIZE + 1));

  predict(values: readonly number[], weights: ArrayLike<number> = this.weights): number {
    let sum = 0;
    for (let at = 0; at < SIZE; at++) sum += weights[at]! * values[at]!;
    return sum;
  }

  /** `excess` is the count less its usual volume, `scale` a typical error, and `share` the count's part of an hour. */
  learn(values: readonly number[], excess: number, scale: number, share: number): void {
    // Dividing a squared error by its size makes it an absolute one.
    const weight = share / (scale * Math.max(Math.abs(excess - this.predict(values)), scale / 2));
    const left = excess - this.predict(values, PRIOR);
    for (let row = 0; row < SIZE; row++) {
      const [sums, feature] = [this.sums[row]!, weight * values[row]!];
      if (feature === 0) continue;
      for (let column = 0; column < SIZE; column++) sums[column]! += feature * values[column]!;
      sums[SIZE]! += feature * left;
    }
  }

  /** Brings the weights up to date, once a day. Gauss-Seidel converges in a few sweeps, since it starts from yesterday's. */
  refit(): void {
    const { weights } = this;
    for (const sums of this.sums) for (let at = 0; at <= SIZE; at++) sums[at]! *= 1 - 1 / MEMORY_DAYS;
    for (let sweep = 0; sweep < 4; sweep++)
      for (let row = 0; row < SIZE; row++) {
        const sums = this.sums[row]!;
        let left = sums[SIZE]!;
        for (let at = 0; at < SIZE; at++) if (at !== row) left -= sums[at]! * (weights[at]! - PRIOR[at]!);
        weights[row] = PRIOR[row]! + left / (sums[row]! + PRIOR_HOURS);
      }
  }
}
