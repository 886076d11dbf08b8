import type { Hourly } from '../../analytics/figures/profile.js';
import { WEEKDAY_NAMES } from '../../domain/calendar.js';
import { formatClock, HOUR } from '../../domain/time.js';
import { html, type Markup } from '../html/markup.js';
import { wholeCell } from '../text.js';
import { type Chart, figure, HALF_WIDTH, tip } from './figure.js';
import { heatScale } from './heat.js';
import { pixels } from './scale.js';

interface WeekChart extends Chart {
  /** Monday first. */
  readonly week: readonly Hourly[];
}

const [LEFT, TOP, BOTTOM] = [34, 10, 24];

/** A heat map of the weekdays by the hours. */
export function weekChart({ title, week, width = HALF_WIDTH, height = 220 }: WeekChart): Markup {
  const { look, keys } = heatScale(0, Math.max(0, ...week.flatMap((hours) => hours ?? [])));
  const [across, down] = [(width - LEFT) / 24, (height - TOP - BOTTOM) / week.length];
  const x = (hour: number) => pixels(LEFT + hour * across);
  const rows = week.map((hours, weekday) => {
    const name = WEEKDAY_NAMES[weekday];
    const box = (kind: string, hour: number, length: number, text: string) =>
      html`<rect class="${kind}" x="${x(hour)}" width="${pixels(length * across - 1)}" height="${pixels(down - 1)}">${tip(text)}</rect>`;
    const cells =
      hours?.map((volume, hour) =>
        box(look(volume), hour, 1, `${name} ${formatClock(hour * HOUR)}: ${wholeCell(volume)}`),
      ) ??
      html`${box('ground', 0, 24, '')}<text x="${x(12)}" y="${pixels(down / 2 + 4)}" text-anchor="middle">no usable day</text>`;
    return html`<g transform="translate(0 ${pixels(TOP + weekday * down)})"><text y="${pixels(down / 2 + 4)}">${name}</text>${cells}</g>`;
  });
  const hours = [0, 3, 6, 9, 12, 15, 18, 21].map(
    (hour) => html`<text x="${x(hour)}" y="${height - 7}" text-anchor="middle">${formatClock(hour * HOUR)}</text>`,
  );
  return figure({ title, width, height }, keys, [rows, hours]);
}
