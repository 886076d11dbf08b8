// What a reader of records gives to the models, and how cells and headings are compared.
import { tidy } from '../util/text.js';

export interface RowBatch {
  readonly rows: readonly (readonly string[])[];
  readonly lines: readonly number[];
  /** Each row's index among the table's records, rejected ones included. */
  readonly indexes: readonly number[];
}

/** Wall-clock minutes, and how many minutes each is ahead of UTC. NaN where unknown. */
export interface Times {
  readonly wall: Float64Array;
  readonly offsets: Float64Array;
}

/** Parses the cells of one table. A missing value is NaN. */
export interface CellParser {
  /** Undefined for a cell that is not a number. */
  number(cell: string, line: number): number | undefined;
  times(cells: readonly string[], lines: readonly number[], onInvalid: (row: number) => void): Times;
}

/** From each key's level to its cells, in the order of the join's columns. */
export type Lookup = ReadonlyMap<string, readonly string[]>;

/** Unlike a volume, a category may well be called `none`. */
const ABSENT = /^\s*(|-+|[–—]|na|n\/a|#n\/a|nan|null|\\n)\s*$/i;
/** Words that need nothing but their case changed. */
const TIDY = /^[\w/()'&-]+(?: [\w/()'&-]+)*$/;

export const isAbsent = (cell: string): boolean => cell === '' || ABSENT.test(cell);

/** V8 keeps a whole chunk of a file in memory for as long as a slice of it lives, so long-lived cells are copied. */
export const copyOf = (text: string): string => Buffer.from(text).toString();

/** A level as it is shown: `2.0` is `2`. */
export const levelName = (cell: string): string => tidy(cell).replace(/^(-?\d+)[.,]0+$/, '$1');

/** What a level is known by: `Main St.` is `MAIN ST`. Empty where it is missing. */
export function levelOf(cell: string): string {
  if (isAbsent(cell)) return '';
  if (TIDY.test(cell)) return cell.toLowerCase();
  return levelName(cell.normalize('NFKC'))
    .toLowerCase()
    .replace(/(?<=\p{L})\.$/u, '');
}

/** Headings match whatever their case, spaces and punctuation: an API's `crash_date` is an export's `CRASH DATE`. */
export const headingKey = (heading: string): string =>
  heading
    .normalize('NFKC')
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]/gu, '') || heading.trim();
