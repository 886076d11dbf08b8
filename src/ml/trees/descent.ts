// Rows go down a tree as sets of bits, 32 at a step and with no branch to mispredict, which is quicker than walking them
// down one by one. `| 0` spares the checks for overflow.

import { LEAF } from '../constants.js';
import type { Matrix } from '../matrix.js';
import type { Tree, Trees } from '../model.js';

/** A set of a block's rows is this many words, with a bit for each row. */
const WORDS = 16;
/** The bits that number those words. */
const WORD_BITS = 4;
export const BLOCK_ROWS = 512;

/** Some rows of a matrix, one after another, and at most `BLOCK_ROWS`. */
interface Block {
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
class RightSets {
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
    this.numbers = found.map((distinct) => {
      const first = length;
      length += 2 * WORDS * (distinct.size + 1);
      return { thresholds: Float32Array.from(distinct).sort(), first };
    });
    this.firstFlag = length;
    this.bits = new Int32Array(length + WORDS * flags);
  }

  /** Where the set of a node's test begins. */
  setStart({ feature, threshold, missingRight }: Tree, node: number): number {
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

/** Writes each row's scores, `size` entries apart. */
export type BlockScorer = (block: Block, predicted: Float64Array, size: number) => void;

/**
 * A left child keeps its parent's set of rows, and each right child opens the next, so that in the end there is one for
 * each leaf. `forks` has two places for each fork: that of the set which it splits, and that of its test's set.
 */
function flatten(tree: Tree, rights: RightSets) {
  const { feature, next, firstOutput, outputs } = tree;
  const leaves = (feature.length + 1) >> 1;
  const [setOf, forks] = [new Int32Array(feature.length), new Int32Array(2 * (leaves - 1))];
  const values = new Float64Array(leaves * outputs);
  for (let node = 0, opened = 0; node < feature.length; node++) {
    const to = next[node]!;
    if (feature[node] === LEAF)
      for (let at = 0; at < outputs; at++) values[at * leaves + setOf[node]!] = tree.values[to + at]!;
    else {
      forks[2 * opened] = WORDS * setOf[node]!;
      forks[2 * opened + 1] = rights.setStart(tree, node);
      setOf[to] = setOf[node]!;
      setOf[to + 1] = ++opened;
    }
  }
  return { forks, leaves, values, firstOutput, outputs };
}

function splitSets(sets: Int32Array, forks: Int32Array, rights: Int32Array): void {
  sets.fill(-1, 0, WORDS);
  for (let fork = 0, to = WORDS; fork < forks.length; fork += 2)
    for (let at = forks[fork]!, test = forks[fork + 1]!, end = (to + WORDS) | 0; to < end; to++) {
      const all = sets[at]!;
      const right = all & rights[test]!;
      sets[at] = all ^ right;
      sets[to] = right;
      at = (at + 1) | 0;
      test = (test + 1) | 0;
    }
}

/** Empties the sets into each row's leaf. `open` lists the words that still hold a row, and a round takes one from each. */
function gather(sets: Int32Array, leaves: number, open: Int32Array, reached: Int32Array): void {
  let length = 0;
  for (let at = 0, end = WORDS * leaves; at < end; at++) {
    open[length] = at;
    length = (length + +(sets[at] !== 0)) | 0;
  }
  for (let kept = 0; length > 0; length = kept, kept = 0)
    for (let index = 0; index < length; index++) {
      const at = open[index]!;
      const bits = sets[at]!;
      const bit = 31 ^ Math.clz32(bits);
      const rest = bits ^ (1 << bit);
      reached[((at & (WORDS - 1)) << 5) | bit] = at >> WORD_BITS;
      sets[at] = rest;
      open[kept] = at;
      kept = (kept + +(rest !== 0)) | 0;
    }
}

function addValues(sums: Float64Array, values: Float64Array, first: number, reached: Int32Array): void {
  for (let row = 0; row < BLOCK_ROWS; row++) sums[row]! += values[(first + reached[row]!) | 0]!;
}

function scorerFor({ trees, intercepts }: Trees, rights: RightSets): BlockScorer {
  const flat = trees.map((tree) => flatten(tree, rights));
  const sets = new Int32Array(WORDS * flat.reduce((max, { leaves }) => Math.max(max, leaves), 1));
  const [open, reached] = [new Int32Array(BLOCK_ROWS + 1), new Int32Array(BLOCK_ROWS)];
  const sums = intercepts.map(() => new Float64Array(BLOCK_ROWS));
  return (block, scores, size) => {
    rights.fill(block);
    for (const [output, outputSums] of sums.entries()) outputSums.fill(intercepts[output]!);
    // The rows that a short block lacks go down too, and are not read.
    for (const { forks, leaves, values, firstOutput, outputs } of flat) {
      splitSets(sets, forks, rights.bits);
      gather(sets, leaves, open, reached);
      for (let at = 0; at < outputs; at++) addValues(sums[firstOutput + at]!, values, at * leaves, reached);
    }
    for (const [output, outputSums] of sums.entries())
      for (let row = 0; row < block.rows; row++) scores[row * size + output] = outputSums[row]!;
  };
}

/** Adds up the leaves that each row reaches. Every block must have the columns of the first. */
export function treeScorer(predictor: Trees): BlockScorer {
  let score: BlockScorer | undefined;
  return (block, scores, size) => {
    score ??= scorerFor(predictor, new RightSets(predictor.trees, block.matrix));
    score(block, scores, size);
  };
}
