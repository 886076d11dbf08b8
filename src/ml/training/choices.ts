// Apart from training itself, so that the command line can list them without loading it.

export const SPLITS = ['random', 'time', 'fifth'] as const;
export type SplitKind = (typeof SPLITS)[number];

export const MODEL_DEFAULTS = { split: 'random', seed: 1, folds: 3, tuningFolds: 5 } as const;

export const SHORTEST_RECIPE = '{"task": "regression", "target": "delay"}';
