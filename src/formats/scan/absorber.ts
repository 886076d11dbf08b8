import { NO_OFFSET } from '../../domain/offsets.js';
import { DAY, type Minute } from '../../domain/time.js';
import type { RowCollector } from '../collect/row-collector.js';
import type { Row } from '../tables/table.js';
import { textOfBytes } from '../tables/text.js';
import { CR } from './ascii.js';
import type { Block } from './blocks.js';
import { OddRows, plainCells } from './odd-rows.js';
import { AMOUNT, KEY, MANY_LINES, NEXT, ODD_QUOTES, OFFSET, SCANNED, type ScanPlan, TIME } from './plan.js';

/** No series, start or volume is this. */
const UNKNOWN = -(2 ** 31);
/** Stands for a series' latest row while that is still bytes. */
const UNSPLIT: Row = [];
/** csv-parse is quicker by itself than line by line, so it gets the rest of a file that has this many odd lines. */
const MAX_ODD = { lines: 500, share: 0.2 };

/** What one scanner's tokens stand for, as far as the ordinary reader has shown. */
export class Meanings {
  values = new Int32Array(64).fill(UNKNOWN);
  /** Of the tokens that are times. */
  readonly offsets: number[] = [];

  learn(token: number, value: number): void {
    if (token >= this.values.length) {
      const larger = new Int32Array(2 * token).fill(UNKNOWN);
      larger.set(this.values);
      this.values = larger;
    }
    this.values[token] = value;
  }
}

/**
 * Takes scanned blocks, in order, into a collector. A row goes straight in only if every part of it is a plain number
 * or has the very bytes of a part that the collector has accepted before. Any other goes through the collector, so all
 * its checks hold.
 */
export class Absorber {
  private oddLines = 0;
  private readonly odd: OddRows;
  /** By series: where in the present block its latest row lies, and after that block the row's bytes. */
  private readonly latest: (number | string | undefined)[] = [];
  private moved: number[] = [];
  /** By series, a time that its latest row is not before. It spares most rows a look at the series' own object. */
  private readonly floors = new Meanings();

  constructor(
    private readonly collected: RowCollector,
    private readonly plan: ScanPlan,
    private readonly firstLine: number,
    /** The number of the last line taken. */
    public line: number,
  ) {
    this.odd = new OddRows(plan);
  }

  /** Returns false if it stopped at something that csv-parse must read on from. */
  take(block: Block, count: number, meanings: Meanings): boolean {
    const end = count * SCANNED;
    let at = 0;
    while (at < end) {
      if (this.line + 1 >= this.firstLine && !this.odd.isOpen) at = this.takeKnown(block.lines, at, end, meanings);
      if (at === end || !this.takeOther(block, at, meanings)) break;
      at += SCANNED;
    }
    for (const series of this.moved) {
      const row = this.latest[series];
      if (typeof row === 'number')
        this.latest[series] = block.bytes.toString('latin1', startOf(block, row), block.lines[row + NEXT]);
    }
    this.moved = [];
    return at === end;
  }

  /** Returns the first line that has not been taken. */
  finish(): { line: number; isRowOpen: boolean } {
    const { delimiter } = this.plan;
    this.latest.forEach((row, series) => {
      const seen = this.collected.series[series]!;
      if (typeof row === 'string' && seen.latestRow === UNSPLIT)
        seen.latestRow = () => plainCells(lineText(Buffer.from(row, 'latin1')), delimiter);
    });
    const isRowOpen = this.odd.isOpen;
    return { line: Math.max(this.firstLine, isRowOpen ? this.odd.firstLine : this.line + 1), isRowOpen };
  }

  /** The hot loop. Returns where it met a row that it cannot take. */
  private takeKnown(lines: Int32Array, from: number, end: number, { values: known, offsets }: Meanings): number {
    const { collected } = this;
    const { counts, values } = collected;
    const { horizon } = values;
    const floors = this.floors.values;
    let { line } = this;
    let [run, runAt] = [-1, 0];
    let largest = -1;
    let hasMidnight = false;
    let at = from;
    for (; at < end; at += SCANNED) {
      const key = lines[at + KEY]!;
      const time = lines[at + TIME]!;
      const amount = lines[at + AMOUNT]!;
      if (key < 0 || key >= known.length || ~time >= known.length || ~amount >= known.length) break;
      const series = known[key]!;
      const start = time < 0 ? known[~time]! : time;
      const volume = amount < 0 ? known[~amount]! : amount;
      if (series === UNKNOWN || start === UNKNOWN || volume === UNKNOWN || start > horizon) break;
      counts.push(series, start, volume, ++line, time < 0 ? offsets[~time]! : lines[at + OFFSET]!);
      if (amount > largest) largest = amount;
      if (!hasMidnight && time >= 0 && time % DAY === 0) hasMidnight = true;
      if (start < floors[series]!) continue;
      // In an ordered file every row is its series' latest so far, so only the last of a stretch is noted.
      if (series !== run && run >= 0) this.noteIfLatest(run, floors[run]!, runAt);
      floors[series] = start;
      run = series;
      runAt = at;
    }
    if (run >= 0) this.noteIfLatest(run, floors[run]!, runAt);
    collected.readable += line - this.line;
    this.line = line;
    if (largest >= 0) values.volumes.noteBare(largest);
    if (hasMidnight) values.times.midnights.opening = true;
    return at;
  }

  private noteIfLatest(series: number, start: Minute, at: number): void {
    const seen = this.collected.series[series]!;
    if (start < seen.latest) return;
    seen.latest = start;
    seen.latestRow = UNSPLIT;
    if (typeof this.latest[series] !== 'number') this.moved.push(series);
    this.latest[series] = at;
  }

  private takeOther(block: Block, at: number, meanings: Meanings): boolean {
    const { odd, plan } = this;
    const [key, time, amount] = [block.lines[at + KEY]!, block.lines[at + TIME]!, block.lines[at + AMOUNT]!];
    const isOdd = key === ODD_QUOTES || odd.isOpen;
    const isTooOdd = isOdd && ++this.oddLines > MAX_ODD.lines + MAX_ODD.share * this.line;
    if (key === MANY_LINES || odd.isTooLong || isTooOdd) return false;
    if (++this.line < this.firstLine) return true;
    // An empty line, with either end.
    const from = startOf(block, at);
    if (!isOdd && block.lines[at + NEXT]! - from === (block.bytes[from] === CR ? 2 : 1)) return true;

    const text = lineText(block.bytes.subarray(from, block.lines[at + NEXT]));
    const cells = isOdd ? odd.add(text, this.line) : text === '' ? undefined : plainCells(text, plan.delimiter);
    const taken = cells && this.collected.takeAndTell(cells, isOdd ? odd.firstLine : this.line);
    if (!taken || isOdd || key < 0) return true;
    const seen = this.collected.series[taken.series]!;
    if (seen.latestRow === cells) this.noteIfLatest(taken.series, seen.latest, at);
    meanings.learn(key, taken.series);
    this.floors.learn(taken.series, seen.latest);
    if (time < 0 && taken.start !== undefined) meanings.learn(~time, taken.start);
    if (time < 0) meanings.offsets[~time] = this.collected.values.times.offset ?? NO_OFFSET;
    if (amount < 0 && taken.volume !== undefined) meanings.learn(~amount, taken.volume);
    return true;
  }
}

const startOf = ({ lines, start }: Block, at: number) => (at === 0 ? start : lines[at - SCANNED + NEXT]!);

const lineText = (bytes: Buffer) => textOfBytes(bytes, 'UTF-8').slice(0, -1);
