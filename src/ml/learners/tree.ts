import { TASKS } from '../constants.js';
import { learner } from '../learner.js';
import { averagedTrees, treeSettings } from '../trees/averaging.js';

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
