import type { Format } from '../../app/options/options.js';
import type { Basics } from '../../app/options/resolved.js';
import { type Fields, rowOf } from '../../render/rows.js';
import type { Canvas } from '../../render/text.js';
import { csvLine } from '../../util/csv.js';
import { print, screen } from './terminal.js';

type DataFormat = Exclude<Format, 'table'>;

/** One item's line, without the header or brackets round a list. */
export function dataLine<Item>(format: DataFormat, fields: Fields<Item>, item: Item): string {
  const row = rowOf(fields, item);
  return format === 'csv' ? csvLine(Object.values(row)) : JSON.stringify(row);
}

/** A list for programs and spreadsheets. It is made line by line, so its length costs no memory. */
export function* dataLines<Item>(format: DataFormat, fields: Fields<Item>, items: Iterable<Item>): Generator<string> {
  if (format !== 'json') {
    if (format === 'csv') yield csvLine(Object.keys(fields));
    for (const item of items) yield dataLine(format, fields, item);
    return;
  }
  let previous: string | undefined;
  for (const item of items) {
    yield previous === undefined ? '[' : `${previous},`;
    previous = dataLine(format, fields, item);
  }
  yield* previous === undefined ? ['[]'] : [previous, ']'];
}

export const objectText = (format: 'json' | 'jsonl', value: object): string =>
  JSON.stringify(value, null, format === 'json' ? 2 : 0);

/** A result that is one row: an object, and not a list of one. */
export const objectLines = (format: DataFormat, row: object): string[] =>
  format === 'csv' ? [Object.keys(row), Object.values(row)].map(csvLine) : [objectText(format, row)];

/** Prints a list in a data format, or else the text that stands for it. */
export const printList = <Item>(
  { format = 'table' }: Basics,
  fields: Fields<Item>,
  items: Iterable<Item>,
  text: (canvas: Canvas) => Iterable<string>,
): Promise<void> => print(format === 'table' ? text(screen()) : dataLines(format, fields, items));

export const printRow = ({ format = 'table' }: Basics, row: object, text: (canvas: Canvas) => string[]) =>
  print(format === 'table' ? text(screen()) : objectLines(format, row));
