import { grouped, printable } from '../util/text.js';

/** What text is drawn on. */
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
  const excess = filled.reduce((total, { width }) => total + width + GAP.length, -GAP.length) - canvas.width;
  const yielding = excess > 0 ? filled.find(({ cut }) => cut) : undefined;
  const below = yielding?.cut === 'end' && yielding.width - excess < NARROWEST_CUT ? yielding : undefined;
  if (yielding) yielding.width = Math.min(yielding.width, Math.max(NARROWEST_CUT, yielding.width - excess));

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
    const joined = `${lines.at(-1)} ${word}`;
    if (lines.length > 0 && lengthOf(joined) <= Math.min(width, PROSE_WIDTH)) lines[lines.length - 1] = joined;
    else lines.push(word);
  }
  return lines;
}

/** Blocks of lines, with an empty line between those that hold any. */
export const sections = (...blocks: (readonly string[])[]): string[] =>
  blocks.filter((block) => block.length > 0).flatMap((block, index) => (index === 0 ? block : ['', ...block]));

/** A share in prose, which never rounds some to none or most to all. */
export function share(part: number, whole: number): string {
  const percent = Math.round((100 * part) / whole);
  return percent === 0 && part > 0 ? 'under 1%' : percent === 100 && part < whole ? 'over 99%' : `${percent}%`;
}

export const percentCell = (percent: number | null): string => (percent === null ? '-' : `${percent.toFixed(1)}%`);

/** `+3.2%`. What rounds to nothing has no sign. */
export function signedPercent(percent: number | null): string {
  if (percent !== null && Math.abs(percent) < 0.05) return percentCell(0);
  return (percent !== null && percent > 0 ? '+' : '') + percentCell(percent);
}

/** `1,330`, to the nearest whole number. */
export const wholeCell = (value: number | null): string => (value === null ? '-' : grouped(Math.round(value)));
