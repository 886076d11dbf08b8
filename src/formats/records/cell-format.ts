import { clockTime, HOUR, type Minute, midnightOf } from '../../domain/time.js';
import { tabulate } from '../../ml/matrix.js';
import type { Recipe } from '../../ml/recipe/schema.js';
import { type CellParser, isAbsent, type RowBatch } from '../../ml/records.js';
import { InputError } from '../errors.js';
import type { ReadFlags } from '../read-config.js';
import type { Row } from '../tables/table.js';
import { compileDateFormat } from '../values/date-format.js';
import type { DateOrder } from '../values/date-order.js';
import { detectDateOrder, TimeReader } from '../values/time.js';
import type { DecimalMark } from '../values/volume.js';
import { ReadProblems, type RecordTable } from './record-table.js';

// Nearly all numbers and times are written in one way, which is read here without a pattern. That is several times as
// quick, and anything else is left to the full readers.

const [ZERO, POINT, MINUS] = [48, 46, 45];
/** Up to this many digits, and their power of ten, are exact as doubles. Their quotient is then rounded as `Number` does it. */
const EXACT_DIGITS = 15;

/** `-12.5`. NaN for any other cell. */
export function parsePlainNumber(cell: string): number {
  const from = +(cell.length > 1 && cell.charCodeAt(0) === MINUS);
  if (cell.length === 0 || cell.length - from > EXACT_DIGITS) return Number.NaN;
  let whole = 0;
  let scale = 0;
  for (let at = from; at < cell.length; at++) {
    const code = cell.charCodeAt(at);
    if (code >= ZERO && code < ZERO + 10) {
      whole = 10 * whole + (code - ZERO);
      scale *= 10;
    } else if (code === POINT && scale === 0 && at > from) scale = 1;
    else return Number.NaN;
  }
  return (from === 1 ? -whole : whole) / (scale || 1);
}

/** Seconds that could round up to the next minute are left to the full reader. */
const ISO = /^\d{4}-\d\d-\d\d[T ]\d\d:\d\d(?::[0-5]\d(?:\.[0-4]\d{0,8})?)?(?:Z|[+-]\d\d:\d\d)?$/;

const pairAt = (cell: string, at: number) => 10 * cell.charCodeAt(at) + cell.charCodeAt(at + 1) - 11 * ZERO;

/** `2024-01-31T08:15`, maybe with seconds and an offset. NaN for any other cell. */
export const parseIsoTime = (cell: string): Minute =>
  ISO.test(cell)
    ? midnightOf(100 * pairAt(cell, 0) + pairAt(cell, 2), pairAt(cell, 5), pairAt(cell, 8)) +
      clockTime(pairAt(cell, 11), pairAt(cell, 14))
    : Number.NaN;

/** The minutes by which an ISO time is ahead of UTC. NaN if it does not say. */
export function parseIsoOffset(cell: string): number {
  const end = cell.length;
  if (cell[end - 1] === 'Z') return 0;
  const sign = cell[end - 6] === '-' ? -1 : cell[end - 6] === '+' ? 1 : Number.NaN;
  return sign * (HOUR * pairAt(cell, end - 5) + pairAt(cell, end - 2));
}

const PLAIN = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;
const NUMBER_FORMATS = {
  point: /^[+-]?(\d*|[1-9]\d{0,2}([, '’]\d{3})+)(\.\d*)?(e[+-]?\d+)?$/i,
  comma: /^[+-]?(\d*|[1-9]\d{0,2}([. '’]\d{3})+)(,\d*)?(e[+-]?\d+)?$/i,
};
const AMBIGUOUS = /^[+-]?[1-9]\d{0,2}[.,]\d{3}$/;
const MARKED = /[.,]\d/;
const BOOLEANS = new Map(Object.entries({ true: 1, yes: 1, y: 1, false: 0, no: 0, n: 0 }));

export const isBoolean = (cell: string): boolean => BOOLEANS.has(cell.trim().toLowerCase());

/** The mark that most of a table's unmistakable numbers have, if it has any. */
function decimalMarkIn(sample: readonly Row[]): DecimalMark | undefined {
  let lead = 0;
  for (const row of sample)
    for (const cell of row) {
      const text = cell.length < 32 && MARKED.test(cell) ? withoutSymbols(cell) : '';
      lead += Number(NUMBER_FORMATS.point.test(text)) - Number(NUMBER_FORMATS.comma.test(text));
    }
  return lead > 0 ? 'point' : lead < 0 ? 'comma' : undefined;
}

/** Without a sign of percent or money, and with an accountant's `(5)` or `5-` as `-5`. */
const withoutSymbols = (cell: string) =>
  cell
    .normalize('NFKC')
    .replace(/[%$€£]/, '')
    .trim()
    .replace('−', '-')
    .replace(/^\((.*)\)$|^(.*\d)-$/, '-$1$2');

/** The marks that could separate either thousands or decimals, where a table's decimal mark was not detected. */
function ambiguousMarks(delimiter: string, fallback: DecimalMark | undefined): string {
  // A file with commas between its cells may well come from another program than the model's files did.
  if (delimiter === ',') return fallback === 'comma' ? '.' : '';
  if (fallback) return '';
  return delimiter === ';' ? '.,' : ',';
}

/** `fallback` is the recipe's mark. It applies only to delimited text, since JSON and workbooks have typed numbers. */
export function numberReader(detected: DecimalMark | undefined, delimiter: string, fallback?: DecimalMark) {
  const recipeMark = delimiter === '' ? undefined : fallback;
  const mark = detected ?? recipeMark;
  const ambiguous = detected ? '' : ambiguousMarks(delimiter, recipeMark);
  const isPointPlain = mark === 'point' || (mark === undefined && !ambiguous.includes('.'));
  const order = mark === 'comma' ? (['comma', 'point'] as const) : (['point', 'comma'] as const);
  return (cell: string, line: number): number | undefined => {
    const plain = isPointPlain ? parsePlainNumber(cell) : Number.NaN;
    if (!Number.isNaN(plain)) return plain;
    if (isPointPlain && PLAIN.test(cell)) return Number(cell);
    if (isAbsent(cell)) return Number.NaN;
    const flag = BOOLEANS.get(cell.toLowerCase());
    if (flag !== undefined) return flag;
    const text = withoutSymbols(cell);
    if (!/\d/.test(text)) return /^none$/i.test(text) ? Number.NaN : BOOLEANS.get(text.toLowerCase());
    if (AMBIGUOUS.test(text) && ambiguous.includes(text.at(-4)!))
      throw new InputError(
        `line ${line}: ${text} could be thousands or a fraction, and the file does not show which; ` +
          'give --decimal point or --decimal comma',
      );
    const found = order.find((candidate) => NUMBER_FORMATS[candidate].test(text));
    if (!found) return undefined;
    const value = Number(
      found === 'point' ? text.replace(/[, '’]/g, '') : text.replace(/[. '’]/g, '').replace(',', '.'),
    );
    return Number.isNaN(value) ? undefined : value;
  };
}

export type RecordHints = Pick<ReadFlags, 'dateOrder' | 'dateFormat' | 'decimal' | 'sheet'>;

/** How one table writes its numbers and dates. It has a `dateOrder` only where some date depends on it. */
export interface CellFormat extends Omit<RecordHints, 'sheet'> {
  readonly delimiter: string;
}

/**
 * Records are used as they stream past, so the order of 01/02/2024 must be known first. Where the first rows have such
 * dates or none, the rows are read for it. `customary` decides where they leave it open.
 */
async function dateOrderIn(table: RecordTable, places: readonly number[], customary: DateOrder | undefined) {
  const probe = new TimeReader('mdy');
  const isPlain = places.every((place) =>
    table.sample.map((row) => probe.read(row[place] ?? '', 0)).some((time) => typeof time === 'number'),
  );
  if (isPlain && probe.evidence.length === 0) return undefined;
  return detectDateOrder((visit) => {
    const onBatch = ({ rows, lines }: RowBatch) => {
      for (const [at, row] of rows.entries()) for (const place of places) visit(row[place] ?? '', lines[at]!);
    };
    return table.read(onBatch, new ReadProblems(), { usedColumns: places, allowShortRows: true });
  }, customary);
}

/** Whether the first rows' dates are in a format. A later export may be written otherwise than the one trained on. */
function matchesFormat(format: string, { sample }: RecordTable, places: readonly number[]): boolean {
  const rewrite = compileDateFormat(format);
  return sample.some((row) => places.some((place) => rewrite?.(row[place]?.trim() ?? '') !== undefined));
}

/** `dates` are the indexes of the columns that hold times. The recipe decides what neither the hints nor the file do. */
export async function detectCellFormat(
  table: RecordTable,
  dates: readonly number[],
  hints: RecordHints,
  recipe: Recipe,
): Promise<CellFormat> {
  const fitsRecipe = recipe.dateFormat && !hints.dateOrder && matchesFormat(recipe.dateFormat, table, dates);
  const dateFormat = hints.dateFormat ?? (fitsRecipe ? recipe.dateFormat : undefined);
  return {
    delimiter: table.delimiter,
    decimal: hints.decimal ?? decimalMarkIn(table.sample),
    dateOrder: hints.dateOrder ?? (dateFormat ? undefined : await dateOrderIn(table, dates, recipe.dateOrder)),
    dateFormat,
  };
}

export function cellParser({ delimiter, decimal, dateOrder, dateFormat }: CellFormat, recipe: Recipe): CellParser {
  const reader = new TimeReader(dateOrder ?? recipe.dateOrder ?? 'mdy', undefined, dateFormat);
  return {
    number: numberReader(decimal, delimiter, recipe.decimal),
    times(cells, lines, onInvalid) {
      const offsets = new Float64Array(cells.length).fill(Number.NaN);
      const wall = tabulate(cells.length, (row) => {
        const iso = dateFormat === undefined ? parseIsoTime(cells[row]!) : Number.NaN;
        if (!Number.isNaN(iso)) {
          offsets[row] = parseIsoOffset(cells[row]!);
          return iso;
        }
        if (isAbsent(cells[row]!)) return Number.NaN;
        const time = reader.read(cells[row]!, lines[row]!);
        if (typeof time === 'string') {
          onInvalid(row);
          return Number.NaN;
        }
        offsets[row] = reader.offset ?? Number.NaN;
        return time;
      });
      return { wall, offsets };
    },
  };
}
