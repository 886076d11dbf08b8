import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { workplace } from '../support/command.js';
import { EFFORT, needsRealData, realData } from '../support/outside.js';

needsRealData();

/** The reference's names for the learners. Each must come within 1% of its score, or beat it. */
const PEERS = {
  linear: 'linear',
  logistic: 'logistic',
  svm: 'linear_svm',
  bayes: 'naive_bayes',
  forest: 'random_forest',
  boosting: 'lightgbm',
};

/** Folds only rank the learners, and two do that with half the work of three. */
const FOLDS = ['--folds', '2'];
const JOIN = ['--join', realData('events/plane-data.csv.gz')];

/** It takes a third of this file's time, so it is left to longer runs. */
const SLOWEST = [
  'congestion-delay',
  ['--variant', 'paper', '--learner', 'boosting'],
  'congestion_delay',
  'paper',
  'rmse',
  2.85,
  ['Description', 'Distance(mi)'],
];

// Three are held to the learner that wins, since comparing all of them there too would double the time.
test.each([
  ['congestion-delay', [], 'congestion_delay', 'forecast', 'rmse', 4.25, []],
  ...(EFFORT > 1 ? [SLOWEST] : []),
  ['crash-type', [], 'chicago_crash_type', 'no_leakage', 'accuracy', 0.79, []],
  [
    'crash-type',
    ['--variant', 'paper', '--learner', 'logistic'],
    'chicago_crash_type',
    'paper',
    'accuracy',
    0.89,
    ['INJURIES_TOTAL', 'MOST_SEVERE_INJURY'],
  ],
  ['accident-severity', ['--learner', 'boosting'], 'accident_severity_national', 'paper', 'weightedF1', 0.665, []],
  ['flight-delay', JOIN, 'flight_arrival_delay', 'paper', 'rmse', 10.3, []],
])(
  '%s %j reaches its mark, and each learner its reference score',
  async (recipe, flags, task, variant, metric, mark, leaks) => {
    const { file, variants } = JSON.parse(readFileSync(realData('events/reference.json'), 'utf8')).tasks[task];
    const reference = variants[variant];
    const result = await workplace().json(
      'model',
      'train',
      recipe,
      realData(`events/${file}`),
      '--split',
      'fifth',
      ...FOLDS,
      ...flags,
    );
    const shortfall = (own, other) => ((metric === 'rmse' ? 1 : -1) * (own - other)) / other;
    const scoreOf = (name) => reference.scores[name][metric === 'weightedF1' ? 'f1_weighted' : metric];

    expect(shortfall(result.best[metric], mark)).toBeLessThanOrEqual(0);
    expect([result.trainRows, result.testRows]).toEqual([reference.train_rows, reference.test_rows]);
    expect(result.baseline[metric]).toBeCloseTo(scoreOf(metric === 'rmse' ? 'train_mean' : 'majority'), 3);
    expect(result.leakage.map(({ feature }) => feature).sort()).toEqual(leaks);
    for (const own of result.learners) {
      const peer = PEERS[own.learner];
      if (peer in reference.scores) expect(shortfall(own[metric], scoreOf(peer)), own.learner).toBeLessThan(0.01);
    }
  },
);
