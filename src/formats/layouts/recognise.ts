import { firstFew, quoted } from '../../util/text.js';
import type { ReadHints } from '../read-config.js';
import { InputError, UnrecognisedInput } from '../refusal.js';
import type { Row, Splitting, Table } from '../tables/table.js';
import { ABSENT, Columns } from './columns/columns.js';
import { isWeekday } from './columns/vocabulary.js';
import {
  type Candidate,
  hasDate,
  hasFigures,
  hasHeaderBelow,
  hasWordsBelow,
  headerRows,
  headless,
  standsOnFigures,
} from './header-rows.js';
import type { Layout } from './layout.js';
import { DATED, GENERAL, publishedFor } from './registry.js';
import { underTwoRows } from './two-row-header.js';

/** A table whose header has been found, and the layout that reads it. */
export interface Recognised extends Candidate {
  readonly layout: Layout;
}

export const NO_COUNTS = 'it has a header but no counts; check that the export or copy finished';

interface Likeness {
  readonly layout: Layout;
  readonly columns: Columns;
  readonly missing: readonly string[];
  /** The share of the layout's needs that are met. At 1 it can be read. */
  readonly share: number;
}

function likeness(layout: Layout, columns: Columns, hints: ReadHints): Likeness {
  const needs = Object.entries(layout.needs(columns, hints));
  const missing = needs.filter(([, isMet]) => !isMet).map(([need]) => need);
  return { layout, columns, missing, share: 1 - missing.length / needs.length };
}

const absentFrom = (
  columns: Columns,
  { stationColumn = [], directionColumn, timeColumn = [], volumeColumn = [] }: ReadHints,
) =>
  [stationColumn, directionColumn ?? [], timeColumn, volumeColumn]
    .flat()
    .filter((text) => columns.named(text) === ABSENT);

function explanation(columns: Columns, nearest: Likeness | undefined, hints: ReadHints): string {
  const found = firstFew(columns.headings.map(quoted), 8);
  const absent = absentFrom(columns, hints);
  if (absent.length > 0) return `it has no column ${firstFew(absent.map(quoted))} (found ${found}); check the name`;
  const advice =
    nearest && nearest.share > 0.5
      ? `It looks like ${nearest.layout.title}, but lacks: ${nearest.missing.join(', ')}. Add or rename that, or`
      : `${nearest?.share === 0.5 ? `It lacks ${nearest.missing[0]}. ` : ''}Head the columns station,timestamp,volume, or`;
  return (
    `its columns are not recognised (found ${found}). ${advice} name them with --time-column, --volume-column and ` +
    '--station-column, and give --date-format if need be'
  );
}

const byHeadings = ({ columns, ...rest }: Candidate): Candidate => ({
  ...rest,
  columns: new Columns(columns.headings, columns.titles),
});

/** Finds the header and the layout. */
export function recognise(table: Table, hints: ReadHints): Recognised {
  const published = publishedFor(hints);
  const [tried, splittings]: [Candidate[], Splitting[]] = [[], []];
  let nearest: Likeness | undefined;
  const match = (candidate: Candidate | undefined, layouts: readonly Layout[]): Recognised | undefined => {
    if (!candidate || absentFrom(candidate.columns, hints).length > 0) return undefined;
    for (const layout of layouts) {
      const like = likeness(layout, candidate.columns, hints);
      if (like.share === 1) return { ...candidate, layout };
      if (like.share > (nearest?.share ?? 0)) nearest = like;
    }
    return undefined;
  };
  const matchHeader = (candidate: Candidate) => {
    const { columns } = candidate;
    const found = match(candidate, published);
    const broken = found ? undefined : published.find((layout) => layout.claims?.(columns));
    if (broken) throw new InputError(explanation(columns, likeness(broken, columns, hints), hints));
    const known = found ?? match(candidate, DATED);
    if (known || hasDate(columns.headings)) return known;
    // Headings that say what they are outweigh a bad first row, but not a second header.
    const isHeader =
      (!hasWordsBelow(columns) && match(byHeadings(candidate), GENERAL)) ||
      (standsOnFigures(columns) && !hasHeaderBelow(columns));
    return isHeader ? match(candidate, GENERAL) : undefined;
  };
  const matchTwo = (above: Candidate, below: Candidate) => {
    // Weekdays add nothing to the dates under them.
    if (above.columns.headings.filter(isWeekday).length > 1) return match(below, DATED);
    const both = underTwoRows(above, below);
    return both && (match(below, published) ?? match(both, [...DATED, ...GENERAL]));
  };

  for (const splitting of table.splittings()) {
    splittings.push(splitting);
    for (const layout of published) {
      const found = layout.headingsFor && match(headless(splitting, layout.headingsFor), [layout]);
      if (found) return found;
    }
    const rows = headerRows(splitting);
    for (let [own, next] = [rows.next(), rows.next()]; !own.done; [own, next] = [next, rows.next()]) {
      tried.push(own.value);
      const found = (!next.done && matchTwo(own.value, next.value)) || matchHeader(own.value);
      if (found) return found;
    }
  }
  // With no rows, or none that can be read, the headings alone may do. The rows then get their own messages.
  for (const candidate of tried) {
    const found = !hasDate(candidate.columns.headings) && match(byHeadings(candidate), GENERAL);
    if (found) return found;
  }
  const noHeadings = (row: Row) => (hasFigures(row) ? row.map(() => '') : undefined);
  for (const splitting of splittings) {
    const found = match(headless(splitting, noHeadings), GENERAL);
    if (found) return found;
  }
  const [widest] = tried.map(({ columns }) => columns).sort((a, b) => b.keys.length - a.keys.length);
  if (!widest) throw new UnrecognisedInput('it holds no rows; check that the export or copy finished');
  if (
    tried.every(({ columns }) => columns.sample.length === 0) &&
    widest.keys.length > 1 &&
    !hasFigures(widest.headings)
  )
    throw new UnrecognisedInput(NO_COUNTS);
  throw new UnrecognisedInput(explanation(nearest && nearest.share >= 0.5 ? nearest.columns : widest, nearest, hints));
}
