import type { Curves } from '../../ml/curves.js';
import type { Evaluation } from '../../ml/evaluate.js';
import { leftOutText } from '../../ml/features/sieve.js';
import type { Scores } from '../../ml/metrics/scores.js';
import type { Model } from '../../ml/model.js';
import { metricOf } from '../../ml/recipe/check.js';
import type { Influence } from '../../ml/training/influence.js';
import type { Training } from '../../ml/training/train.js';
import { counted, grouped } from '../../util/text.js';
import type { Fields } from '../rows.js';
import { measureOf, measuresIn } from './text/measure-text.js';
import { cautionsOf, type Entry } from './text/measures.js';

/** A training or an evaluation, as it is shown. */
export interface Results {
  readonly kind: 'Training' | 'Evaluation';
  readonly model: Model;
  /** Which records the scores are of. */
  readonly basis: string;
  readonly classes: readonly string[];
  /** The model's own comes first. */
  readonly entries: readonly Entry[];
  readonly baseline: Scores;
  readonly importance: readonly Influence[];
  readonly curves: Curves;
  /** For programs. They rely on these names: add to them, never change them. */
  readonly object: object;
}

const HELD = { random: 'a random fifth', time: 'the latest fifth', fifth: 'every fifth row' };

const leftOutOf = ({ leftOut }: Pick<Training, 'leftOut'>) =>
  leftOutText(leftOut) ? ` Left out: ${leftOutText(leftOut)}.` : '';

/** What a model is, and how it did when it was trained. */
export function summaryOf(model: Model) {
  const { recipe, classes, learner, settings, training } = model;
  const { scores, baselineScores, ...rest } = training;
  return {
    recipe: recipe.name,
    variant: recipe.variant ?? null,
    task: recipe.task,
    target: recipe.target,
    metric: metricOf(recipe),
    classes,
    best: { learner, settings, ...scores },
    baseline: baselineScores,
    ...rest,
    cautions: cautionsOf(model),
  };
}

export function trainingResults(training: Training): Results {
  const { model, contenders, tried, curves, records, leftOut, folds } = training;
  const { split, trainRows, testRows, baselineScores, importance } = model.training;
  const learners = contenders.map(({ scores, ...rest }) => ({ ...rest, ...scores }));
  const choice =
    contenders[0]!.validation === null
      ? ''
      : ` ${tried.length > 0 ? `${counted(tried.length, 'combination')} of settings were` : 'Learners are'} ranked by ${folds}-fold cross-validation (CV) on the training records.`;
  return {
    kind: 'Training',
    model,
    classes: model.classes,
    entries: contenders,
    baseline: baselineScores,
    importance,
    curves,
    basis: `Trained on ${counted(trainRows, 'record')} and tested on ${grouped(testRows)} others, ${HELD[split]}.${leftOutOf(training)}${choice}`,
    object: {
      ...summaryOf(model),
      best: learners[0],
      learners,
      records,
      leftOut,
      folds,
      tuning: tried.map(({ plan: { learner, settings }, validation }) => ({ learner, settings, validation })),
    },
  };
}

export function evaluationResults(evaluation: Evaluation): Results {
  const { model, records, rows, leftOut, classes, scores, baselineScores: baseline, curves } = evaluation;
  const { recipe, variant, task, target, metric, cautions } = summaryOf(model);
  const { learner } = model;
  return {
    kind: 'Evaluation',
    model,
    classes,
    entries: [{ learner, scores }],
    baseline,
    importance: [],
    curves,
    basis: `Tested on ${counted(rows, 'record')}.${leftOutOf(evaluation)}`,
    object: {
      recipe,
      variant,
      task,
      target,
      metric,
      classes,
      learner,
      records,
      rows,
      leftOut,
      ...scores,
      baseline,
      cautions,
    },
  };
}

export const entriesOf = ({ entries, baseline }: Results): Entry[] => [
  ...entries,
  { learner: 'baseline', scores: baseline },
];

export const entryFields = ({ baseline }: Results): Fields<Entry> => ({
  learner: ({ learner }) => learner,
  validation: ({ validation }) => validation ?? null,
  ...Object.fromEntries(
    measuresIn(baseline).map((measure) => [measure, ({ scores }: Entry) => measureOf(scores, measure)]),
  ),
});
