import { formatPercent, formatWhole, signedPercent } from '../../util/format-number.js';
import { type Canvas, type Column, table } from '../text.js';

const NUMBER_STYLES = {
  whole: formatWhole,
  percent: formatPercent,
  change: signedPercent,
  decimal: (value: number) => value.toFixed(1),
  factor: (value: number) => value.toFixed(3),
  degrees: (value: number) => value.toFixed(5),
} satisfies Record<string, (value: number) => string>;

export type NumberStyle = keyof typeof NUMBER_STYLES;
/**
 * Only `prose` may be wrapped or lose its end, and a `path` its start. A `station` is an id, which can link to its
 * page. A `time` may be a date alone. `right` is text that is aligned as a number is.
 */
export type Style = NumberStyle | 'text' | 'prose' | 'path' | 'right' | 'station' | 'time';
export type Value = string | number | null;

/** What every format draws. Its numbers stay numbers, for the spreadsheet. */
export interface Table {
  readonly title: string;
  readonly columns: readonly { readonly heading: string; readonly style: Style }[];
  readonly rows: readonly (readonly Value[])[];
}

type Property<Item> = keyof { [Name in keyof Item as Item[Name] extends Value | undefined ? Name : never]: Name };
type Getter<Item> = Property<Item> | ((item: Item) => Value | undefined);

/** Its value is a property's name, or a function. */
export type ColumnOf<Item> = readonly [heading: string, style: Style, value: Getter<Item>];

const read = <Item>(item: Item, getter: Getter<Item>) =>
  (typeof getter === 'function' ? getter(item) : (item[getter as keyof Item] as Value)) ?? null;

export const tableOf = <Item>(title: string, items: readonly Item[], columns: readonly ColumnOf<Item>[]): Table => ({
  title,
  columns: columns.map(([heading, style]) => ({ heading, style })),
  rows: items.map((item) => columns.map(([, , value]) => read(item, value))),
});

export const isNumeric = (style: Style): style is NumberStyle => style in NUMBER_STYLES;

export function cellText(value: Value, style: Style): string {
  if (!isNumeric(style)) return String(value ?? '');
  return value === null ? '-' : NUMBER_STYLES[style](Number(value));
}

/** Without the columns that no row fills. */
export function trimmed({ title, columns, rows }: Table): Table {
  const kept = [...columns.keys()].filter((at) => rows.some((row) => (row[at] ?? '') !== ''));
  return { title, columns: kept.map((at) => columns[at]!), rows: rows.map((row) => kept.map((at) => row[at]!)) };
}

export const textColumns = <Item>(columns: readonly ColumnOf<Item>[]): Column<Item>[] =>
  columns.map(([heading, style, value]) => ({
    heading,
    cell: (item) => cellText(read(item, value), style),
    ...((isNumeric(style) || style === 'right') && { align: 'right' }),
    ...(style === 'prose' && { cut: 'end' }),
    ...(style === 'path' && { cut: 'start' }),
  }));

export const listTable = <Item>(items: readonly Item[], canvas: Canvas, columns: readonly ColumnOf<Item>[]): string[] =>
  table(textColumns(columns), items, canvas);

export function tableText(full: Table, canvas: Canvas): string[] {
  const { columns, rows } = trimmed(full);
  const cells = columns.map(({ heading, style }, at): ColumnOf<readonly Value[]> => [heading, style, (row) => row[at]]);
  return listTable(rows, canvas, cells);
}
