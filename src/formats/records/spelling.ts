import type { ReadHints } from '../read-config.js';
import { compileDateFormat } from '../values/date-format.js';
import { DATE_ORDERS, type DateOrder, dateInOrder } from '../values/date-order.js';
import { TimeReader } from '../values/time.js';
import { decimalMarkIn, type NumberReader, numberReader } from './cells.js';
import type { RecordTable, RowBatch } from './record-table.js';
import { Remarks } from './remarks.js';

export type RecordHints = Pick<ReadHints, 'dateOrder' | 'dateFormat' | 'decimal' | 'sheet'>;

/** How dates are written. A recipe's habits decide what neither the user nor the file does. */
export type DateHabits = Pick<ReadHints, 'dateOrder' | 'dateFormat'>;

export const earliestHabits = (first: DateHabits, then: DateHabits): DateHabits => ({
  dateOrder: first.dateOrder ?? then.dateOrder,
  dateFormat: first.dateFormat ?? then.dateFormat,
});

/** How one table writes its numbers and dates. It has an order only where some date hangs on it. */
export interface Spelling extends DateHabits {
  readonly number: NumberReader;
  readonly times: TimeReader;
  /** The one that `times` reads by. */
  readonly dateFormat: string | undefined;
}

/** So many days that exist in the customary order alone bear it out. */
const TELLING_DATES = 3;
const BORNE_OUT = Symbol('the rest need not be read');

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
  const reader = new TimeReader(customary ?? 'mdy');
  const isTelling = ([date]: [string, number]) =>
    DATE_ORDERS.filter((order) => !Number.isNaN(dateInOrder(date, order))).join() === customary;
  const look = ({ rows, lines }: RowBatch) => {
    for (const [at, row] of rows.entries()) for (const place of places) reader.read(row[place] ?? '', lines[at]!);
    if (customary && reader.evidence.filter(isTelling).length >= TELLING_DATES) throw BORNE_OUT;
  };
  try {
    await table.read(look, new Remarks(), { places, mayBeBare: true });
  } catch (error) {
    if (error !== BORNE_OUT) throw error;
    return customary;
  }
  return reader.settle(customary);
}

/** Whether the first rows' dates are in a format. A later export may be written otherwise than the one trained on. */
function isIn(format: string, { sample }: RecordTable, places: readonly number[]): boolean {
  const rewrite = compileDateFormat(format);
  return sample.some((row) => places.some((place) => rewrite?.(row[place]?.trim() ?? '') !== undefined));
}

/** `dates` are the places of the columns that will be read as times. */
export async function spellingOf(
  table: RecordTable,
  dates: readonly number[],
  hints: RecordHints,
  { dateOrder: customary, dateFormat: usual, decimal }: Omit<RecordHints, 'sheet'>,
): Promise<Spelling> {
  const dateFormat = hints.dateFormat ?? (usual && !hints.dateOrder && isIn(usual, table, dates) ? usual : undefined);
  const dateOrder = hints.dateOrder ?? (dateFormat ? undefined : await dateOrderIn(table, dates, customary));
  return {
    number: numberReader(hints.decimal ?? decimalMarkIn(table.sample), table.delimiter, decimal),
    times: new TimeReader(dateOrder ?? customary ?? 'mdy', undefined, dateFormat),
    dateOrder,
    dateFormat,
  };
}
