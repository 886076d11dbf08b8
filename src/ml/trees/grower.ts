import { LEAF } from '../constants.js';
import { type Matrix, sequence } from '../matrix.js';
import type { Tree } from '../model.js';
import { draw, type Random } from '../random.js';
import type { Split } from './histogram.js';
import {
  type Binned,
  bestSplit,
  fillHistogram,
  type Gradients,
  histogramLength,
  MISSING_BIN,
  type SplitRules,
  slotLength,
} from './histogram.js';

function sidesByByte(rows: Int32Array, sides: Int32Array, column: Uint8Array, sideOf: Uint8Array): void {
  for (let index = 0; index < rows.length; index++) sides[index] = sideOf[column[rows[index]!]!]!;
}

function sidesByFlag(rows: Int32Array, sides: Int32Array, { starts, set }: Matrix, flag: number): void {
  for (let index = 0; index < rows.length; index++) {
    let right = 0;
    for (let at = starts[rows[index]!]!, end = starts[rows[index]! + 1]!; at < end; at++) right |= +(set[at] === flag);
    sides[index] = right;
  }
}

/** `scratch` holds each row's side, and then the rows that go right. */
function moveRights(rows: Int32Array, scratch: Int32Array): number {
  let rights = 0;
  for (let index = 0; index < rows.length; index++) {
    const row = rows[index]!;
    const right = scratch[index]!;
    // Writing to both sides spares a branch that no processor could predict.
    rows[index - rights] = row;
    scratch[rights] = row;
    rights = (rights + right) | 0;
  }
  return rights;
}

/** 1 for each byte that goes right. */
const SIDE_OF = new Uint8Array(256);

/**
 * Moves the rows that go left to the front, keeping their order, and gives their number. Sides are found in a pass of
 * their own, in which the misses of the cache can overlap.
 */
function partition(rows: Int32Array, scratch: Int32Array, data: Binned, split: Split): number {
  const { matrix, columns, bundles } = data;
  const flag = split.feature - matrix.width;
  const bundle = bundles?.findLast(({ first }) => first <= flag);
  const column = bundle?.bytes ?? columns[split.feature];
  SIDE_OF.fill(0);
  if (bundle) SIDE_OF[flag - bundle.first] = 1;
  else SIDE_OF.fill(1, split.bin + 1)[MISSING_BIN] = +split.missingRight;
  if (column) sidesByByte(rows, scratch, column, SIDE_OF);
  else sidesByFlag(rows, scratch, matrix, flag);
  const rights = moveRights(rows, scratch);
  rows.set(scratch.subarray(0, rights), rows.length - rights);
  return rows.length - rights;
}

export interface TreeLimits extends SplitRules {
  readonly leaves: number;
  readonly depth: number;
  /** The share of the features that each split may choose from. */
  readonly features: number;
}

interface Leaf {
  readonly node: number;
  readonly depth: number;
  readonly rows: Int32Array;
  readonly values: readonly number[];
  /** Only while it may yet be split. */
  readonly open?: { readonly split: Split; readonly sums: Float64Array };
}

/** Above every number, for the split that separates the missing values from all others. */
const MAX_THRESHOLD = 3e38;

/** Grows trees on one set of rows, always splitting the leaf that gains most. */
export class TreeGrower {
  private readonly freeHistograms: Float64Array[] = [];
  private readonly scratch: Int32Array;
  private readonly features: Int32Array;

  constructor(
    private readonly data: Binned,
    private readonly gradients: Gradients,
    private readonly limits: TreeLimits,
    private readonly random: Random,
  ) {
    this.scratch = new Int32Array(data.matrix.rows);
    this.features = sequence(data.matrix.width + data.matrix.flags);
  }

  /** `rows` is reordered. Leaf values are multiplied by `scale`. */
  grow(rows: Int32Array, scale: number, firstOutput = 0): { tree: Tree; leaves: readonly Leaf[] } {
    const [feature, threshold, missingRight, next] = [[LEAF], [0], [0], [0]];
    const leaves = [this.leaf(0, 0, rows, this.histogram(rows), scale)];
    while (leaves.length < this.limits.leaves) {
      const gainAt = (index: number) => leaves[index]!.open?.split.gain ?? 0;
      let best = 0;
      for (let index = 1; index < leaves.length; index++) if (gainAt(index) > gainAt(best)) best = index;
      const { node, depth, rows, open } = leaves[best]!;
      if (!open) break;
      const { split, sums } = open;
      const edges = this.data.edges[split.feature];
      feature[node] = split.feature;
      threshold[node] = edges ? (edges[split.bin - 1] ?? MAX_THRESHOLD) : 0.5;
      missingRight[node] = Number(split.missingRight);
      next[node] = feature.length;
      feature.push(LEAF, LEAF);
      for (const list of [threshold, missingRight, next]) list.push(0, 0);

      const lefts = partition(rows, this.scratch, this.data, split);
      const [left, right] = [rows.subarray(0, lefts), rows.subarray(lefts)];
      // Only the smaller side is counted. The other is what remains of the parent.
      const isLeftSmaller = left.length < right.length;
      const smaller = this.histogram(isLeftSmaller ? left : right);
      for (let at = 0; at < sums.length; at++) sums[at]! -= smaller[at]!;
      leaves[best] = this.leaf(next[node], depth + 1, left, isLeftSmaller ? smaller : sums, scale);
      leaves.push(this.leaf(next[node] + 1, depth + 1, right, isLeftSmaller ? sums : smaller, scale));
    }
    const values: number[] = [];
    for (const leaf of leaves) {
      if (leaf.open) this.freeHistograms.push(leaf.open.sums);
      next[leaf.node] = values.length;
      values.push(...leaf.values);
    }
    const { outputs } = this.gradients;
    return { tree: { feature, threshold, missingRight, next, values, firstOutput, outputs }, leaves };
  }

  private histogram(rows: Int32Array): Float64Array {
    const sums = this.freeHistograms.pop() ?? new Float64Array(histogramLength(this.data, this.gradients.outputs));
    fillHistogram(sums, this.data, this.gradients, rows);
    return sums;
  }

  private leaf(node: number, depth: number, rows: Int32Array, sums: Float64Array, scale: number): Leaf {
    const { data, limits, features } = this;
    const { outputs } = this.gradients;
    const all = sums.length - slotLength(outputs);
    const values: number[] = [];
    for (let at = 0; at < outputs; at++)
      values.push((scale * sums[all + at]!) / (sums[all + outputs]! + limits.penalty));
    if (depth < limits.depth && rows.length >= 2 * limits.leafRows) {
      const tried =
        limits.features < 1 ? draw(features, Math.ceil(limits.features * features.length), this.random) : features;
      const split = bestSplit(sums, data, outputs, tried, limits);
      if (split) return { node, depth, rows, values, open: { split, sums } };
    }
    this.freeHistograms.push(sums);
    return { node, depth, rows, values };
  }
}
