import { sequence } from '../matrix.js';
import { LEAF, type Tree } from '../predictor.js';
import { draw, type Random } from '../random.js';
import type { Binned } from './bins.js';
import { fillHistogram, histogramLength, type Pulls, slotLength } from './histogram.js';
import { partition } from './partition.js';
import { bestSplit, type Split, type SplitRules } from './split.js';

export interface Shape extends SplitRules {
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

/** Above every number, for the split that parts the missing values from all others. */
const TOP = 3e38;

/** Grows trees on one set of rows, always splitting the leaf that gains most. */
export class Grower {
  private readonly unused: Float64Array[] = [];
  private readonly spare: Int32Array;
  private readonly features: Int32Array;

  constructor(
    private readonly data: Binned,
    private readonly pulls: Pulls,
    private readonly shape: Shape,
    private readonly random: Random,
  ) {
    this.spare = new Int32Array(data.matrix.rows);
    this.features = sequence(data.matrix.width + data.matrix.flags);
  }

  /** `rows` is reordered. Leaf values are multiplied by `scale`. */
  grow(rows: Int32Array, scale: number, firstOutput = 0): { tree: Tree; leaves: readonly Leaf[] } {
    const [feature, threshold, missingRight, next] = [[LEAF], [0], [0], [0]];
    const leaves = [this.leaf(0, 0, rows, this.histogram(rows), scale)];
    while (leaves.length < this.shape.leaves) {
      const gainAt = (index: number) => leaves[index]!.open?.split.gain ?? 0;
      let best = 0;
      for (let index = 1; index < leaves.length; index++) if (gainAt(index) > gainAt(best)) best = index;
      const { node, depth, rows, open } = leaves[best]!;
      if (!open) break;
      const { split, sums } = open;
      const edges = this.data.edges[split.feature];
      feature[node] = split.feature;
      threshold[node] = edges ? (edges[split.bin - 1] ?? TOP) : 0.5;
      missingRight[node] = Number(split.missingRight);
      next[node] = feature.length;
      feature.push(LEAF, LEAF);
      for (const list of [threshold, missingRight, next]) list.push(0, 0);

      const lefts = partition(rows, this.spare, this.data, split);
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
      if (leaf.open) this.unused.push(leaf.open.sums);
      next[leaf.node] = values.length;
      values.push(...leaf.values);
    }
    const { outputs } = this.pulls;
    return { tree: { feature, threshold, missingRight, next, values, firstOutput, outputs }, leaves };
  }

  private histogram(rows: Int32Array): Float64Array {
    const sums = this.unused.pop() ?? new Float64Array(histogramLength(this.data, this.pulls.outputs));
    fillHistogram(sums, this.data, this.pulls, rows);
    return sums;
  }

  private leaf(node: number, depth: number, rows: Int32Array, sums: Float64Array, scale: number): Leaf {
    const { data, shape, features } = this;
    const { outputs } = this.pulls;
    const all = sums.length - slotLength(outputs);
    const values: number[] = [];
    for (let at = 0; at < outputs; at++)
      values.push((scale * sums[all + at]!) / (sums[all + outputs]! + shape.penalty));
    if (depth < shape.depth && rows.length >= 2 * shape.leafRows) {
      const tried =
        shape.features < 1 ? draw(features, Math.ceil(shape.features * features.length), this.random) : features;
      const split = bestSplit(sums, data, outputs, tried, shape);
      if (split) return { node, depth, rows, values, open: { split, sums } };
    }
    this.unused.push(sums);
    return { node, depth, rows, values };
  }
}
