import { BLANK } from '../../domain/day-counts.js';
import { DAY, HOUR, timeOfDay } from '../../domain/time.js';
import { CODES, MAX_HOURLY_FLOW, type Timeline } from './no-count.js';

/** Traffic falls about as often as it rises. A total that is reset each day rises at least this many times as often. */
export const RISES_PER_FALL = 8;
/** No morning's traffic rises for so many counts running, and for half a day. */
const CERTAIN_RISES = 20;
/** Traffic may rise for so many counts running, but only from a low start. */
const AMBIGUOUS_RISES = 12;
export const HIGH_START = 1000;

const sum = (values: readonly number[]) => values.reduce((total, value) => total + value, 0);
const stepsOf = (values: readonly number[]) => values.slice(1).map((value, at) => value - values[at]!);

/** Traffic has a daily cycle, so each count is nearer to the one before than to the mean. Noise on a ramp is not. */
function hasCycle(counts: readonly number[]): boolean {
  const mean = sum(counts) / counts.length;
  return sum(stepsOf(counts).map(Math.abs)) < 0.8 * sum(counts.map((count) => Math.abs(count - mean)));
}

/** Whether a series is a meter's readings. It is `possible` where it is too short or too even to show either. */
export function looksLikeTotal(timeline: Timeline): 'yes' | 'ambiguous' | 'possible' | 'no' {
  const { minutes, starts, volumes } = timeline;
  const steps = stepsOf(volumes);
  const rises = steps.filter((step) => step > 0);
  const falls = steps.filter((step) => step < 0).length;
  if (falls > 1 && falls * RISES_PER_FALL > rises.length) return 'no';

  const isLong = rises.length >= CERTAIN_RISES && starts.at(-1)! - starts[0]! >= DAY / 2;
  if (isLong && new Set(rises).size > 4) {
    // With no fall in a day, or hardly one in two, there is no daily cycle in the values themselves.
    if (falls * 2 * DAY <= rises.length * minutes && steps.length * minutes >= DAY - minutes) return 'yes';
    if (hasCycle(differences(timeline).filter((count) => count !== BLANK))) return 'yes';
  }
  if (falls > 0 || sum(rises) <= rises.length) return 'possible';
  const isTooHigh = volumes[0]! / minutes > MAX_HOURLY_FLOW / HOUR && starts[1]! - starts[0]! === minutes;
  const isAmbiguous = rises.length >= (isTooHigh ? 2 : AMBIGUOUS_RISES) && volumes[0]! >= HIGH_START;
  return isAmbiguous ? 'ambiguous' : 'possible';
}

/** The count that each reading adds to the one before. It is BLANK where the readings do not show it. */
export function differences({ minutes, starts, volumes }: Timeline): number[] {
  // A total passes through 255 and 999 too often for them to be codes.
  const isReading = (at: number) => volumes[at]! >= 0 && !(volumes[at]! > 999 && CODES.has(volumes[at]!));
  /** The reading before the latest fall, until the total has passed it again. */
  let beforeFall = 0;
  return volumes.map((reading, at) => {
    const previous = volumes[at - 1] ?? BLANK;
    const follows = Math.round((starts[at]! - starts[at - 1]!) / minutes) === 1;
    if (!follows || !isReading(at) || !isReading(at - 1)) return BLANK;
    const count = reading - previous;
    if (count < 0) {
      // After a reset at midnight the reading is the count. After any other, it is only a part of it.
      const hasRecovered = volumes[at + 1]! >= previous;
      const isDailyReset = timeOfDay(starts[at]!) <= minutes && reading * 2 < previous && !hasRecovered;
      beforeFall = isDailyReset ? 0 : previous;
      return isDailyReset ? reading : BLANK;
    }
    // A meter that drops out shows zero or a stale number, and then leaps back to where it was.
    const isDropout =
      beforeFall > 0 &&
      (reading === 0 || (reading >= beforeFall && count * 2 > beforeFall - previous && previous < 0.9 * beforeFall));
    if (reading >= beforeFall) beforeFall = 0;
    const isSpike = volumes[at + 1]! >= previous && volumes[at + 1]! < reading && timeOfDay(starts[at + 1]!) > minutes;
    return isDropout || isSpike || count / minutes > MAX_HOURLY_FLOW / HOUR ? BLANK : count;
  });
}
