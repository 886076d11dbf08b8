import type { Matrix } from '../matrix.js';
import type { Tree } from '../predictor.js';

/** A set of a block's rows is so many words, with a bit for each row. */
export const WORDS = 16;
/** The bits that number those words. */
export const WORD_BITS = 4;
export const BLOCK_ROWS = 512;

/** Some rows of a matrix, one after another, and at most `BLOCK_ROWS`. */
export interface Block {
  readonly matrix: Matrix;
  readonly from: number;
  readonly rows: number;
}

/** How many of some rising thresholds a value is above. */
function rankOf(value: number, thresholds: Float32Array): number {
  let low = 0;
  for (let left = thresholds.length; left > 0; left >>= 1)
    low += ((left + 1) >> 1) * +(value > thresholds[low + (left >> 1)]!);
  return low;
}

/** For each test that some trees make, the set of a block's rows that it sends right. */
export class RightSets {
  readonly bits: Int32Array;
  /**
   * For each number its thresholds, rising, and where its sets begin. A pair stands for each count of thresholds that a
   * row is above, from none on: the first without the rows that lack the number, and the second with them.
   */
  private readonly numbers: { thresholds: Float32Array; first: number }[];
  private readonly firstFlag: number;
  private readonly missing = new Int32Array(WORDS);

  constructor(trees: readonly Tree[], { width, flags }: Matrix) {
    const found = Array.from({ length: width }, () => new Set<number>());
    // Leaves and flags have no place among the numbers.
    for (const { feature, threshold } of trees)
      for (let node = 0; node < feature.length; node++) found[feature[node]!]?.add(Math.fround(threshold[node]!));
    let length = 0;
    this.numbers = found.map((own) => {
      const first = length;
      length += 2 * WORDS * (own.size + 1);
      return { thresholds: Float32Array.from(own).sort(), first };
    });
    this.firstFlag = length;
    this.bits = new Int32Array(length + WORDS * flags);
  }

  /** Where the set of a node's test begins. */
  placeOf({ feature, threshold, missingRight }: Tree, node: number): number {
    const number = this.numbers[feature[node]!];
    if (!number) return this.firstFlag + WORDS * (feature[node]! - this.numbers.length);
    const rank = rankOf(Math.fround(threshold[node]!), number.thresholds) + 1;
    return number.first + WORDS * (2 * rank + missingRight[node]!);
  }

  fill(block: Block): void {
    const { bits, firstFlag } = this;
    const { starts, set } = block.matrix;
    bits.fill(0);
    for (const [column, { thresholds, first }] of this.numbers.entries())
      if (thresholds.length > 0) this.fillNumber(block, column, thresholds, first);
    for (let row = 0; row < block.rows; row++)
      for (let at = starts[block.from + row]!, end = starts[block.from + row + 1]!; at < end; at++)
        bits[firstFlag + WORDS * set[at]! + (row >> 5)]! |= 1 << row;
  }

  private fillNumber({ matrix, from, rows }: Block, column: number, thresholds: Float32Array, first: number): void {
    const { bits, missing } = this;
    const { numbers, width } = matrix;
    missing.fill(0);
    for (let row = 0; row < rows; row++) {
      const value = numbers[(from + row) * width + column]!;
      if (Number.isNaN(value)) missing[row >> 5]! |= 1 << row;
      else bits[first + 2 * WORDS * rankOf(value, thresholds) + (row >> 5)]! |= 1 << row;
    }
    // A row that is above one threshold is above all lower ones.
    for (let word = 0; word < WORDS; word++)
      for (let at = first + 2 * WORDS * thresholds.length + word, above = 0; at >= first; at -= 2 * WORDS) {
        above |= bits[at]!;
        bits[at] = above;
        bits[at + WORDS] = above | missing[word]!;
      }
  }
}
