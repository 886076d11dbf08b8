import { monthName, monthOf, monthStart, WEEKDAY_NAMES } from '../../domain/calendar.js';
import { DAY, dayStart, formatClock, formatDate, HOUR, type Minute, weekdayOf } from '../../domain/time.js';
import { grouped } from '../../util/text.js';

interface Tick {
  readonly at: number;
  readonly label: string;
}

export interface Axis {
  readonly from: number;
  readonly to: number;
  readonly ticks: readonly Tick[];
  /** Each label names what begins at its tick, such as a day, and so stands after it. */
  readonly namesSpans?: boolean;
}

export type Scale = (value: number) => number;

/** A tenth of a pixel is as fine as any eye, and keeps the file small. */
export const pixels = (value: number): number => Math.round(value * 10) / 10;

export const linear =
  ({ from, to }: Pick<Axis, 'from' | 'to'>, start: number, end: number): Scale =>
  (value) =>
    pixels(start + ((value - from) / (to - from || 1)) * (end - start));

/** The least of 1, 2 or 5 times a power of ten that is at least so large. */
export function roundStep(min: number): number {
  const power = 10 ** Math.floor(Math.log10(min));
  return power * ([1, 2, 5].find((step) => step * power >= min) ?? 10);
}

/** From zero, or below it if need be, to a round number that holds all the values. */
export function valueAxis(values: readonly (number | null)[], unit = '', steps = 5): Axis {
  const min = values.reduce<number>((low, value) => Math.min(low, value ?? 0), 0);
  const max = values.reduce<number>((high, value) => Math.max(high, value ?? 0), 0);
  const areWhole = values.every((value) => Number.isInteger(value ?? 0));
  const step = Math.max(areWhole ? 1 : 0, roundStep((max - min || 1) / steps));
  const [first, last] = [Math.floor(min / step), Math.max(Math.ceil(max / step), min < 0 ? 0 : 1)];
  const ticks = Array.from({ length: last - first + 1 }, (_, index) => {
    const at = Number(((first + index) * step).toPrecision(12));
    return { at, label: (step < 1 ? String(at) : grouped(at)) + unit };
  });
  return { from: first * step, to: last * step, ticks };
}

const every = (step: number, from: number, to: number, offset = 0) =>
  Array.from(
    { length: Math.ceil((to - offset) / step) - Math.ceil((from - offset) / step) },
    (_, index) => (Math.ceil((from - offset) / step) + index) * step + offset,
  );

const dayLabel = (time: Minute) => `${Number(formatDate(time).slice(8))} ${monthName(monthOf(time))}`;

/** Ticks on round hours, days, Mondays or months, whichever gives no more than about `most`. */
export function timeAxis(from: Minute, to: Minute, max = 12): Axis {
  const min = (to - from) / max;
  const axis = (times: number[], label: (time: Minute) => string) => ({
    from,
    to,
    ticks: times.map((at) => ({ at, label: label(at) })),
    namesSpans: min > 12 * HOUR,
  });
  const named = (time: Minute) => `${WEEKDAY_NAMES[weekdayOf(time)]} ${dayLabel(time)}`;
  const step = [HOUR, 3 * HOUR, 6 * HOUR, 12 * HOUR, DAY, 2 * DAY].find((length) => length >= min);
  if (step) return axis(every(step, from, to), (time) => (time === dayStart(time) ? named(time) : formatClock(time)));
  // Day 4 of the epoch was a Monday.
  if (min <= 14 * DAY) return axis(every((min <= 7 * DAY ? 7 : 14) * DAY, from, to, 4 * DAY), dayLabel);
  const months = [1, 2, 3, 6].find((count) => count * 31 * DAY >= min) ?? 12 * Math.ceil(min / (366 * DAY));
  return axis(every(months, monthOf(from - 1) + 1, monthOf(to - 1) + 1).map(monthStart), (time) =>
    monthOf(time) % 12 === 0 ? formatDate(time).slice(0, 4) : monthName(monthOf(time)),
  );
}
