import { CsvError, parse } from 'csv-parse/sync';
import { type CsvShape, checkLongRow, csvOptions, unquoted } from '../tables/csv-rows.js';
import type { Row } from '../tables/table.js';

/** A quote that stays open for longer is csv-parse's to follow. */
const MAX_LINES = 50;

/** The cells of a line whose quotes the scanner has found to be plain: round whole cells, and doubled within. */
export function plainCells(line: string, delimiter: string): Row {
  const cells: string[] = [];
  for (let at = 0; at <= line.length; ) {
    const isQuoted = line[at] === '"';
    let end = at;
    if (isQuoted)
      do end = line.indexOf('"', end + 1) + 1;
      while (line[end] === '"');
    else end = line.includes(delimiter, at) ? line.indexOf(delimiter, at) : line.length;
    const cell = line.slice(at, end);
    cells.push(
      isQuoted ? unquoted(cell.slice(1, -1).replaceAll('""', '"')) : delimiter === '\t' ? cell : cell.trimStart(),
    );
    at = end + 1;
  }
  return cells;
}

/** Gives csv-parse the lines whose quotes are not plain, and those that an open quote runs on into. */
export class OddRows {
  private lines: string[] = [];
  /** The line on which the open row began. */
  firstLine = 0;

  constructor(private readonly shape: CsvShape) {}

  get isOpen(): boolean {
    return this.lines.length > 0;
  }

  get isTooLong(): boolean {
    return this.lines.length > MAX_LINES;
  }

  /** The row, once this line has ended it. */
  add(text: string, line: number): Row | undefined {
    if (this.lines.push(text) === 1) this.firstLine = line;
    let cells: Row;
    try {
      [cells = []] = parse(`${this.lines.join('\n')}\n`, csvOptions(this.shape.delimiter));
    } catch (error) {
      if (error instanceof CsvError) return undefined;
      throw error;
    }
    if (this.lines.length > 1) checkLongRow(cells, this.firstLine, this.shape);
    this.lines = [];
    return cells.map(unquoted);
  }
}
