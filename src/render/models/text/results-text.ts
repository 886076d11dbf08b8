import type { FeatureShare } from '../../../ml/model.js';
import { type Model, titleOf } from '../../../ml/model.js';
import { formatPercent } from '../../../util/format-number.js';
import { printable } from '../../../util/text.js';
import { type Canvas, type Column, paragraph, sections, table } from '../../text.js';
import { baselineComparison, comparisonColumns, confusionOf, entriesOf, type Results } from '../results.js';
import { figureOf } from './measure-text.js';

const FEATURES_SHOWN = 12;

export const barOf = (part: number, width = 24): string => '█'.repeat(Math.round(Math.max(0, part) * width));

export const topFeatures = (importance: readonly FeatureShare[], max: number): FeatureShare[] =>
  importance.filter(({ share }) => share >= 0.001).slice(0, max);

export const settingsText = ({ settings }: Model): string =>
  `Its settings: ${Object.entries(settings)
    .map(([name, value]) => `${name} ${figureOf(value)}`)
    .join(', ')}.`;

export function resultsText(results: Results, canvas: Canvas): string[] {
  const { model, basis, classes, entries, baseline } = results;
  const { scores } = entries[0]!;
  const confusion = 'confusion' in scores ? confusionOf(scores, classes) : undefined;
  const importance = topFeatures(results.importance, FEATURES_SHOWN);
  const importanceColumns: Column<FeatureShare>[] = [
    { heading: 'feature', cell: ({ feature }) => feature, cut: 'end' },
    { heading: 'importance', cell: ({ share }) => formatPercent(100 * share), align: 'right' },
    { heading: '', cell: ({ share }) => barOf(share / importance[0]!.share) },
  ];
  return sections(
    [canvas.bold(printable(`${titleOf(model.recipe)}: ${model.recipe.target}`)), ...paragraph(basis, canvas)],
    table(comparisonColumns(model), entriesOf(results), canvas),
    paragraph(`${baselineComparison(model, scores, baseline)} ${settingsText(model)}`, canvas),
    confusion ? table(confusion.columns, confusion.rows, canvas) : [],
    table(importanceColumns, importance, canvas),
  );
}
