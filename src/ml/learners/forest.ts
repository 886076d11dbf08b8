import { TASKS } from '../constants.js';
import { learner, whole } from '../learner.js';
import { averagedTrees, treeSettings } from '../trees/averaging.js';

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
