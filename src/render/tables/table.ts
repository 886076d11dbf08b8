import { type Canvas, percentCell, signedPercent, table, wholeCell } from '../text.js';

const NUMBER_STYLES = {
  whole: wholeCell,
  percent: percentCell,
  change: signedPercent,
  decimal: (value: number) => value.toFixed(1),
  factor: (value: number) => value.toFixed(3),
  degrees: (value: number) => value.toFixed(5),
} satisfies Record<string, (value: number) => string>;

export type NumberStyle = keyof typeof NUMBER_STYLES;
/** Only `prose` may be wrapped. A `station` is an id, which can link to its page. A `time` may be a date alone. */
export type Style = NumberStyle | 'text' | 'prose' | 'station' | 'time';
export type Value = string | number | null;

/** What every format draws. Its numbers stay numbers, for the spreadsheet. */
export interface Table {
  readonly title: string;
  readonly columns: readonly { readonly heading: string; readonly style: Style }[];
  readonly rows: readonly (readonly Value[])[];
}

export type ColumnOf<Item> = readonly [heading: string, style: Style, value: (item: Item) => Value | undefined];

export const tableOf = <Item>(title: string, items: readonly Item[], columns: readonly ColumnOf<Item>[]): Table => ({
  title,
  columns: columns.map(([heading, style]) => ({ heading, style })),
  rows: items.map((item) => columns.map(([, , value]) => value(item) ?? null)),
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

export function tableText(whole: Table, canvas: Canvas): string[] {
  const { columns, rows } = trimmed(whole);
  const drawn = columns.map(({ heading, style }, at) => ({
    heading,
    cell: (row: readonly Value[]) => cellText(row[at]!, style),
    ...(isNumeric(style) && { align: 'right' as const }),
    ...(style === 'prose' && { cut: 'end' as const }),
  }));
  return table(drawn, rows, canvas);
}
