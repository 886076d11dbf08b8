// Rows go down a tree as sets of bits, 32 at a step and with no branch to mispredict, which is quicker than walking them
// down one by one. `| 0` spares the checks for overflow.
import { LEAF, type Tree, type Trees } from '../predictor.js';
import { BLOCK_ROWS, type Block, RightSets, WORD_BITS, WORDS } from './row-sets.js';

/** Writes `size` answers, or room for them, for each row. */
export type BlockScorer = (block: Block, answers: Float64Array, size: number) => void;

/**
 * A left child keeps its parent's set of rows, and each right child opens the next, so that in the end there is one for
 * each leaf. `forks` has two places for each fork: that of the set which it parts, and that of its test's.
 */
function laidOut(tree: Tree, rights: RightSets) {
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
      forks[2 * opened + 1] = rights.placeOf(tree, node);
      setOf[to] = setOf[node]!;
      setOf[to + 1] = ++opened;
    }
  }
  return { forks, leaves, values, firstOutput, outputs };
}

function part(sets: Int32Array, forks: Int32Array, rights: Int32Array): void {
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
  const laid = trees.map((tree) => laidOut(tree, rights));
  const sets = new Int32Array(WORDS * laid.reduce((max, { leaves }) => Math.max(max, leaves), 1));
  const [open, reached] = [new Int32Array(BLOCK_ROWS + 1), new Int32Array(BLOCK_ROWS)];
  const sums = intercepts.map(() => new Float64Array(BLOCK_ROWS));
  return (block, scores, size) => {
    rights.fill(block);
    for (const [output, own] of sums.entries()) own.fill(intercepts[output]!);
    // The rows that a short block lacks go down too, and are not read.
    for (const { forks, leaves, values, firstOutput, outputs } of laid) {
      part(sets, forks, rights.bits);
      gather(sets, leaves, open, reached);
      for (let at = 0; at < outputs; at++) addValues(sums[firstOutput + at]!, values, at * leaves, reached);
    }
    for (const [output, own] of sums.entries())
      for (let row = 0; row < block.rows; row++) scores[row * size + output] = own[row]!;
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
