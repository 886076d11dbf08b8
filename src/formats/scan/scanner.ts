import { NO_OFFSET } from '../../domain/offsets.js';
import { DAY, HOUR, midnightOf } from '../../domain/time.js';
import { COLON, CR, DASH, LF, PLUS, POINT, QUOTE, SPACE, T, Z, ZERO } from './ascii.js';
import {
  IRREGULAR_QUOTES,
  KEY,
  LINE_FIELDS,
  MANY_LINES,
  NEXT,
  OFFSET,
  OTHER_ROW,
  type ScanPlan,
  TIME,
  UNPARSED,
  VOLUME,
} from './plan.js';
import { NO_SUFFIX, SuffixCache } from './suffix-cache.js';
import { NO_TOKEN, Tokens } from './tokens.js';

// The commonest spellings, straight from bytes. Each gives UNPARSED for anything else, which is then no error.

const FIRST_YEAR = 1970;
const YEARS = 200;
const MONTH_STARTS = Int32Array.from({ length: 12 * YEARS + 1 }, (_, month) =>
  midnightOf(FIRST_YEAR + Math.floor(month / 12), (month % 12) + 1, 1),
);

/** One to nine digits. */
function wholeAt(bytes: Uint8Array, from: number, end: number): number {
  let at = from;
  if (at === end || end - at > 9) return UNPARSED;
  let value = 0;
  for (; at < end; at++) {
    const digit = bytes[at]! - ZERO;
    if (digit >>> 0 > 9) return UNPARSED;
    value = (value * 10 + digit) | 0;
  }
  return value;
}

function minuteOf(year: number, month: number, day: number, hour: number, minute: number): number {
  const isClock = hour >>> 0 < 24 && minute >>> 0 < HOUR;
  if (!isClock || (year - FIRST_YEAR) >>> 0 >= YEARS || (month - 1) >>> 0 >= 12 || (day - 1) >>> 0 >= 31)
    return UNPARSED;
  const index = (year - FIRST_YEAR) * 12 + month - 1;
  const midnight = MONTH_STARTS[index]! + (day - 1) * DAY;
  return midnight < MONTH_STARTS[index + 1]! ? midnight + hour * HOUR + minute : UNPARSED;
}

function pairAt(bytes: Uint8Array, at: number): number {
  const tens = bytes[at]! - ZERO;
  const ones = bytes[at + 1]! - ZERO;
  return tens >>> 0 > 9 || ones >>> 0 > 9 ? -10_000 : tens * 10 + ones;
}

/** The offset of a time that `isoAt` has read, and that ends before `until`. */
function offsetAt(bytes: Uint8Array, until: number): number {
  const end = bytes[until - 1] === QUOTE ? until - 1 : until;
  if (bytes[end - 1] === Z) return 0;
  const sign = bytes[end - 6];
  if (sign !== PLUS && sign !== DASH) return NO_OFFSET;
  const size = pairAt(bytes, end - 5) * HOUR + pairAt(bytes, end - 2);
  return sign === DASH ? 0 - size : size;
}

/** `2024-01-31T08:15` or with a space; then perhaps `:00` and `.000`; then perhaps `Z` or `+01:00`. */
function isoAt(bytes: Uint8Array, from: number, until: number, ignoresOffsets: boolean): number {
  const quotes = bytes[from] === QUOTE ? 1 : 0;
  const at = from + quotes;
  const end = until - quotes;
  if (end - at < 16 || bytes[at + 4] !== DASH || bytes[at + 7] !== DASH || bytes[at + 13] !== COLON) return UNPARSED;
  if (bytes[at + 10] !== T && bytes[at + 10] !== SPACE) return UNPARSED;
  let rest = at + 16;
  if (end - rest >= 3 && bytes[rest] === COLON && pairAt(bytes, rest + 1) === 0) {
    rest += 3;
    if (end - rest >= 4 && bytes[rest] === POINT && bytes[rest + 1] === ZERO && pairAt(bytes, rest + 2) === 0)
      rest += 4;
  }
  if (rest < end) {
    const isSigned = end - rest === 6 && (bytes[rest] === PLUS || bytes[rest] === DASH) && bytes[rest + 3] === COLON;
    const isOffset = isSigned
      ? pairAt(bytes, rest + 1) + pairAt(bytes, rest + 4) >= 0
      : end - rest === 1 && bytes[rest] === Z;
    if (!isOffset || !ignoresOffsets) return UNPARSED;
  }
  const year = pairAt(bytes, at) * 100 + pairAt(bytes, at + 2);
  return minuteOf(year, pairAt(bytes, at + 5), pairAt(bytes, at + 8), pairAt(bytes, at + 11), pairAt(bytes, at + 14));
}

// The kinds of token. That of a row's key is the token of its suffix, and so 0 or more.
const SUFFIX_KIND = -1;
const TIME_KIND = -2;
const VOLUME_KIND = -3;

/**
 * Turns whole lines of bytes into numbers. Each line is taken by itself, so a file can be cut between any two and
 * given to any thread. The scanner decides nothing: a line that is not plainly a row is only marked.
 */
export class Scanner {
  private readonly tokens = new Tokens();
  private readonly suffixes = new SuffixCache();
  /** 1 for the bytes at which an unquoted cell ends or stops being plain. */
  private readonly stops = new Uint8Array(256);
  private readonly delimiter: number;
  /** The bounds of each cell of the present line, with its quotes, and its value if it is a plain number. */
  private readonly from: Int32Array;
  private readonly until: Int32Array;
  private readonly values: Int32Array;
  /** A row's suffix begins at this column, past its time and volume. */
  private readonly suffixColumn: number;
  private readonly keyInPrefix: Int32Array;
  private readonly keyInSuffix: Int32Array;
  private readonly time: Int32Array;
  private readonly volume: Int32Array;

  constructor(private readonly plan: ScanPlan) {
    this.delimiter = plan.delimiter.charCodeAt(0);
    for (const stop of [this.delimiter, LF, CR, QUOTE]) this.stops[stop] = 1;
    this.from = new Int32Array(plan.width);
    this.until = new Int32Array(plan.width);
    this.values = new Int32Array(plan.width);
    this.suffixColumn = Math.max(...plan.time, plan.volume) + 1;
    this.keyInPrefix = Int32Array.from(plan.series.filter((column) => column < this.suffixColumn));
    this.keyInSuffix = Int32Array.from(plan.series.filter((column) => column >= this.suffixColumn));
    this.time = Int32Array.from(plan.time);
    this.volume = Int32Array.of(plan.volume);
  }

  /** Scans `[start, end)`, whose last byte is a line feed and has PADDING after it, into `lines`. Returns how many there are. */
  scan(bytes: Buffer, start: number, end: number, lines: Int32Array): number {
    const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    let count = 0;
    for (let at = start; at < end; count++) at = this.scanLine(bytes, view, at, lines, count * LINE_FIELDS);
    return count;
  }

  /** Returns where the next line begins. */
  private scanLine(bytes: Buffer, view: DataView, start: number, lines: Int32Array, out: number): number {
    const { stops, delimiter, from, until, values, suffixes } = this;
    const { width } = this.plan;
    const lookUpAt = suffixes.isEnabled ? this.suffixColumn : -1;
    let at = start;
    for (let column = 0; ; column++, at++) {
      if (column === lookUpAt) {
        const entry = suffixes.find(bytes, view, at);
        if (entry !== NO_SUFFIX)
          return this.finishLine(this.readRow(bytes, this.keyWith(entry, bytes), lines, out), suffixes.end, lines, out);
      }
      const first = at;
      // Four bytes at once, with no branch on how many of them are digits: the processor would guess that wrong.
      const word = view.getInt32(at, true) ^ 0x30303030;
      const others = ((word + 0x76767676) | word) & 0x80808080;
      const digits = (32 - Math.clz32(~others & (others - 1))) >> 3;
      let value = Math.imul((Math.imul(word << (32 - 8 * digits), 0x0a01) >>> 8) & 0x00ff00ff, 0x640001) >>> 16;
      at += digits;
      let byte = bytes[at]!;
      if (digits === 0 && byte === QUOTE) {
        at = pastQuotes(bytes, at);
        if (at < 0) return this.skipLine(bytes, ~at, lines, out);
        value = wholeAt(bytes, first + 1, at - 1);
        byte = bytes[at]!;
      } else if (digits === 0 || byte !== delimiter) {
        for (; (byte - ZERO) >>> 0 <= 9; byte = bytes[++at]!) value = (Math.imul(value, 10) + byte - ZERO) | 0;
        if (stops[byte] === 0 || (at - first - 1) >>> 0 >= 9) value = UNPARSED;
        while (stops[byte] === 0) byte = bytes[++at]!;
      }
      if (column < width) {
        from[column] = first;
        until[column] = at;
        values[column] = value;
      }
      if (byte !== delimiter) return this.endRow(bytes, at, column, lookUpAt, lines, out);
    }
  }

  /** For a line that has been scanned cell by cell, up to `stop` in its last `column`, since its suffix was not known. */
  private endRow(bytes: Buffer, stop: number, column: number, lookUpAt: number, lines: Int32Array, out: number) {
    const { from, until, suffixes } = this;
    const { width } = this.plan;
    const at = bytes[stop] === CR && bytes[stop + 1] === LF ? stop + 1 : stop;
    if (bytes[at] !== LF) return this.skipLine(bytes, at, lines, out);
    if (column !== width - 1) return this.finishLine(OTHER_ROW, at, lines, out);

    const suffix =
      this.keyInSuffix.length === 0 ? 0 : this.tokens.of(SUFFIX_KIND, bytes, this.keyInSuffix, from, until);
    if (suffix === NO_TOKEN) return this.finishLine(OTHER_ROW, at, lines, out);
    if (lookUpAt >= 0 && lookUpAt < width && suffixes.hasRoom) suffixes.add(bytes.subarray(from[lookUpAt], at), suffix);
    const key = this.tokens.of(suffix, bytes, this.keyInPrefix, from, until);
    return this.finishLine(this.readRow(bytes, key, lines, out), at, lines, out);
  }

  private skipLine(bytes: Buffer, from: number, lines: Int32Array, out: number): number {
    let key = IRREGULAR_QUOTES;
    let at = from;
    for (; bytes[at] !== LF; at++) if (bytes[at] === CR && bytes[at + 1] !== LF) key = MANY_LINES;
    return this.finishLine(key, at, lines, out);
  }

  private finishLine(key: number, lineFeed: number, lines: Int32Array, out: number): number {
    lines[out + KEY] = key;
    lines[out + NEXT] = lineFeed + 1;
    return lineFeed + 1;
  }

  /** The key of a row whose suffix is known. Its prefix mostly adds one number to it, or nothing. */
  private keyWith(entry: number, bytes: Buffer): number {
    const { suffixes, keyInPrefix, from, until } = this;
    let number = keyInPrefix.length === 0 ? 0 : UNPARSED;
    // After a quote or a zero, a number's value does not tell its bytes.
    if (keyInPrefix.length === 1 && bytes[from[keyInPrefix[0]!]!]! > ZERO) number = this.values[keyInPrefix[0]!]!;
    let key = number === UNPARSED ? NO_TOKEN : suffixes.keyOf(entry, number);
    if (key !== NO_TOKEN) return key;
    key = this.tokens.of(suffixes.tokenOf(entry), bytes, keyInPrefix, from, until);
    if (number !== UNPARSED) suffixes.noteKey(entry, number, key);
    return key;
  }

  /** Writes the row's time and volume, and returns its key, or OTHER_ROW if a part of it has no token. */
  private readRow(bytes: Buffer, key: number, lines: Int32Array, out: number): number {
    const { tokens, from, until } = this;
    let time = this.parseTime(bytes);
    if (time === UNPARSED) {
      const token = tokens.of(TIME_KIND, bytes, this.time, from, until);
      if (token === NO_TOKEN) return OTHER_ROW;
      time = ~token;
    }
    let volume = this.values[this.volume[0]!]!;
    if (volume === UNPARSED) {
      const token = tokens.of(VOLUME_KIND, bytes, this.volume, from, until);
      if (token === NO_TOKEN) return OTHER_ROW;
      volume = ~token;
    }
    lines[out + TIME] = time;
    lines[out + OFFSET] =
      time >= 0 && this.plan.timeFormat === 'iso' ? offsetAt(bytes, until[this.time[0]!]!) : NO_OFFSET;
    lines[out + VOLUME] = volume;
    return key === NO_TOKEN ? OTHER_ROW : key;
  }

  private parseTime(bytes: Buffer): number {
    const { time, plan, values } = this;
    if (plan.timeFormat === 'iso')
      return isoAt(bytes, this.from[time[0]!]!, this.until[time[0]!]!, plan.ignoresOffsets);
    if (plan.timeFormat === 'other') return UNPARSED;
    const minute = time.length > 4 ? values[time[4]!]! : 0;
    return minuteOf(values[time[0]!]!, values[time[1]!]!, values[time[2]!]!, values[time[3]!]!, minute);
  }
}

/** Just past the quote that closes a cell; or the complement of where its line ends first. */
function pastQuotes(bytes: Buffer, opening: number): number {
  for (let at = opening + 1; ; at++) {
    const byte = bytes[at]!;
    if (byte > QUOTE) continue;
    if (byte === LF || byte === CR) return ~at;
    if (byte === QUOTE && bytes[++at] !== QUOTE) return at;
  }
}
