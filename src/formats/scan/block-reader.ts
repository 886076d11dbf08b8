import { BLANK } from '../../domain/day-counts.js';
import { NO_OFFSET } from '../../domain/offsets.js';
import { DAY, type Minute } from '../../domain/time.js';
import { maxOf } from '../../util/aggregate.js';
import type { AddedRow, BlankedCells, RowCollector } from '../collect/row-collector.js';
import type { Content } from '../containers/content.js';
import type { Series } from '../layouts/layout.js';
import { type CsvFormat, checkLongRow, tryParse, unquoted } from '../tables/csv-rows.js';
import type { Row } from '../tables/table.js';
import { type Charset, textOfBytes } from '../tables/text.js';
import { CR, LF } from './ascii.js';
import {
  FIRST_VOLUME,
  FROM,
  IRREGULAR_QUOTES,
  KEY,
  LINE_FIELDS,
  MANY_LINES,
  NEXT,
  OFFSET,
  type ScanPlan,
  TIME,
  UNKNOWN_KEY,
} from './plan.js';

/** Room in front of a block for the start of a line from the one before. A longer line is left to csv-parse. */
const MAX_LINE = 32 * 1024;

/** Whole lines of a file, and room for what a scanner makes of them. Other threads see the same memory. */
export interface Block {
  readonly bytes: Buffer;
  readonly lines: Int32Array;
  start: number;
  end: number;
}

/** At worst every byte is a line, but the system gives no memory to the pages that are never touched. */
function newBlock(size: number): Block {
  const bytes = Buffer.from(new SharedArrayBuffer(Math.min(MAX_LINE, 16 * size) + size));
  return {
    bytes,
    lines: new Int32Array(new SharedArrayBuffer((bytes.length + 1) * LINE_FIELDS * 4)),
    start: 0,
    end: 0,
  };
}

/**
 * Cuts content into blocks of at most `size` new bytes. `inUse` of them may be held at a time: then the memory of the
 * oldest is used again. Ends with undefined if a line is too long for a block.
 */
export async function* blocksOf(content: Content, size: number, inUse: number): AsyncGenerator<Block | undefined> {
  const capacity = Math.min(size, Math.max(4096, content.size ?? size));
  const ring: Block[] = [];
  let turn = 0;
  const current = () => {
    ring[turn % (inUse + 1)] ??= newBlock(capacity);
    return ring[turn % (inUse + 1)]!;
  };
  const lead = current().bytes.length - capacity;
  let rest = Buffer.alloc(0);
  const next = (length: number) => {
    const block = current();
    block.start = lead - rest.length;
    rest.copy(block.bytes, block.start);
    block.end = block.start + block.bytes.subarray(block.start, lead + length).lastIndexOf(LF) + 1;
    rest = Buffer.from(block.bytes.subarray(block.end, lead + length));
    if (block.end > block.start) turn++;
    return block;
  };

  for await (const chunk of content.chunks(() => current().bytes.subarray(lead, lead + capacity)))
    for (let at = 0; at < chunk.length; at += capacity) {
      const length = Math.min(capacity, chunk.length - at);
      if (chunk.buffer !== current().bytes.buffer) chunk.copy(current().bytes, lead, at, at + length);
      const block = next(length);
      if (block.end > block.start) yield block;
      if (rest.length > lead) return yield undefined;
    }
  if (rest.length > 0) {
    current().bytes[lead] = LF;
    yield next(1);
  }
}

/** A quote that stays open for longer is csv-parse's to follow. */
const MAX_LINES = 50;

/** The cells of a line whose quotes the scanner has found to be plain: round whole cells, and doubled within. */
function plainCells(line: string, delimiter: string): Row {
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
class QuotedRows {
  private lines: string[] = [];
  firstLine = 0;

  constructor(private readonly format: CsvFormat) {}

  get isOpen(): boolean {
    return this.lines.length > 0;
  }

  get isTooLong(): boolean {
    return this.lines.length > MAX_LINES;
  }

  /** The row, once this line has ended it. */
  add(text: string, line: number): Row | undefined {
    if (this.lines.push(text) === 1) this.firstLine = line;
    const rows = tryParse(`${this.lines.join('\n')}\n`, this.format.delimiter);
    if (!rows) return undefined;
    const [cells = []] = rows;
    if (this.lines.length > 1) checkLongRow(cells, this.firstLine, this.format);
    this.lines = [];
    return cells.map(unquoted);
  }
}

/** No series, start or volume is this. */
const UNKNOWN = -(2 ** 31);
/** Stands for a series' latest row while that is still bytes. */
const UNSPLIT: Row = [];
/** csv-parse is quicker by itself than line by line, so it gets the rest of a file that has this many irregularly quoted lines. */
const MAX_IRREGULAR = { lines: 500, share: 0.2 };

/** A list of numbers that grows as they become known. */
class Known {
  values = new Int32Array(64).fill(UNKNOWN);

  set(index: number, value: number): void {
    if (index >= this.values.length) {
      const larger = new Int32Array(2 * index).fill(UNKNOWN);
      larger.set(this.values);
      this.values = larger;
    }
    this.values[index] = value;
  }
}

/** What one scanner's tokens stand for, as far as the ordinary reader has shown: a series, a start or a volume. */
export class TokenValues extends Known {
  /** Of the tokens that are times: their offsets, and the lengths that they state. */
  readonly offsets: number[] = [];
  readonly lengths: Series['interval'][] = [];
  /** Of the keys that mark their rows' counts as invalid, where those are tallied. Their series are complemented. */
  readonly blanked: BlankedCells[] = [];
}

/**
 * Reads scanned blocks, in order, into a collector. A row goes straight in only if every part of it is a plain number
 * or has the very bytes of a part that the collector has accepted before. Any other goes through the collector, so all
 * its checks hold.
 */
export class BlockReader {
  private irregularLines = 0;
  private readonly quoted: QuotedRows;
  /** By series: where in the present block its latest row lies, and after that block the row's bytes. */
  private readonly latest: (number | string | undefined)[] = [];
  private moved: number[] = [];
  /** By series, a time that its latest row is not before. It spares most rows a look at the series' own object. */
  private readonly latestStarts = new Known();
  /** Of each of a row's volumes. */
  private readonly channels: Int32Array;
  private readonly afters: Int32Array;
  /** No later row has all its counts before the horizon. */
  private readonly lastStart: Minute;

  constructor(
    private readonly collector: RowCollector,
    private readonly plan: ScanPlan,
    private readonly charset: Charset,
    private readonly firstLine: number,
    /** The number of the last line taken. */
    public line: number,
  ) {
    const { volumes } = collector.reader;
    this.quoted = new QuotedRows(plan);
    this.channels = Int32Array.from(volumes, ({ channel }) => channel);
    this.afters = Int32Array.from(volumes, ({ after }) => after);
    this.lastStart = collector.values.horizon - maxOf([...this.afters]);
  }

  /** `end` is how many numbers the scanner wrote. Returns false if it stopped at something that csv-parse must read on from. */
  read(block: Block, end: number, tokenValues: TokenValues): boolean {
    this.charset.check(block.bytes.subarray(block.start, block.end));
    let at = 0;
    while (at < end) {
      if (this.line + 1 >= this.firstLine && !this.quoted.isOpen && !this.collector.reader.needsEveryRow?.())
        at = this.readKnownRows(block, at, end, tokenValues);
      if (at === end || !this.readOtherRow(block, at, tokenValues)) break;
      at += block.lines[at + KEY]! < 0 ? LINE_FIELDS : FIRST_VOLUME + this.afters.length;
    }
    for (const series of this.moved) {
      const row = this.latest[series];
      if (typeof row === 'number')
        this.latest[series] = block.bytes.toString('latin1', block.lines[row + FROM], block.lines[row + NEXT]);
    }
    this.moved = [];
    return at === end;
  }

  /** Returns the first line that has not been taken. */
  finish(): { line: number; isRowOpen: boolean } {
    const { delimiter } = this.plan;
    this.latest.forEach((row, series) => {
      const collected = this.collector.series[series]!;
      if (typeof row === 'string' && collected.latestRow === UNSPLIT)
        collected.latestRow = () => plainCells(this.lineText(Buffer.from(row, 'latin1')), delimiter);
    });
    const isRowOpen = this.quoted.isOpen;
    return { line: Math.max(this.firstLine, isRowOpen ? this.quoted.firstLine : this.line + 1), isRowOpen };
  }

  /** The hot loop. Returns where it met a row that it cannot read. */
  private readKnownRows(block: Block, from: number, end: number, tokenValues: TokenValues): number {
    const { collector, channels, afters, lastStart } = this;
    const { values: known, offsets, lengths, blanked } = tokenValues;
    const { lines, bytes } = block;
    const { counts, values, columnReader } = collector;
    const delimiter = this.plan.delimiter.charCodeAt(0);
    const hasLength = this.plan.hasLength === true;
    const latestStarts = this.latestStarts.values;
    const width = afters.length;
    let { line } = this;
    let run = -1;
    let runAt = 0;
    let largest = -1;
    let hasMidnight = false;
    let at = from;
    rows: for (; at < end; at += FIRST_VOLUME + width) {
      const key = lines[at + KEY]!;
      if (key < 0 || key >= known.length) break;
      const time = lines[at + TIME]!;
      if (~time >= known.length) break;
      const start = time < 0 ? known[~time]! : time;
      const code = known[key]!;
      if (code === UNKNOWN || start === UNKNOWN || start > lastStart) break;
      const series = code < 0 ? ~code : code;
      if (hasLength && lengths[~time] !== collector.series[series]!.interval) break;
      const first = at + FIRST_VOLUME;
      let highest = largest;
      for (let cell = first; cell < first + width; cell++) {
        const written = lines[cell]!;
        if (written > highest) highest = written;
        else if (written < 0 && (code < 0 || ~written >= known.length || known[~written] === UNKNOWN)) break rows;
      }
      const offset = time < 0 ? offsets[~time]! : lines[at + OFFSET]!;
      if (code < 0) blanked[key]!.cells++;
      for (let index = 0; index < width; index++) {
        const written = lines[first + index]!;
        let volume: number | undefined = code < 0 ? BLANK : written < 0 ? known[~written]! : written;
        if (columnReader && code >= 0) volume = columnReader.scan(bytes, lines[at + FROM]!, delimiter, volume);
        if (volume === undefined) break rows;
        counts.push(series + channels[index]!, start + afters[index]!, volume, line + 1, offset);
      }
      line++;
      if (code >= 0) largest = highest;
      if (!hasMidnight && time >= 0 && time % DAY === 0) hasMidnight = true;
      if (start < latestStarts[series]!) continue;
      // In an ordered file every row is its series' latest so far, so only the last of a run is noted.
      if (series !== run && run >= 0) this.noteIfLatest(run, latestStarts[run]!, runAt);
      latestStarts[series] = start;
      run = series;
      runAt = at;
    }
    if (run >= 0) this.noteIfLatest(run, latestStarts[run]!, runAt);
    collector.readable += (line - this.line) * width;
    this.line = line;
    if (largest >= 0) values.volumes.noteBare(largest);
    if (hasMidnight) values.times.midnights.opening = true;
    return at;
  }

  private lineText(bytes: Buffer): string {
    return textOfBytes(bytes, this.charset).slice(0, -1);
  }

  private noteIfLatest(series: number, start: Minute, at: number): void {
    const collected = this.collector.series[series]!;
    if (start < collected.latest) return;
    collected.latest = start;
    collected.latestRow = UNSPLIT;
    if (typeof this.latest[series] !== 'number') this.moved.push(series);
    this.latest[series] = at;
  }

  private readOtherRow(block: Block, at: number, tokenValues: TokenValues): boolean {
    const { quoted, plan } = this;
    const key = block.lines[at + KEY]!;
    const isIrregular = key === IRREGULAR_QUOTES || quoted.isOpen;
    const isTooIrregular = isIrregular && ++this.irregularLines > MAX_IRREGULAR.lines + MAX_IRREGULAR.share * this.line;
    if (key === MANY_LINES || quoted.isTooLong || isTooIrregular) return false;
    if (++this.line < this.firstLine) return true;
    // An empty line, with either end.
    const from = block.lines[at + FROM]!;
    if (!isIrregular && block.lines[at + NEXT]! - from === (block.bytes[from] === CR ? 2 : 1)) return true;

    const text = this.lineText(block.bytes.subarray(from, block.lines[at + NEXT]));
    if (!isIrregular && text === '') return true;
    const cells = isIrregular ? quoted.add(text, this.line) : plainCells(text, plan.delimiter);
    const added = cells && this.collector.addAndDescribe(cells, isIrregular ? quoted.firstLine : this.line);
    if (!added || isIrregular || key < 0 || key === UNKNOWN_KEY) return true;
    const collected = this.collector.series[added.series]!;
    if (collected.latestRow === cells) this.noteIfLatest(added.series, collected.latest, at);
    this.latestStarts.set(added.series, collected.latest);
    this.learn(block.lines.subarray(at), added, tokenValues);
    return true;
  }

  /** Notes what the tokens of a scanned row have proved to mean. */
  private learn(row: Int32Array, { series, start, volumes, blanked }: AddedRow, tokenValues: TokenValues): void {
    const [key, time] = [row[KEY]!, row[TIME]!];
    tokenValues.set(key, blanked ? ~series : series);
    if (blanked) tokenValues.blanked[key] = blanked;
    if (time < 0 && start !== undefined) {
      tokenValues.set(~time, start);
      tokenValues.offsets[~time] = this.collector.values.times.offset ?? NO_OFFSET;
      if (this.plan.hasLength) tokenValues.lengths[~time] = this.collector.series[series]!.interval;
    }
    volumes?.forEach((volume, index) => {
      if (row[FIRST_VOLUME + index]! < 0) tokenValues.set(~row[FIRST_VOLUME + index]!, volume);
    });
  }
}
