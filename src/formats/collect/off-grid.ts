import { formatClock, type Minute, timeOfDay } from '../../domain/time.js';
import type { Row } from './typical-volumes.js';

/** A shorter interval leaves no room to tell a clock that wavers from another count. */
const SHORTEST = 5;

export const isLastMinute = (time: Minute, minutes: number): boolean =>
  minutes >= SHORTEST && (time + 1) % minutes === 0;

/**
 * What becomes of the rows that lie off the times that most of a series keeps to. One that is a minute off a free time
 * moves there. One that would overlap another count is rejected, for the reason given.
 */
export function offGridRows(rows: readonly Row[], minutes: number): Map<Minute, Minute | string> {
  const phases = new Map<number, number>();
  for (const { start } of rows)
    phases.set(timeOfDay(start) % minutes, (phases.get(timeOfDay(start) % minutes) ?? 0) + 1);
  const [phase] = [...phases].reduce((max, own) => (own[1] > max[1] ? own : max));
  const taken = new Set(rows.map(({ start }) => start));
  const revised = new Map<Minute, Minute | string>();
  for (const { start } of rows) {
    const past = (timeOfDay(start) - phase + minutes) % minutes;
    if (past === 0) continue;
    const [before, after] = [start - past, start - past + minutes];
    const near = [before, after].find(
      (time) => minutes >= SHORTEST && Math.abs(time - start) === 1 && !taken.has(time),
    );
    const overlapped = [before, after].find((time) => taken.has(time));
    if (near !== undefined) {
      revised.set(start, near);
      taken.add(near);
    } else if (overlapped !== undefined)
      revised.set(
        start,
        `a count of ${minutes} minutes at ${formatClock(start)} would overlap that at ${formatClock(overlapped)}; ` +
          'mend the time, or give --time-marks within if each time lies within its interval',
      );
  }
  return revised;
}
