// Nearly all numbers and times are written in one way, which is read here without a pattern. That is several times as
// quick, and anything else is left to the full readers.
import { clockTime, HOUR, type Minute, midnightOf } from '../../domain/time.js';

const [ZERO, POINT, MINUS] = [48, 46, 45];
/** So many digits, and their power of ten, are exact as doubles. Their quotient is then rounded as `Number` does it. */
const EXACT_DIGITS = 15;

/** `-12.5`. NaN for any other cell. */
export function usualNumber(cell: string): number {
  const from = +(cell.length > 1 && cell.charCodeAt(0) === MINUS);
  if (cell.length === 0 || cell.length - from > EXACT_DIGITS) return Number.NaN;
  let whole = 0;
  let scale = 0;
  for (let at = from; at < cell.length; at++) {
    const code = cell.charCodeAt(at);
    if (code >= ZERO && code < ZERO + 10) {
      whole = 10 * whole + (code - ZERO);
      scale *= 10;
    } else if (code === POINT && scale === 0 && at > from) scale = 1;
    else return Number.NaN;
  }
  return (from === 1 ? -whole : whole) / (scale || 1);
}

/** Seconds that could round up to the next minute are not usual. */
const ISO = /^\d{4}-\d\d-\d\d[T ]\d\d:\d\d(?::[0-5]\d(?:\.[0-4]\d{0,8})?)?(?:Z|[+-]\d\d:\d\d)?$/;

const pairAt = (cell: string, at: number) => 10 * cell.charCodeAt(at) + cell.charCodeAt(at + 1) - 11 * ZERO;

/** `2024-01-31T08:15`, maybe with seconds and an offset. NaN for any other cell. */
export const usualTime = (cell: string): Minute =>
  ISO.test(cell)
    ? midnightOf(100 * pairAt(cell, 0) + pairAt(cell, 2), pairAt(cell, 5), pairAt(cell, 8)) +
      clockTime(pairAt(cell, 11), pairAt(cell, 14))
    : Number.NaN;

/** The minutes by which a usual time is ahead of UTC. NaN if it does not say. */
export function usualOffset(cell: string): number {
  const end = cell.length;
  if (cell[end - 1] === 'Z') return 0;
  const sign = cell[end - 6] === '-' ? -1 : cell[end - 6] === '+' ? 1 : Number.NaN;
  return sign * (HOUR * pairAt(cell, end - 5) + pairAt(cell, end - 2));
}
