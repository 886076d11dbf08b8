type Numbers = Float32Array | Float64Array | Uint32Array;

const FIRST_BLOCK = 1024;
const LARGEST_BLOCK = 1024 * 1024;

/** A list of numbers of unknown length. It grows by blocks, so that millions of rows are copied once. */
export class GrowableArray<Kind extends Numbers> {
  length = 0;
  private blocks: Kind[] = [];
  private block: Kind;
  private used = 0;

  constructor(private readonly kind: new (length: number) => Kind) {
    this.block = new kind(FIRST_BLOCK);
  }

  push(value: number): void {
    if (this.used === this.block.length) {
      this.blocks.push(this.block);
      this.block = new this.kind(Math.min(2 * this.block.length, LARGEST_BLOCK));
      this.used = 0;
    }
    this.block[this.used++] = value;
    this.length++;
  }

  /** Gives the list, and lets go of it. */
  finish(): Kind {
    const all = new this.kind(this.length);
    let at = 0;
    for (const block of this.blocks.splice(0)) {
      all.set(block, at);
      at += block.length;
    }
    all.set(this.block.subarray(0, this.used), at);
    return all;
  }
}

/**
 * Rows of features. The first `width` are numbers, NaN where missing. The other `flags` are 0 or 1 and mostly 0, so
 * only those that are set are listed: a category of a thousand levels costs one entry a row.
 */
export interface Matrix {
  readonly rows: number;
  readonly width: number;
  /** Row after row. */
  readonly numbers: Float32Array;
  readonly flags: number;
  /** A row's flags are `set[starts[row]]` up to `set[starts[row + 1]]`, each counted from 0 and listed once. */
  readonly starts: Uint32Array;
  readonly set: Uint32Array;
}

/** The mean and variance of each number, over the rows that have it. */
export function momentsOf({ rows, width, numbers }: Matrix, weights: Float64Array) {
  const [means, variances, totals] = [new Float64Array(width), new Float64Array(width), new Float64Array(width)];
  for (let row = 0; row < rows; row++) {
    const weight = weights[row]!;
    if (weight === 0) continue;
    for (let column = 0; column < width; column++) {
      const step = numbers[row * width + column]! - means[column]!;
      if (Number.isNaN(step)) continue;
      // West's update, which loses nothing to a large mean.
      totals[column]! += weight;
      const share = weight / totals[column]!;
      means[column]! += step * share;
      variances[column] = (1 - share) * (variances[column]! + share * step * step);
    }
  }
  return { means, variances };
}

/** The weight of the rows that have each flag set. */
export function flagWeightsOf({ rows, flags, starts, set }: Matrix, weights: Float64Array): Float64Array {
  const totals = new Float64Array(flags);
  for (let row = 0; row < rows; row++)
    for (let at = starts[row]!; at < starts[row + 1]!; at++) totals[set[at]!]! += weights[row]!;
  return totals;
}

export function sumOf(values: ArrayLike<number>): number {
  let total = 0;
  for (let index = 0; index < values.length; index++) total += values[index]!;
  return total;
}

/** 0, 1, 2 and so on. */
export function sequence(length: number): Int32Array {
  const indexes = new Int32Array(length);
  for (let index = 0; index < length; index++) indexes[index] = index;
  return indexes;
}

export function tabulate(length: number, valueAt: (row: number) => number): Float64Array {
  const values = new Float64Array(length);
  for (let row = 0; row < length; row++) values[row] = valueAt(row);
  return values;
}
