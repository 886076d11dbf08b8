import { printable } from '../../util/text.js';
import { cellText, isNumeric, type Table, tableOf, trimmed } from '../tables/table.js';
import { longest, sections } from '../text.js';
import type { ReportDocument } from './document.js';

/** Tags become entities, since not every renderer honours a backslash before them. */
const escaped = (text: string): string =>
  printable(text)
    .replace(/[\\`*_[\]|~#$]|:(?=\/\/)/g, '\\$&')
    .replace(/[&<>]/g, (mark) => ({ '&': '&amp;', '<': '&lt;', '>': '&gt;' })[mark]!);

/** An id can come first, and would begin a list if it were `-` or `1.` */
const prose = (text: string): string[] => [escaped(text).replace(/^(\d*)([-+.)])(?= )/, '$1\\$2')];

/** Padded, so that it reads as a table in an editor too. */
function tableLines(table: Table): string[] {
  const { title, columns, rows } = trimmed(table);
  if (rows.length === 0) return [];
  const [headings = [], ...cells] = [
    columns.map(({ heading }) => heading),
    ...rows.map((row) => row.map((value, at) => escaped(cellText(value, columns[at]!.style)))),
  ];
  const widths = headings.map((heading, at) => longest(['---', heading, ...cells.map((row) => row[at]!)]));
  const isRight = columns.map(({ style }) => isNumeric(style));
  const line = (row: readonly string[]) =>
    `| ${row.map((cell, at) => (isRight[at] ? cell.padStart(widths[at]!) : cell.padEnd(widths[at]!))).join(' | ')} |`;
  const rule = widths.map((width, at) => '-'.repeat(width - 1) + (isRight[at] ? ':' : '-'));
  return [`## ${title}`, '', ...[headings, rule, ...cells].map(line)];
}

export function markdown({ title, subtitle, heading, figures, notes, method, tables }: ReportDocument): string {
  const summary = tableOf(heading, figures, [
    ['Figure', 'text', 'label'],
    ['Value', 'text', 'value'],
    ['Basis', 'text', 'basis'],
  ]);
  return sections(
    [`# ${escaped(title)}`],
    prose(subtitle),
    tableLines(summary),
    ...notes.map(prose),
    ...tables(false).map(tableLines),
    ['## Method', '', ...prose(method), ''],
  ).join('\n');
}
