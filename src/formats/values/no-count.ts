import { DAY, HOUR, type Minute } from '../../domain/time.js';

// What counters write where they have no count: a field full of nines or eights, or the most that its bits can hold.
// Some keep one less for a second kind of fault.

export const CODES: ReadonlySet<number> = new Set([
  999,
  9999,
  99_999,
  999_999,
  9_999_999,
  99_999_999,
  999_999_999,
  9998,
  99_998,
  8888,
  88_888,
  2 ** 8 - 1,
  2 ** 15 - 1,
  2 ** 16 - 2,
  2 ** 16 - 1,
  2 ** 24 - 1,
  2 ** 31 - 1,
]);

/** The codes that could be no volume on any road, since they are negative or too large to store. */
export const IMPOSSIBLE_CODE = /^\s*([-−](1|9+|32768|2147483648)|4294967295|9{10,})([.,]0+)?\s*$/;

/** More vehicles an hour than the widest motorways carry, at about 2,400 a lane. */
export const MAX_HOURLY_FLOW = 30_000;

/** One series' values in the order of time. */
export interface Timeline {
  readonly minutes: number;
  readonly starts: readonly Minute[];
  readonly volumes: readonly number[];
}

/** Traffic does not grow so many times over from one count to the next. */
const JUMP = 3;
/** A road whose highest count is within this factor of a value can carry that value. */
const HEADROOM = 1.25;
/** The same, where less than a day or 24 counts is known of the road; and for 255, which a small crowd may well come to. */
const WIDE_HEADROOM = 5;
/** So many of one value are more than chance. */
const MANY = 3;

/** Whether a value is far commoner than any within a tenth of it. */
function isTooCommon(code: number, volumes: readonly number[]): boolean {
  const times = new Map<number, number>();
  for (const volume of volumes)
    if (Math.abs(volume - code) <= code / 10) times.set(volume, (times.get(volume) ?? 0) + 1);
  const occurrences = times.get(code) ?? 0;
  return occurrences >= MANY && [...times].every(([volume, count]) => volume === code || occurrences > MANY * count);
}

/** Whether a value lies well above all that the road is known to carry. `others` are in rising order. */
function isOutOfReach(code: number, others: Int32Array, minutes: number): boolean {
  if (others.length === 0) return code / minutes > MAX_HOURLY_FLOW / HOUR;
  // A few wild values far above it do not show that the road carries it.
  const below = others.findLastIndex((volume) => volume <= 2 * code);
  const highest = others[below + 1 >= 0.99 * others.length ? below : others.length - 1]!;
  const isLittleKnown = others.length < Math.max(24, DAY / minutes);
  return code > highest * (code < 999 || isLittleKnown ? WIDE_HEADROOM : HEADROOM);
}

/** The places in a timeline at which a value is a code, and not traffic that happens to come to that number. */
export function codesIn({ minutes, starts, volumes }: Timeline): number[] {
  const others = Int32Array.from(volumes.filter((volume) => !CODES.has(volume))).sort();
  const median = others[others.length >> 1] ?? 0;
  const neighbour = (at: number, of: number) =>
    Math.abs(starts[at]! - starts[of]!) <= 2 * minutes && !CODES.has(volumes[at]!) ? volumes[at]! : 0;
  const places: number[] = [];

  for (const code of new Set(volumes.filter((volume) => CODES.has(volume)))) {
    const isHigh = isOutOfReach(code, others, minutes);
    const isCommon = isTooCommon(code, volumes);
    for (let from = volumes.indexOf(code), until = from; from >= 0; from = volumes.indexOf(code, until)) {
      for (until = from; volumes[until] === code; ) until++;
      const beside = Math.max(neighbour(from - 1, from), neighbour(until, until - 1));
      const isJump = beside * JUMP < code;
      const isLong = until - from >= MANY;
      // A crowd builds up and ebbs, so the counts next to its peak are unusual too.
      const isCrowd = until - from === 1 && !isJump && beside > JUMP * median;
      if (isHigh ? !isCrowd : isCommon ? isLong || isJump : isLong && isJump && code >= 999)
        for (let at = from; at < until; at++) places.push(at);
    }
  }
  return places;
}
