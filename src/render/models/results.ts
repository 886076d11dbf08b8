import type { Evaluation } from '../../ml/evaluate.js';
import { leftOutText } from '../../ml/features/row-filter.js';
import type { Curves } from '../../ml/metrics.js';
import { advantage, metricIn } from '../../ml/metrics.js';
import type { ClassificationScores, FeatureShare, Model, Scores } from '../../ml/model.js';
import { metricOf } from '../../ml/recipe/parse.js';
import type { Training } from '../../ml/training/train.js';
import { share } from '../../util/format-number.js';
import { counted, grouped } from '../../util/text.js';
import type { Fields } from '../rows.js';
import type { Column } from '../text.js';
import { figureOf, MEASURE_NAMES, measureOf, measuresIn, measureText } from './text/measure-text.js';

/** A row of a comparison. */
interface Entry {
  readonly learner: string;
  readonly scores: Scores;
  readonly validation?: number | null;
}

export const comparisonColumns = ({ recipe, training }: Model): Column<Entry>[] => [
  { heading: 'learner', cell: ({ learner }) => learner },
  {
    heading: `CV ${MEASURE_NAMES[metricOf(recipe)]}`,
    align: 'right',
    cell: ({ validation = null }) => (validation === null ? '' : measureText(metricOf(recipe), validation)),
  },
  ...measuresIn(training.scores).map(
    (measure): Column<Entry> => ({
      heading: MEASURE_NAMES[measure],
      align: 'right',
      cell: ({ scores }) => measureText(measure, measureOf(scores, measure)),
    }),
  ),
];

/** How much a model gains over knowing nothing, in plain words. */
export function baselineComparison(
  { recipe, learner, classes, baseline }: Model,
  scores: Scores,
  baselineScores: Scores,
): string {
  const metric = metricOf(recipe);
  const [value, baseValue] = [metricIn(scores, metric), metricIn(baselineScores, metric)];
  const guess = classes[baseline.indexOf(Math.max(...baseline))] ?? `the mean, ${figureOf(baseline[0]!)}`;
  const [gain, error] = [advantage(metric, value, baseValue), classes.length > 0 ? 1 - baseValue : baseValue];
  const outcome =
    gain <= 0
      ? 'It is no better than that baseline'
      : `It removes ${gain < 0.1 * error ? 'only ' : ''}${share(gain, error)} of that baseline's ${classes.length > 0 ? 'shortfall' : 'error'}`;
  const figures = `${MEASURE_NAMES[metric]} ${measureText(metric, value)}, against ${measureText(metric, baseValue)}`;
  return `${learner} has ${figures} for always saying ${guess}. ${outcome}.`;
}

/** The warnings that go with a model's scores. */
export const cautionsOf = ({ recipe, training }: Model): string[] => [
  ...training.leakage.map(
    ({ feature, share: part }) =>
      `possible leakage: ${feature} alone explains ${share(part, 1)} of the variation in ${recipe.target}. ` +
      'If it is known only afterwards, add it to the recipe\'s "drop"; if beforehand, to its "known"',
  ),
  ...(recipe.caution ? [recipe.caution] : []),
];

type ClassRow = ClassificationScores['byClass'][number] & { name: string; predicted: readonly number[] };

/** The confusion matrix, with each class's own scores beside it. Long names are numbered in the headings. */
export function confusionOf({ byClass, confusion }: ClassificationScores, classes: readonly string[]) {
  const isShort = classes.every(({ length }) => length <= 8);
  const label = (at: number) => (isShort ? classes[at]! : `(${at + 1})`);
  const right = (heading: string, cell: Column<ClassRow>['cell']): Column<ClassRow> => ({
    heading,
    cell,
    align: 'right',
  });
  return {
    rows: byClass.map((scores, at) => ({
      ...scores,
      name: isShort ? label(at) : `${label(at)} ${classes[at]}`,
      predicted: confusion[at]!,
    })),
    columns: [
      { heading: 'actual', cell: ({ name }) => name, cut: 'end' },
      ...classes.map((_, at) => right(`said ${label(at)}`, ({ predicted }) => grouped(predicted[at]!))),
      right('precision', ({ precision }) => precision.toFixed(3)),
      right('recall', ({ recall }) => recall.toFixed(3)),
      right('F1', ({ f1 }) => f1.toFixed(3)),
      right('AUC', ({ auc }) => measureText('auc', auc)),
    ] satisfies Column<ClassRow>[],
  };
}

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
  readonly importance: readonly FeatureShare[];
  readonly curves: Curves;
  /** For programs. They rely on these names: add to them, never change them. */
  readonly object: object;
}

const TEST_SETS = { random: 'a random fifth', time: 'the latest fifth', fifth: 'every fifth row' };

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
  const { model, comparison, tried, curves, records, leftOut, folds } = training;
  const { split, trainRows, testRows, baselineScores, importance } = model.training;
  const learners = comparison.map(({ scores, ...rest }) => ({ ...rest, ...scores }));
  const choice =
    comparison[0]!.validation === null
      ? ''
      : ` ${tried.length > 0 ? `${counted(tried.length, 'combination')} of settings were` : 'Learners are'} ranked by ${folds}-fold cross-validation (CV) on the training records.`;
  return {
    kind: 'Training',
    model,
    classes: model.classes,
    entries: comparison,
    baseline: baselineScores,
    importance,
    curves,
    basis: `Trained on ${counted(trainRows, 'record')} and tested on ${grouped(testRows)} others, ${TEST_SETS[split]}.${leftOutOf(training)}${choice}`,
    object: {
      ...summaryOf(model),
      best: learners[0],
      learners,
      records,
      leftOut,
      folds,
      tuning: tried.map(({ config: { learner, settings }, validation }) => ({ learner, settings, validation })),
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
