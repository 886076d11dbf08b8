import type { Matrix } from '../matrix.js';
import { sequence } from '../matrix.js';
import { type Random, sampleRows } from '../random.js';

export const NO_FLAG = 255;

/** A run of flags of which no row has two, as those of one category are. A row's byte is its flag less `first`. */
export interface Bundle {
  readonly first: number;
  readonly bytes: Uint8Array;
}

/** A column of bytes is much quicker to read than each row's list. Undefined where it would take too many of them. */
export function bundlesOf({ rows, flags, starts, set }: Matrix): Bundle[] | undefined {
  // For each flag, the highest below it that shares a row with it.
  const clashes = new Int32Array(flags).fill(-1);
  for (let row = 0; row < rows; row++)
    for (let at = starts[row]! + 1; at < starts[row + 1]!; at++) {
      if (set[at - 1]! > set[at]!) return undefined;
      clashes[set[at]!] = Math.max(clashes[set[at]!]!, set[at - 1]!);
    }
  const firsts: number[] = [];
  const bundleOf = clashes.map((clash, flag) => {
    const first = firsts.at(-1);
    if (first === undefined || clash >= first || flag - first === NO_FLAG) firsts.push(flag);
    return firsts.length - 1;
  });
  if (firsts.length * rows > 2 * set.length) return undefined;
  const bundles = firsts.map((first) => ({ first, bytes: new Uint8Array(rows).fill(NO_FLAG) }));
  for (let row = 0; row < rows; row++)
    for (let at = starts[row]!; at < starts[row + 1]!; at++) {
      const { first, bytes } = bundles[bundleOf[set[at]!]!]!;
      bytes[row] = set[at]! - first;
    }
  return bundles;
}

/** With the bin of missing values, they fit a byte. */
export const MAX_BINS = 255;
export const MISSING_BIN = 0;
/** Quantiles are estimated from a sample of this size. */
const SAMPLE_ROWS = 200_000;

/** A matrix whose numbers have been replaced by their rank among a few thresholds. */
export interface Binned {
  readonly matrix: Matrix;
  /** For each number, each row's bin. */
  readonly columns: readonly Uint8Array[];
  readonly bundles: readonly Bundle[] | undefined;
  /** For each number, the upper edges of its bins from 1 on. The last bin has none. */
  readonly edges: readonly Float32Array[];
  /** Where each number's slots begin in a histogram; and last, where those of the flags do, one each. */
  readonly offsets: Int32Array;
}

/** Bins of equal count, as far as ties allow. Few distinct values get a bin each. */
function edgesOf(sorted: Float32Array, max: number): Float32Array {
  const steps: number[] = [];
  for (let at = 1; at < sorted.length; at++) if (sorted[at] !== sorted[at - 1]) steps.push(at);
  const edges: number[] = [];
  let from = 0;
  for (const [index, at] of steps.entries()) {
    const binsLeft = max - edges.length;
    if (steps.length - index >= binsLeft && at - from < (sorted.length - from) / binsLeft) continue;
    const middle = Math.fround((sorted[at - 1]! + sorted[at]!) / 2);
    edges.push(middle < sorted[at]! ? middle : sorted[at - 1]!);
    from = at;
  }
  return Float32Array.from(edges);
}

function binOf(value: number, edges: Float32Array): number {
  if (Number.isNaN(value)) return MISSING_BIN;
  let low = 0;
  for (let step = 128; step > 0; step >>= 1)
    if (low + step <= edges.length) low += step * +(value > edges[low + step - 1]!);
  return low + 1;
}

export function binned(matrix: Matrix, max: number, random: Random): Binned {
  const { rows, width, numbers } = matrix;
  const sample = sampleRows(sequence(rows), SAMPLE_ROWS, random);
  const edges = Array.from({ length: width }, (_, column) => {
    const values = new Float32Array(sample.length);
    let length = 0;
    for (const row of sample) {
      values[length] = numbers[row * width + column]!;
      if (!Number.isNaN(values[length])) length++;
    }
    return edgesOf(values.subarray(0, length).sort(), max);
  });
  const offsets = new Int32Array(width + 1);
  for (let column = 0; column < width; column++) offsets[column + 1] = offsets[column]! + edges[column]!.length + 2;
  const columns = edges.map(() => new Uint8Array(rows));
  for (let row = 0, at = 0; row < rows; row++)
    for (let column = 0; column < width; column++, at++) columns[column]![row] = binOf(numbers[at]!, edges[column]!);
  return { matrix, columns, bundles: bundlesOf(matrix), edges, offsets };
}
