import type { Format } from '../../../app/options/options.js';
import { resultsPage } from '../../../render/models/html/results-page.js';
import { entriesOf, entryFields, type Results } from '../../../render/models/results.js';
import { resultsText } from '../../../render/models/text/results-text.js';
import type { Canvas } from '../../../render/text.js';
import { dataLines, objectText } from '../../output/formats.js';

export function resultsLines(results: Results, format: Format | 'html', canvas: Canvas): Iterable<string> {
  if (format === 'html') return [resultsPage(results)];
  if (format === 'csv') return dataLines(format, entryFields(results), entriesOf(results));
  return format === 'table' ? resultsText(results, canvas) : [objectText(format, results.object)];
}
