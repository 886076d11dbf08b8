import { BLANK } from '../../domain/day-counts.js';
import { DAY, MAX_TIME, MIN_TIME, type Minute } from '../../domain/time.js';
import { CODES } from '../values/no-count.js';
import { RECORD, SERIES, START, VOLUME } from './count-batch.js';

/** So many of a series' first rises and falls show whether it is a running total. */
const TREND_STEPS = 200;
/** By a volume's low bits, whether it could be a code. A look here is several times quicker than one in the set. */
const MAY_BE_CODE = new Uint8Array(4096);
for (const code of CODES) MAY_BE_CODE[code & 4095] = 1;

/** What one series' records add up to. */
export class SeriesStats {
  records = 0;
  /** The records that hold a number, and the starts of the first and the last of those. */
  cells = 0;
  first: Minute = MAX_TIME;
  last: Minute = MIN_TIME;
  blank = 0;
  /** The longest interval on whose round multiples all its times lie. */
  step = DAY;
  /** How often each possible code for "no count" occurs, and the highest of its other values. */
  codes: Map<number, number> | undefined;
  highest = 0;
  hasRunOfCodes = false;
  /** How often its first values go up and down with time. */
  rises = 0;
  falls = 0;
  private previousStart = 0;
  private previousVolume = 0;
  private lastCode = 0;
  private lastCodeCell = 0;
  private run = 0;

  noteTrend(start: Minute, volume: number): void {
    const slope = this.cells === 1 ? 0 : Math.sign(volume - this.previousVolume) * (start - this.previousStart);
    this.rises += Number(slope > 0);
    this.falls += Number(slope < 0);
    this.previousStart = start;
    this.previousVolume = volume;
  }

  noteCode(code: number): void {
    this.codes ??= new Map();
    this.codes.set(code, (this.codes.get(code) ?? 0) + 1);
    this.run = code === this.lastCode && this.cells === this.lastCodeCell + 1 ? this.run + 1 : 1;
    this.hasRunOfCodes ||= this.run > 2;
    this.lastCode = code;
    this.lastCodeCell = this.cells;
  }
}

export const gcd = (a: number, b: number): number => (b === 0 ? Math.abs(a) : gcd(b, a % b));

/** Adds records to the stats of their series. A series may be complemented, as `alignRecords` leaves it. */
export function addToStats(all: readonly SeriesStats[], records: Int32Array): void {
  for (let at = 0; at < records.length; at += RECORD) {
    const series = records[at + SERIES]!;
    const start = records[at + START]!;
    const volume = records[at + VOLUME]!;
    const stats = all[series < 0 ? ~series : series]!;
    stats.records++;
    if (start % stats.step !== 0) stats.step = gcd(start, stats.step);
    if (volume === BLANK) stats.blank++;
    if (volume <= BLANK) continue;
    stats.cells++;
    if (stats.rises + stats.falls < TREND_STEPS) stats.noteTrend(start, volume);
    if (MAY_BE_CODE[volume & 4095] === 1 && CODES.has(volume)) stats.noteCode(volume);
    else if (volume > stats.highest) stats.highest = volume;
    if (start < stats.first) stats.first = start;
    if (start > stats.last) stats.last = start;
  }
}
