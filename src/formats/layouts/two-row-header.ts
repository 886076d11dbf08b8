import { tidy } from '../../util/text.js';
import { isBlank, type Row } from '../tables/table.js';
import { partNamed } from './columns/channels.js';
import { Columns, field, keyOf } from './columns/columns.js';
import { kindOf } from './columns/profile.js';
import { isWeekday, namesOnlyAPart, saysMeasure, saysTotal, tellingWords, wordsOf } from './columns/vocabulary.js';
import { type Candidate, hasFigures, UNIT } from './header-rows.js';

/** `Elm St` over `Northbound` is `Elm St-NB`, as a station and a direction column would give. */
function joined(upper: string, lower: string): string {
  const [words, telling] = [wordsOf(lower), tellingWords(lower)];
  if (saysTotal(words) || saysMeasure(words)) return `${upper} ${lower}`;
  if (!namesOnlyAPart(telling)) return UNIT.test(lower) ? upper : `${upper} ${lower}`;
  return telling.length === 0 ? upper : `${upper}-${partNamed(lower).toUpperCase()}`;
}

const namesNoPlace = (heading: string) => namesOnlyAPart(tellingWords(heading)) || saysMeasure(wordsOf(heading));

const isPartOfHour = (heading: string) => /^\s*(:\d\d|1st)\s*$/.test(heading);

/** A title's label, or a time that the counts under it would lose. */
const namesNoGroup = (label: string) => label.endsWith(':') || isWeekday(label) || kindOf(label) === 'clock';

/**
 * The label over each of some columns. A merged cell has its text in its first column, so a label reaches rightwards
 * over empty cells. Undefined unless there are several, from the first of the columns on.
 */
function labelsOver(upper: Row, counted: readonly number[]): string[] | undefined {
  let label = '';
  const labels = counted.map((column) => (label = tidy(field(upper, column)) || label));
  return labels[0] !== '' && new Set(labels).size > 1 && !labels.some(namesNoGroup) ? labels : undefined;
}

/** The table with two rows taken together for its header, if the upper is no mere title: stations over directions. */
export function underTwoRows(above: Candidate, below: Candidate): Candidate | undefined {
  const { columns } = below;
  const [upper, lower] = [above.columns.headings, columns.headings];
  if (hasFigures(lower) || lower.some(isPartOfHour) || !hasFigures(columns.sample[0] ?? [])) return undefined;
  const holdsNumbers = (column: number) => /^(whole|fraction|empty)$/.test(columns.profile(column).kind);
  const headed = columns.all.filter((column) => !isBlank(lower[column]!) && holdsNumbers(column));
  const repeats = (column: number) => columns.keys.lastIndexOf(columns.keys[column]!) > column;
  const start = headed.findIndex((column) => repeats(column) || namesNoPlace(lower[column]!));
  const counted = start < 0 ? [] : headed.slice(start);
  // Headings that all differ can stand alone, and then nothing tells labels over them from a title.
  const labels = counted.some(repeats) ? labelsOver(upper, counted) : undefined;
  if (!labels) return undefined;

  const headings = lower.map((heading, column) => (isBlank(heading) ? field(upper, column) : heading));
  for (const [at, column] of counted.entries()) headings[column] = joined(labels[at]!, tidy(lower[column]!));
  const keys = counted.map((column) => keyOf(headings[column]!));
  if (new Set(keys).size < keys.length) return undefined;
  return { ...below, columns: new Columns(headings, columns.titles, columns.sample), lowerRow: lower };
}
