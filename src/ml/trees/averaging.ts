import { type Weighted, whole } from '../learner.js';
import { sumOf } from '../matrix.js';
import type { Tree, Trees } from '../model.js';
import type { Random } from '../random.js';
import { binned, MAX_BINS } from './bins.js';
import { TreeGrower, type TreeLimits } from './grower.js';

export const treeSettings = (defaults: { leaves: number; depth: number; leafRows: number; bins: number }) => ({
  leaves: whole(defaults.leaves, 2, 4096),
  depth: whole(defaults.depth, 1, 64),
  leafRows: whole(defaults.leafRows, 1, 1_000_000),
  bins: whole(defaults.bins, 2, MAX_BINS),
});

/** The mean of some trees whose leaves hold mean targets or class shares. `repeats` says how often each row counts in a tree. */
export function averagedTrees(
  { matrix, targets, classes, weights }: Weighted,
  settings: Omit<TreeLimits, 'penalty'> & { readonly trees: number; readonly bins: number },
  random: Random,
  repeats: (tree: number) => Uint8Array,
): Trees {
  const outputs = classes || 1;
  // Gains are differences of squares, which a large mean would swamp.
  const centre = classes === 0 ? sumOf(targets) / targets.length : 0;
  const values = new Float64Array(matrix.rows * (outputs + 1));
  const limits = { ...settings, penalty: 0 };
  const grower = new TreeGrower(binned(matrix, settings.bins, random), { outputs, values }, limits, random);
  const [trees, rows] = [[] as Tree[], new Int32Array(matrix.rows)];
  while (trees.length < settings.trees) {
    const times = repeats(trees.length);
    let length = 0;
    for (let row = 0; row < matrix.rows; row++) {
      if (times[row] === 0) continue;
      rows[length++] = row;
      const weight = weights[row]! * times[row]!;
      if (classes === 0) values[2 * row] = weight * (targets[row]! - centre);
      else values[row * (outputs + 1) + targets[row]!] = weight;
      values[row * (outputs + 1) + outputs] = weight;
    }
    trees.push(grower.grow(rows.subarray(0, length), 1 / settings.trees).tree);
  }
  return { kind: 'trees', link: 'identity', intercepts: new Array(outputs).fill(centre), trees };
}
