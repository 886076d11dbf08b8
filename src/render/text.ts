import { sumBy } from '../util/aggregate.js';
import { printable } from '../util/text.js';

export interface Canvas {
  /** In characters. */
  readonly width: number;
  bold(text: string): string;
  dim(text: string): string;
}

export interface Column<Item> {
  readonly heading: string;
  readonly cell: (item: Item) => string;
  readonly align?: 'right';
  /** The column that gives way when the table is too wide. It loses its end, or for a path its start. */
  readonly cut?: 'end' | 'start';
}

const GAP = '  ';
const NARROWEST_CUT = 16;

export const longest = (texts: readonly string[]): number =>
  texts.reduce((max, { length }) => Math.max(max, length), 0);

const lengthOf = (text: string) => [...text].length;

function fit(text: string, width: number, { align, cut }: Pick<Column<never>, 'align' | 'cut'>): string {
  const letters = [...text];
  if (letters.length > width)
    return cut === 'start' ? `…${letters.slice(1 - width).join('')}` : `${letters.slice(0, width - 1).join('')}…`;
  const padding = ' '.repeat(width - letters.length);
  return align === 'right' ? padding + text : text + padding;
}

/** A column that no row fills is left out. One that must lose its end, and has no room, goes under each row. */
export function table<Item>(all: readonly Column<Item>[], items: readonly Item[], canvas: Canvas): string[] {
  const filled = all
    .map((column) => ({ ...column, cells: items.map((item) => printable(column.cell(item))) }))
    .filter(({ cells }) => cells.some((cell) => cell !== ''))
    .map((column) => ({
      ...column,
      width: column.cells.reduce((max, cell) => Math.max(max, lengthOf(cell)), column.heading.length),
    }));
  const excess = sumBy(filled, ({ width }) => width + GAP.length) - GAP.length - canvas.width;
  const truncated = excess > 0 ? filled.find(({ cut }) => cut) : undefined;
  const below = truncated?.cut === 'end' && truncated.width - excess < NARROWEST_CUT ? truncated : undefined;
  if (truncated) truncated.width = Math.min(truncated.width, Math.max(NARROWEST_CUT, truncated.width - excess));

  const columns = filled.filter((column) => column !== below);
  const line = (cellOf: (column: (typeof columns)[number]) => string) =>
    columns
      .map((column) => fit(cellOf(column), column.width, column))
      .join(GAP)
      .trimEnd();
  const rows = items.flatMap((_, row) => [
    line(({ cells }) => cells[row] ?? ''),
    ...(below?.cells[row] ? [canvas.dim(fit(GAP + below.cells[row], canvas.width, below).trimEnd())] : []),
  ]);
  return items.length === 0 ? [] : [canvas.bold(line(({ heading }) => heading)), ...rows];
}

/** Long lines of prose are hard to read, however wide the terminal. */
const PROSE_WIDTH = 100;

export function paragraph(text: string, { width }: Canvas): string[] {
  const lines: string[] = [];
  for (const word of printable(text).split(' ')) {
    const longer = `${lines.at(-1)} ${word}`;
    if (lines.length > 0 && lengthOf(longer) <= Math.min(width, PROSE_WIDTH)) lines[lines.length - 1] = longer;
    else lines.push(word);
  }
  return lines;
}

/** Blocks of lines, with an empty line between those that hold any. */
export const sections = (...blocks: (readonly string[])[]): string[] =>
  blocks.filter((block) => block.length > 0).flatMap((block, index) => (index === 0 ? block : ['', ...block]));

/** A paragraph whose first line follows `prefix`, and whose other lines are indented as far. */
export const indented = (prefix: string, text: string, canvas: Canvas): string[] =>
  paragraph(text, { ...canvas, width: canvas.width - prefix.length }).map(
    (line, at) => (at === 0 ? prefix : ' '.repeat(prefix.length)) + line,
  );

/** Any of the parts can be conditional. */
export const joined = (separator: string, parts: readonly (string | false | null | undefined)[]): string =>
  parts.filter(Boolean).join(separator);
