import { tidy } from '../../util/text.js';
import { partsOf } from '../containers/parts.js';
import type { InputFile } from '../input-file.js';
import { InputError, UnrecognisedInput } from '../refusal.js';
import { isBlank, type Row } from '../tables/table.js';
import { type Header, headerOf, MissingColumns, placesOf } from './header.js';
import type { Remarks } from './remarks.js';
import { readRows, type Skimming } from './split-lines.js';

/** Few enough to die young, before the garbage collector has to move them. */
const BATCH_ROWS = 512;
const CHUNK_BYTES = 256 * 1024;
const TOTAL = /^\s*((grand |sub-?)?totals?|sum):?\s*$/i;
const UNIT = /^\s*(-+|%|[([].*[)\]])\s*$/;

/** An open file, or something in memory. */
export type Bytes = Pick<InputFile, 'content'>;

export const inMemory = (bytes: Buffer): Bytes => ({
  content: {
    path: '',
    part: '',
    containers: [],
    size: bytes.length,
    async *chunks() {
      for (let at = 0; at < bytes.length; at += CHUNK_BYTES) yield bytes.subarray(at, at + CHUNK_BYTES);
    },
  },
});

export interface RowBatch {
  readonly rows: readonly Row[];
  readonly lines: readonly number[];
  /** Each one's place among the table's records, from 0. Rejected ones count. */
  readonly indexes: readonly number[];
}

interface Needs {
  /** Where only some cells are looked at, their places. The others may come empty. */
  readonly places?: readonly number[];
  /** In a look-up table, a row may hold its key alone. */
  readonly mayBeBare?: boolean;
}

/** A table of records: one row each, under a header. */
export class RecordTable {
  readonly headings: Row;
  /** Empty where the format has none. */
  readonly delimiter: string;
  readonly sample: readonly Row[];

  constructor(private readonly header: Header) {
    const { splitting, line, headings } = header;
    this.headings = headings;
    this.delimiter = splitting.delimiter;
    this.sample = splitting.sample
      .filter((row) => row.line > line && !this.isNonData(row.cells))
      .map(({ cells }) => cells);
  }

  /** Gives the last line. */
  async read(take: (batch: RowBatch) => void, remarks: Remarks, { places, mayBeBare }: Needs = {}): Promise<number> {
    const width = this.headings.length;
    const named = this.headings.findLastIndex(Boolean) + 1;
    const fresh = () => ({ rows: [] as Row[], lines: [] as number[], indexes: [] as number[] });
    let [batch, index] = [fresh(), -1];
    const sink = {
      refuseRow: (text: string, line: number, reason: string) => {
        index++;
        remarks.reject(text, line, reason);
      },
      take: (row: Row, line: number) => {
        if (this.isNonData(row)) return;
        const refuse = (reason: string) => sink.refuseRow(row.join(this.delimiter || ','), line, reason);
        if (row.length > width && !row.slice(width).every(isBlank))
          return refuse(`it has ${row.length} cells under ${width} headings`);
        const aside = mayBeBare || this.header.line === 0 ? undefined : this.asideOf(row, line, named);
        if (aside) return remarks.reject(row.join(this.delimiter || ','), line, `it looks like ${aside}, not a record`);
        if (!mayBeBare && row.length < named && this.delimiter !== '')
          remarks.add('row', 'with fewer cells than headings: the last columns count as missing', line);
        batch.lines.push(line);
        batch.indexes.push(++index);
        if (batch.rows.push(row) < BATCH_ROWS) return;
        take(batch);
        batch = fresh();
      },
    };
    const from = { line: this.header.line + 1, width };
    const last = await readRows(this.header.splitting, sink, from, places && this.skimming(places));
    if (batch.rows.length > 0) take(batch);
    return last;
  }

  /** A row that might be anything but a record is seen whole. */
  private skimming(places: readonly number[]): Skimming {
    const { headings, header } = this;
    const later = [1, ...places].filter((place) => place > 0);
    return {
      wanted: Uint8Array.from(headings, (_, place) => Number(place === 0 || later.includes(place))),
      suffices: (row, line) =>
        row.length === headings.length &&
        line > header.line + 1 &&
        row[0]!.trim() !== headings[0] &&
        !TOTAL.test(row[0]!) &&
        later.some((place) => !isBlank(row[place] ?? '')),
    };
  }

  /** What a row is, if it is something that people put among their records. */
  private asideOf(row: Row, line: number, width: number): string | undefined {
    const first = row[0] ?? '';
    if (width > 3 && isBlank(row[1] ?? '') && row.slice(2).every(isBlank)) return 'a note';
    if (first.startsWith('#') && row.length < width) return 'a comment';
    if (TOTAL.test(first) && !row.slice(1).some((cell) => /\p{L}/u.test(cell))) return 'totals';
    const hasDigits = (cells: Row = []) => cells.some((cell) => /\d/.test(cell));
    const isUnits = line === this.header.line + 1 && row.some((cell) => UNIT.test(cell)) && !hasDigits(row);
    return isUnits && hasDigits(this.sample[1]) ? 'units' : undefined;
  }

  /** An empty row, or the header again where files were joined. */
  private isNonData(row: Row): boolean {
    const { headings } = this;
    if (row.every(isBlank)) return true;
    return row[0]?.trim() === headings[0] && headings.every((heading, at) => tidy(row[at] ?? '') === heading);
  }
}

/**
 * Does some work on each table of a file that has the columns. Others beside them, such as a read-me in an archive,
 * are passed over, and what it gives says why.
 */
export async function forEachTable(
  file: Bytes,
  { columns, sheet }: { columns: readonly string[]; sheet?: string | undefined },
  work: (table: RecordTable) => Promise<void>,
): Promise<string[]> {
  const passedOver: InputError[] = [];
  let isAnyRead = false;
  for await (const part of partsOf(file.content, sheet))
    try {
      const header = headerOf(await part.table(), columns);
      const missing = columns.filter((column) => placesOf(header.headings, column).length === 0);
      if (missing.length > 0) throw new MissingColumns(missing, header.headings);
      await work(new RecordTable(header));
      isAnyRead = true;
    } catch (error) {
      if (error instanceof InputError && part.part !== '') error.message = `${part.part}: ${error.message}`;
      if (!(error instanceof UnrecognisedInput)) throw error;
      passedOver.push(error);
    }
  if (isAnyRead) return passedOver.map(({ message }) => `passed over ${message}`);
  const missed = (error: InputError) => (error instanceof MissingColumns ? error.columns.length : columns.length + 1);
  throw passedOver.sort((a, b) => missed(a) - missed(b))[0] ?? new UnrecognisedInput('it holds no table');
}
