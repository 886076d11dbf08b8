import { counted, firstFew, quoted, tidy } from '../../util/text.js';
import { InputError, UnrecognisedInput } from '../refusal.js';
import { isBlank, type Row, type Splitting, type Table, TITLE_ROWS } from '../tables/table.js';

/** Headings match whatever their case, spaces and punctuation: an API's `crash_date` is an export's `CRASH DATE`. */
export const keyOf = (heading: string): string =>
  heading
    .normalize('NFKC')
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]/gu, '') || heading.trim();

/** The places of the headings that could be a column's. One that is spelled exactly so comes before all others. */
export function placesOf(headings: Row, column: string): number[] {
  const where = (isIt: (heading: string) => boolean) => headings.flatMap((heading, at) => (isIt(heading) ? [at] : []));
  const [exact, key] = [where((heading) => heading === column), keyOf(column)];
  return exact.length > 0 ? exact : where((heading) => keyOf(heading) === key);
}

export class MissingColumns extends UnrecognisedInput {
  constructor(
    readonly columns: readonly string[],
    readonly headings: Row,
  ) {
    const lacking = columns.length === 1 ? 'the column' : `${counted(columns.length, 'column')}:`;
    const present = firstFew(headings.filter(Boolean), 6) || 'none';
    super(`it lacks ${lacking} ${firstFew(columns.map(quoted), 12)}, which the recipe needs. Its columns: ${present}`);
  }
}

/** Where a column is, or undefined. Refuses a table in which it could be either of two. */
export function placeOf(headings: Row, column: string): number | undefined {
  const [first, second] = placesOf(headings, column);
  if (second === undefined) return first;
  throw new InputError(`columns ${first! + 1} and ${second + 1} could both be ${quoted(column)}; rename or remove one`);
}

export interface Header {
  readonly splitting: Splitting;
  readonly headings: Row;
  readonly line: number;
}

const isName = (cell: string) => /\p{L}/u.test(cell);

/** The first row that names most of some columns; failing that, the first that is about as wide as the table. */
export function headerOf(table: Table, columns: readonly string[]): Header {
  const keys = new Set(columns.map(keyOf));
  let best: (Header & { named: number; width: number }) | undefined;
  for (const splitting of table.splittings()) {
    const widths = splitting.sample.map(({ cells }) => cells.filter((cell) => !isBlank(cell)).length);
    const usual = widths.toSorted((a, b) => a - b)[widths.length >> 1] ?? 0;
    for (const [at, { cells, line }] of splitting.sample.slice(0, TITLE_ROWS).entries()) {
      const named = new Set(cells.map(keyOf).filter((key) => keys.has(key))).size;
      const width = widths[at]! >= 0.8 * usual && cells.some(isName) ? usual : 0;
      if (!best || (named - best.named || width - best.width) > 0)
        best = { splitting, headings: cells.map(tidy), line, named, width };
    }
  }
  if (!best?.headings.some(isName))
    throw new UnrecognisedInput('it has no header; give it a first row that names the columns');
  return best;
}
