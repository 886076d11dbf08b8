// The one-class SVM of Schölkopf and others, with a Gaussian kernel, trained by sequential minimal optimisation.

export interface OneClassModel {
  /** The support vectors, and their weights, which add up to 1. */
  readonly vectors: readonly (readonly number[])[];
  readonly weights: readonly number[];
  /** The kernel sum on the boundary. */
  readonly rho: number;
}

const TOLERANCE = 1e-4;
const MAX_STEPS = 20_000;

/** Scale the points so that 1 is the kernel's width. */
function kernel(a: readonly number[], b: readonly number[]): number {
  let square = 0;
  for (let at = 0; at < a.length; at++) square += (a[at]! - b[at]!) ** 2;
  return Math.exp(-square / 2);
}

/** How like the training points a point is: 1 on the boundary, more inside it, and towards 0 far outside. */
export function similarity({ vectors, weights, rho }: OneClassModel, point: readonly number[]): number {
  let sum = 0;
  for (let at = 0; at < vectors.length; at++) sum += weights[at]! * kernel(vectors[at]!, point);
  return sum / rho;
}

/** Minimises αᵀKα for 0 ≤ α ≤ 1/(νn) and Σα = 1. At most the share ν of the points ends outside the boundary. */
export function trainOneClass(points: readonly (readonly number[])[], nu: number): OneClassModel {
  const { length } = points;
  const max = 1 / (nu * length);
  const alphas = Float64Array.from(points, (_, at) => Math.max(0, Math.min(max, 1 - at * max)));
  const rows: Float64Array[] = [];
  const rowOf = (at: number) => {
    rows[at] ??= Float64Array.from(points, (other) => kernel(points[at]!, other));
    return rows[at];
  };
  const sums = new Float64Array(length);
  const addRow = (at: number, weight: number) => {
    const row = rowOf(at);
    for (let other = 0; other < length; other++) sums[other]! += weight * row[other]!;
  };
  for (let at = 0; at < length && alphas[at]! > 0; at++) addRow(at, alphas[at]!);

  for (let step = 0; ; step++) {
    // Weight goes from the point deepest inside that has some to the one furthest out that has room.
    let [from, to] = [-1, -1];
    for (let at = 0; at < length; at++) {
      if (alphas[at]! > 0 && (from < 0 || sums[at]! > sums[from]!)) from = at;
      if (alphas[at]! < max * (1 - 1e-12) && (to < 0 || sums[at]! < sums[to]!)) to = at;
    }
    const gap = to < 0 ? 0 : sums[from]! - sums[to]!;
    if (gap < TOLERANCE || step === MAX_STEPS) {
      const support = [...alphas.keys()].filter((at) => alphas[at]! > 0);
      return {
        vectors: support.map((at) => points[at]!),
        weights: support.map((at) => alphas[at]!),
        rho: sums[from]! - gap / 2,
      };
    }
    const moved = Math.min(alphas[from]!, max - alphas[to]!, gap / Math.max(1e-12, 2 - 2 * rowOf(from)[to]!));
    alphas[from]! -= moved;
    alphas[to]! += moved;
    addRow(from, -moved);
    addRow(to, moved);
  }
}
