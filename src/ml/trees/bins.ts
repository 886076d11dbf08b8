import { type Matrix, sequence } from '../matrix.js';
import { atMost, type Random } from '../random.js';
import { type Lane, lanesOf } from './feature-bundles.js';

/** With the bin of missing values, they fit a byte. */
export const MAX_BINS = 255;
export const MISSING_BIN = 0;
/** Quantiles from so many rows are as good as those from all. */
const SAMPLE_ROWS = 200_000;

/** A matrix whose numbers have been replaced by their rank among a few thresholds. */
export interface Binned {
  readonly matrix: Matrix;
  /** For each number, each row's bin. */
  readonly columns: readonly Uint8Array[];
  readonly lanes: readonly Lane[] | undefined;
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
  const sample = atMost(sequence(rows), SAMPLE_ROWS, random);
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
  return { matrix, columns, lanes: lanesOf(matrix), edges, offsets };
}
