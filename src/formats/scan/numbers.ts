import { NO_OFFSET } from '../../domain/offsets.js';
import { DAY, HOUR, midnightOf } from '../../domain/time.js';
import { COLON, DASH, PLUS, POINT, QUOTE, SPACE, T, Z, ZERO } from './ascii.js';
import { UNPARSED } from './plan.js';

// The commonest spellings, straight from bytes. Each gives UNUSUAL for anything else, which is then no error.

const FIRST_YEAR = 1970;
const YEARS = 200;
const MONTH_STARTS = Int32Array.from({ length: 12 * YEARS + 1 }, (_, month) =>
  midnightOf(FIRST_YEAR + Math.floor(month / 12), (month % 12) + 1, 1),
);

/** One to nine digits. */
export function wholeAt(bytes: Uint8Array, from: number, end: number): number {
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

export function minuteOf(year: number, month: number, day: number, hour: number, minute: number): number {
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
export function offsetAt(bytes: Uint8Array, until: number): number {
  const end = bytes[until - 1] === QUOTE ? until - 1 : until;
  if (bytes[end - 1] === Z) return 0;
  const sign = bytes[end - 6];
  if (sign !== PLUS && sign !== DASH) return NO_OFFSET;
  const size = pairAt(bytes, end - 5) * HOUR + pairAt(bytes, end - 2);
  return sign === DASH ? 0 - size : size;
}

/** `2024-01-31T08:15` or with a space; then perhaps `:00` and `.000`; then perhaps `Z` or `+01:00`. */
export function isoAt(bytes: Uint8Array, from: number, until: number, ignoresOffsets: boolean): number {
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
