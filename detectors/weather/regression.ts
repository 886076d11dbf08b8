/** A Bayesian linear regression that learns one observation at a time. It is plain data. */
export interface Regression {
  readonly weights: Float64Array;
  /** Of the weights, row by row. */
  readonly covariance: Float64Array;
}

/** The weights begin at 0, each with a standard deviation. */
export function newRegression(spreads: readonly number[]): Regression {
  const size = spreads.length;
  const covariance = new Float64Array(size * size);
  for (const [at, spread] of spreads.entries()) covariance[at * size + at] = spread ** 2;
  return { weights: new Float64Array(size), covariance };
}

export function dot(a: ArrayLike<number>, b: ArrayLike<number>): number {
  let sum = 0;
  for (let at = 0; at < a.length; at++) sum += a[at]! * b[at]!;
  return sum;
}

/** The covariance times some inputs. Its dot product with them is the variance of their prediction. */
export function spreadOf({ covariance }: Regression, inputs: Float64Array): Float64Array {
  const size = inputs.length;
  const spread = new Float64Array(size);
  for (let row = 0; row < size; row++) {
    const input = inputs[row]!;
    if (input !== 0) for (let at = 0; at < size; at++) spread[at]! += input * covariance[row * size + at]!;
  }
  return spread;
}

/** Adds one observation that lay `error` from its prediction. `varianceOf` gives its noise, from the prediction's variance. */
export function observe(
  regression: Regression,
  inputs: Float64Array,
  error: number,
  varianceOf: (uncertainty: number) => number,
): void {
  const { weights, covariance } = regression;
  const size = inputs.length;
  const spread = spreadOf(regression, inputs);
  const uncertainty = dot(spread, inputs);
  const total = uncertainty + varianceOf(uncertainty);
  for (let row = 0; row < size; row++) {
    const gain = spread[row]! / total;
    if (gain === 0) continue;
    weights[row]! += gain * error;
    for (let at = 0, cell = row * size; at < size; at++, cell++) covariance[cell]! -= gain * spread[at]!;
  }
}
