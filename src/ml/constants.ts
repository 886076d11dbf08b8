// Kept apart, so that the command line can list them without loading the learners.

export const LEARNER_NAMES = ['linear', 'logistic', 'svm', 'bayes', 'tree', 'forest', 'boosting'] as const;
export type LearnerName = (typeof LEARNER_NAMES)[number];

export const SPLITS = ['random', 'time', 'fifth'] as const;
export type SplitKind = (typeof SPLITS)[number];

export const MODEL_DEFAULTS = { split: 'random', seed: 1, folds: 3, tuningFolds: 5 } as const;

export const SHORTEST_RECIPE = '{"task": "regression", "target": "delay"}';

export const TASKS = ['regression', 'classification'] as const;
export type Task = (typeof TASKS)[number];

/** The metrics that can rank learners. The first is the default. */
export const METRICS = {
  regression: ['rmse', 'mae'],
  classification: ['accuracy', 'weightedF1', 'macroF1', 'auc'],
} as const;
export type Metric = (typeof METRICS)[keyof typeof METRICS][number];

/** The `feature` of a tree's leaf. */
export const LEAF = -1;
