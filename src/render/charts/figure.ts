import {
  DAY,
  dayStart,
  formatClock,
  formatDate,
  HOUR,
  type Minute,
  monthName,
  monthOf,
  monthStart,
  WEEKDAY_NAMES,
  weekdayOf,
} from '../../domain/time.js';
import type { Axis } from '../../util/ticks.js';
import { type Content, html, type Markup } from '../html/markup.js';

/** A tenth of a pixel is finer than anyone can see, and keeps the file small. */
export const pixels = (value: number): number => Math.round(value * 10) / 10;

export const linear =
  ({ from, to }: Pick<Axis, 'from' | 'to'>, start: number, end: number) =>
  (value: number) =>
    pixels(start + ((value - from) / (to - from || 1)) * (end - start));

const every = (step: number, from: number, to: number, offset = 0) =>
  Array.from(
    { length: Math.ceil((to - offset) / step) - Math.ceil((from - offset) / step) },
    (_, index) => (Math.ceil((from - offset) / step) + index) * step + offset,
  );

const dayLabel = (time: Minute) => `${Number(formatDate(time).slice(8))} ${monthName(monthOf(time))}`;

/** Ticks on round hours, days, Mondays or months, whichever gives no more than about `max`. */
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

/** In the units of the view box, which are pixels in a report at full width. */
export const FULL_WIDTH = 960;
export const HALF_WIDTH = 466;

/** Lines of each tone differ in their dashes too, and bars in their fill. */
export type Tone = 'main' | 'second' | 'third' | 'muted' | 'alert';

export interface Chart {
  /** The caption, and what a screen reader says. */
  readonly title: string;
  readonly width?: number;
  readonly height?: number;
}

/** An entry of a legend. Its sample is drawn in a box 12 high, and 22 wide unless it says otherwise. */
export type Key = readonly [label: string, sample: Markup, width?: number];

export const boxKey = (label: string, className: string): Key => [
  label,
  html`<rect class="${className}" x="1" y="1" width="20" height="10"/>`,
];

export const tip = (text: string | undefined): Content => text && html`<title>${text}</title>`;

export function figure({ title, width, height }: Required<Chart>, keys: readonly Key[], drawing: Content): Markup {
  const legend = keys.map(
    ([label, sample, across = 22]) =>
      html`<li><svg width="${across}" height="12" aria-hidden="true">${sample}</svg>${label}</li>`,
  );
  return html`<figure class="chart"><figcaption>${title}</figcaption>${keys.length > 0 && html`<ul class="legend">${legend}</ul>`}
<svg class="${width > HALF_WIDTH ? 'wide' : 'narrow'}" viewBox="0 0 ${width} ${height}" role="img" aria-label="${title}">${drawing}</svg></figure>\n`;
}

/** About how wide a letter of a label is. */
export const LETTER = 6.6;

/** The scales of a rectangular plot, and its grid and labels. */
export function plot(across: Axis, up: Axis, width: number, height: number) {
  const left = Math.max(42, 10 + LETTER * Math.max(...up.ticks.map(({ label }) => label.length)));
  const [x, y] = [linear(across, left, width - 8), linear(up, height - 24, 10)];
  const [start, end, floor] = [x(across.from), x(across.to), y(up.from)];
  const levels = up.ticks.map(
    ({ at, label }) =>
      html`<path class="${at === 0 ? 'axis' : 'grid'}" d="M${start} ${y(at)}H${end}"/><text x="${start - 6}" y="${y(at)}" dy="4" text-anchor="end">${label}</text>`,
  );
  const marks = across.ticks.map(({ at, label }) => {
    const from = across.namesSpans ? x(at) + 3 : x(at) - (label.length * LETTER) / 2;
    if (across.namesSpans && from + label.length * LETTER > width) return false;
    const anchor = from + label.length * LETTER > width ? 'end' : across.namesSpans ? 'start' : 'middle';
    return html`<path class="axis" d="M${x(at)} ${floor}v${anchor === 'start' ? 12 : 4}"/><text x="${x(at)}" dx="${anchor === 'start' ? 3 : 0}" y="${floor + 17}" text-anchor="${anchor}">${label}</text>`;
  });
  return { x, y, axes: html`${levels}${marks}` };
}
