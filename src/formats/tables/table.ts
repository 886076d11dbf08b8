import type { Content } from '../containers/content.js';
import type { Encoding } from './text.js';

export type Row = readonly string[];

export interface NumberedRow {
  readonly cells: Row;
  /** The line on which it begins; its row in a sheet; or its place in a Parquet file. */
  readonly line: number;
}

export interface RowSink {
  take(row: Row, line: number): void;
  /** For a line that could not even be split into cells. */
  refuseRow(text: string, line: number, reason: string): void;
}

/** One way of splitting a table into rows and cells. */
export interface Splitting {
  /** What stands between the cells. Empty where nothing does, as in a workbook. */
  readonly delimiter: string;
  /** The first rows. Line 0 is a header that the format itself gives. */
  readonly sample: readonly NumberedRow[];
  /** Present where the rows are lines of single bytes or UTF-8, which a scanner can take as they are. */
  readonly bytes?: Rest | undefined;
  /** Passes on every row from a line on, `width` being the header's. Returns the number of the last line. */
  read(sink: RowSink, from: { line: number; width: number }): Promise<number>;
}

/** Rows of text, whatever they were stored as. */
export interface Table {
  readonly format: 'delimited text' | 'fixed-width text' | 'JSON' | 'JSON Lines' | 'xlsx' | 'Parquet';
  readonly encoding?: string | undefined;
  /** The likeliest first. Only text has more than one. */
  splittings(): Iterable<Splitting>;
}

/** The header lies within so many rows of the top. */
export const TITLE_ROWS = 50;
/** So many rows are looked at to tell what each column is. */
export const SAMPLE_ROWS = 500;

export const isBlank = (cell: string): boolean => cell.trim() === '';

/** Some whole lines of a text, to its end. */
export interface Rest {
  readonly content: Content;
  readonly linesBefore: number;
}

/** The rows of a text, with its encoding and the first lines of the whole. */
export interface Text extends Rest {
  readonly encoding: Encoding;
  readonly lines: readonly string[];
}
