import { TASKS } from '../constants.js';
import { classTotals, learner, type Weighted, whole } from '../learner.js';
import { sequence, sumOf, tabulate } from '../matrix.js';
import type { Tree, Trees } from '../model.js';
import { linkFor, scoreCount, sigmoid, softmax } from '../predict.js';
import type { Random } from '../random.js';
import { TreeGrower, type TreeLimits } from '../trees/grower.js';
import { binned, MAX_BINS } from '../trees/histogram.js';

const treeSettings = (defaults: { leaves: number; depth: number; leafRows: number; bins: number }) => ({
  leaves: whole(defaults.leaves, 2, 4096),
  depth: whole(defaults.depth, 1, 64),
  leafRows: whole(defaults.leafRows, 1, 1_000_000),
  bins: whole(defaults.bins, 2, MAX_BINS),
});

/** The mean of some trees whose leaves hold mean targets or class shares. `repeats` says how often each row counts in a tree. */
function averagedTrees(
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

/** One tree, split by squared error or Gini impurity. */
export const tree = learner({
  tasks: TASKS,
  settings: treeSettings({ leaves: 64, depth: 10, leafRows: 20, bins: 255 }),
  grid: { leaves: [16, 64, 256], leafRows: [5, 50] },
  fit: (examples, settings, random) =>
    averagedTrees(examples, { ...settings, trees: 1, features: 1 }, random, () =>
      new Uint8Array(examples.matrix.rows).fill(1),
    ),
});

/** Trees on rows drawn with replacement, each split choosing among some of the features. */
export const forest = learner({
  tasks: TASKS,
  settings: {
    trees: whole(50, 1, 5000),
    features: { defaultValue: 1 / 3, min: 0.001, max: 1 },
    ...treeSettings({ leaves: 1024, depth: 10, leafRows: 5, bins: 64 }),
  },
  grid: { depth: [10, 16], leafRows: [2, 10] },
  fit: (examples, settings, random, onProgress) =>
    averagedTrees(examples, settings, random, (tree) => {
      onProgress(tree / settings.trees);
      const times = new Uint8Array(examples.matrix.rows);
      for (let drawn = 0; drawn < times.length; drawn++) times[Math.floor(random() * times.length)]!++;
      return times;
    }),
});

/** The best constant scores. */
function interceptsOf(examples: Weighted): number[] {
  const { targets, weights, classes } = examples;
  if (classes === 0) return [targets.reduce((sum, target, row) => sum + target * weights[row]!, 0) / sumOf(weights)];
  const logs = [...classTotals(examples, weights)].map((total) => Math.log(Math.max(total, 1e-9)));
  return classes === 2 ? [logs[1]! - logs[0]!] : logs;
}

/** `expected` holds the scores; with more than two classes, their shares. */
function setGradients(
  gradients: Float64Array,
  { targets, weights, classes }: Weighted,
  expected: Float64Array,
  output: number,
) {
  // A score for every class is one more than is free, and this keeps their joint step from overshooting.
  const damping = classes > 2 ? classes / (classes - 1) : 1;
  for (let row = 0; row < targets.length; row++) {
    const weight = weights[row]!;
    if (classes === 0) {
      gradients[2 * row] = weight * (targets[row]! - expected[row]!);
      gradients[2 * row + 1] = weight;
    } else {
      const share = classes === 2 ? sigmoid(expected[row]!) : expected[row * classes + output]!;
      gradients[2 * row] = weight * (+(targets[row] === (classes === 2 ? 1 : output)) - share);
      gradients[2 * row + 1] = weight * Math.max(damping * share * (1 - share), 1e-12);
    }
  }
}

function sharesOf(scores: Float64Array, classes: number, shares: Float64Array): Float64Array {
  shares.set(scores);
  for (let at = 0; at < shares.length; at += classes) softmax(shares.subarray(at, at + classes));
  return shares;
}

/** Gradient boosting on histograms: each tree takes a Newton step on the squared or logistic loss. */
export const boosting = learner({
  tasks: TASKS,
  settings: {
    trees: whole(100, 1, 10_000),
    rate: { defaultValue: 0.1, min: 0.001, max: 1 },
    penalty: { defaultValue: 1, min: 0, max: 1e6 },
    features: { defaultValue: 1, min: 0.001, max: 1 },
    ...treeSettings({ leaves: 31, depth: 64, leafRows: 20, bins: 255 }),
  },
  grid: { rate: [0.05, 0.1], leaves: [7, 31, 63] },
  fit(examples, settings, random, onProgress) {
    const { matrix, classes } = examples;
    const [outputs, intercepts] = [scoreCount(classes), interceptsOf(examples)];
    const scores = tabulate(matrix.rows * outputs, (at) => intercepts[at % outputs]!);
    const shares = new Float64Array(classes > 2 ? scores.length : 0);
    const gradients = { outputs: 1, values: new Float64Array(2 * matrix.rows) };
    const grower = new TreeGrower(binned(matrix, settings.bins, random), gradients, settings, random);
    const [trees, inOrder, rows] = [[] as Tree[], sequence(matrix.rows), new Int32Array(matrix.rows)];
    for (let round = 0; round < settings.trees; round++) {
      onProgress(round / settings.trees);
      const expected = classes > 2 ? sharesOf(scores, classes, shares) : scores;
      for (let output = 0; output < outputs; output++) {
        setGradients(gradients.values, examples, expected, output);
        rows.set(inOrder);
        const { tree, leaves } = grower.grow(rows, settings.rate, output);
        for (const { rows, values } of leaves)
          for (let at = 0; at < rows.length; at++) scores[rows[at]! * outputs + output]! += values[0]!;
        trees.push(tree);
      }
    }
    return { kind: 'trees', link: linkFor(classes), intercepts, trees };
  },
});
