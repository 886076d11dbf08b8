import writeExcelFile, { type Cell } from 'write-excel-file/node';
import { MS_PER_MINUTE, parseMoment } from '../../domain/time.js';
import { printable } from '../../util/text.js';
import { cellText, isNumeric, type NumberStyle, type Style, type Table, type Value } from '../tables/table.js';
import { longest } from '../text.js';
import type { ReportDocument } from './document.js';

const FORMATS: Record<NumberStyle, string> = {
  whole: '#,##0',
  percent: '0.0%',
  change: '+0.0%;-0.0%',
  decimal: '0.0',
  factor: '0.000',
  degrees: '0.00000',
};
const WIDEST_COLUMN = 70;
const SUMMARY_WIDTHS = [14, 14, 72];

/** Typed as a string, it is never a formula; formatted as text, it does not become one when it is edited. */
const text = (value: string) => ({ value: printable(value), type: String, format: '@' });

function cell(value: Value, style: Style): Cell {
  if (value === null || value === '') return null;
  if (style === 'time') {
    const format = String(value).includes(':') ? 'yyyy-mm-dd hh:mm' : 'yyyy-mm-dd';
    return { value: new Date(parseMoment(String(value)) * MS_PER_MINUTE), type: Date, format, align: 'left' };
  }
  if (!isNumeric(style)) return text(String(value));
  return { value: Number(value) / (FORMATS[style].endsWith('%') ? 100 : 1), type: Number, format: FORMATS[style] };
}

function sheetOf({ title, columns, rows }: Table) {
  const headings = columns.map(
    ({ heading, style }): Cell => ({
      ...text(heading),
      fontWeight: 'bold',
      backgroundColor: '#e9f1fa',
      align: isNumeric(style) ? 'right' : 'left',
    }),
  );
  const widths = columns.map(({ heading, style }, at) =>
    longest([heading, ...rows.map((row) => cellText(row[at]!, style))]),
  );
  return {
    sheet: title,
    stickyRowsCount: 1,
    columns: widths.map((width) => ({ width: Math.min(WIDEST_COLUMN, width + 3) })),
    data: [headings, ...rows.map((row) => row.map((value, at) => cell(value, columns[at]!.style)))],
  };
}

/** A summary in words, then a sheet for each table, whose numbers are not rounded. */
export function workbook(document: ReportDocument): Promise<Buffer> {
  const { title, subtitle, heading, figures, notes, method, tables } = document;
  // Merged cells do not grow to fit their text, and Excel shows a long one in the text format as ####.
  const across = (value: string): Cell[] => [
    {
      value: printable(value),
      type: String,
      columnSpan: 3,
      wrap: true,
      alignVertical: 'top',
      height: 16 * Math.ceil(value.length / 100) + 4,
    },
    null,
    null,
  ];
  const summary: Cell[][] = [
    [{ ...text(title), fontWeight: 'bold', fontSize: 15 }],
    across(subtitle),
    [],
    [{ ...text(heading), fontWeight: 'bold' }],
    ...figures.map(({ label, value, basis }): Cell[] => [
      text(label),
      { value, type: String, align: 'right' },
      { ...text(basis), indent: 1 },
    ]),
    [],
    ...[...notes, method].map(across),
  ];
  return writeExcelFile([
    { sheet: 'Summary', data: summary, columns: SUMMARY_WIDTHS.map((width) => ({ width })), showGridLines: false },
    ...tables(true)
      .filter(({ rows }) => rows.length > 0)
      .map(sheetOf),
  ]).toBuffer();
}
