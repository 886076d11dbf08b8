import type { ClassificationScores } from '../../../ml/metrics/classification.js';
import { advantage, metricIn, type Scores } from '../../../ml/metrics/scores.js';
import type { Model } from '../../../ml/model.js';
import { metricOf } from '../../../ml/recipe/check.js';
import { grouped } from '../../../util/text.js';
import { type Column, share } from '../../text.js';
import { figureOf, MEASURE_NAMES, measureOf, measuresIn, measureText } from './measure-text.js';

export * from './measure-text.js';

/** A row of a comparison. */
export interface Entry {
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
export function verdictOf(
  { recipe, learner, classes, baseline }: Model,
  scores: Scores,
  baselineScores: Scores,
): string {
  const metric = metricOf(recipe);
  const [own, plain] = [metricIn(scores, metric), metricIn(baselineScores, metric)];
  const guess = classes[baseline.indexOf(Math.max(...baseline))] ?? `the mean, ${figureOf(baseline[0]!)}`;
  const [gain, error] = [advantage(metric, own, plain), classes.length > 0 ? 1 - plain : plain];
  const outcome =
    gain <= 0
      ? 'It is no better than that baseline'
      : `It removes ${gain < 0.1 * error ? 'only ' : ''}${share(gain, error)} of that baseline's ${classes.length > 0 ? 'shortfall' : 'error'}`;
  const figures = `${MEASURE_NAMES[metric]} ${measureText(metric, own)}, against ${measureText(metric, plain)}`;
  return `${learner} has ${figures} for always saying ${guess}. ${outcome}.`;
}

/** What a reader of a model's scores must be told. */
export const cautionsOf = ({ recipe, training }: Model): string[] => [
  ...training.leakage.map(
    ({ feature, share: part }) =>
      `possible leakage: ${feature} alone explains ${share(part, 1)} of the variation in ${recipe.target}. ` +
      'If it is known only afterwards, add it to the recipe\'s "drop"; if beforehand, to its "known"',
  ),
  ...(recipe.caution ? [recipe.caution] : []),
];

type ClassRow = ClassificationScores['byClass'][number] & { name: string; called: readonly number[] };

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
    rows: byClass.map((own, at) => ({
      ...own,
      name: isShort ? label(at) : `${label(at)} ${classes[at]}`,
      called: confusion[at]!,
    })),
    columns: [
      { heading: 'actual', cell: ({ name }) => name, cut: 'end' },
      ...classes.map((_, at) => right(`said ${label(at)}`, ({ called }) => grouped(called[at]!))),
      right('precision', ({ precision }) => precision.toFixed(3)),
      right('recall', ({ recall }) => recall.toFixed(3)),
      right('F1', ({ f1 }) => f1.toFixed(3)),
      right('AUC', ({ auc }) => measureText('auc', auc)),
    ] satisfies Column<ClassRow>[],
  };
}
