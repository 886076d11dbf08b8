import { titleOf } from '../../../ml/model.js';
import { html } from '../../html/markup.js';
import { beside, page, prose, section, smallPrint, tiles } from '../../html/page.js';
import { baselineComparison, cautionsOf, comparisonColumns, confusionOf, entriesOf, type Results } from '../results.js';
import { MEASURE_NAMES, measureOf, measuresIn, measureText } from '../text/measure-text.js';
import { settingsText } from '../text/results-text.js';
import { featureChart, rocCharts, scatterChart, tableOf } from './charts.js';

export function resultsPage(results: Results): string {
  const { kind, model, basis, classes, entries, baseline, importance, curves } = results;
  const { scores } = entries[0]!;
  const confusion = 'confusion' in scores ? confusionOf(scores, classes) : undefined;
  const headlines = measuresIn(scores).map((measure) => ({
    label: MEASURE_NAMES[measure],
    value: measureText(measure, measureOf(scores, measure)),
    basis: `baseline ${measureText(measure, measureOf(baseline, measure))}`,
  }));
  // With two classes, each curve is the other's mirror.
  const charts = confusion
    ? rocCharts(curves.roc.slice(0, classes.length === 2 ? 1 : undefined))
    : [scatterChart(curves.pairs)];
  return page({
    kicker: `${kind} of a model`,
    title: titleOf(model.recipe),
    subtitle: model.recipe.description ?? model.recipe.target,
    body: [
      tiles(headlines),
      prose(
        baselineComparison(model, scores, baseline),
        ...cautionsOf(model).map((text) => html`<b>Warning:</b> ${text}.`),
      ),
      section(
        'Learners',
        prose(basis),
        tableOf(comparisonColumns(model), entriesOf(results)),
        smallPrint(`The model is the first. ${settingsText(model)}`),
      ),
      section(
        `What ${model.learner} predicts`,
        confusion && tableOf(confusion.columns, confusion.rows),
        beside(...charts, ...(charts.length === 1 ? [html``] : [])),
      ),
      section('Features', featureChart('Importance: the share of the loss when each is shuffled', importance)),
    ],
    footer: 'Made by atrwatch.',
  });
}
