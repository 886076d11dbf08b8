import type { DayFigures } from '../../analytics/figures/station-figures.js';
import type { Hourly } from '../../analytics/figures/time-of-day.js';
import {
  DAY,
  formatClock,
  HOUR,
  type Minute,
  monthName,
  monthStart,
  parseMoment,
  WEEKDAY_NAMES,
  weekdayOf,
} from '../../domain/time.js';
import { groupedBy } from '../../util/aggregate.js';
import { formatWhole } from '../../util/format-number.js';
import { grouped } from '../../util/text.js';
import { html, type Markup } from '../html/markup.js';
import { boxKey, type Chart, FULL_WIDTH, figure, HALF_WIDTH, type Key, pixels, tip } from './figure.js';

const WEEK = 7;
const MONTHS = 12;
const LEVELS = 7;

/** Shades for the values from `min` to `max`, in even steps, and their legend. Values beyond get the nearest shade. */
function heatScale(min: number, max: number): { className: (value: number) => string; keys: Key[] } {
  const step = (max - min) / LEVELS;
  const level = (value: number) =>
    step > 0 ? Math.max(0, Math.min(LEVELS - 1, Math.floor((value - min) / step))) : Math.floor(LEVELS / 2);
  const shades = Array.from(
    { length: LEVELS },
    (_, at) => html`<rect class="heat${at}" x="${at * 14}" width="14" height="12"/>`,
  );
  return {
    className: (value) => `heat${level(value)}`,
    keys: step > 0 ? [[`${formatWhole(min)} to ${formatWhole(max)} vehicles`, html`${shades}`, LEVELS * 14]] : [],
  };
}

interface CalendarChart {
  readonly title: string;
  /** In date order. */
  readonly days: readonly DayFigures[];
}

const [LEFT, TOP, GAP, ROW] = [52, 18, 10, 11];
/** A leap year that begins on a Sunday touches 54 weeks. */
const COLUMN = (FULL_WIDTH - LEFT) / 54;
const YEAR = WEEK * ROW + GAP;
/** A few blizzards would otherwise leave every other day in one shade. */
const EXTREMES = 0.02;

const cross = (x: number, y: number, isFault: boolean, text?: string) =>
  html`<path class="cross ${isFault ? 'alert' : 'muted'}" d="M${x} ${y}m5.5 2.5l6 6m0 -6l-6 6">${tip(text)}</path>`;

const isFault = ({ flaw }: DayFigures) => flaw === 'fault' || flaw === 'zeros';

/** A strip for each year that has counts: its weeks across, Monday to Sunday down. */
export function calendarChart({ title, days }: CalendarChart): Markup {
  const volumes = days.flatMap(({ usable, volume }) => (usable ? volume : [])).sort((a, b) => a - b);
  const skipped = Math.floor(EXTREMES * volumes.length);
  const { className, keys } = heatScale(volumes[skipped] ?? 0, volumes.at(-1 - skipped) ?? 0);
  const years = [...groupedBy(days, ({ date }) => Number(date.slice(0, 4)))];

  const strips = years.map(([year, group], at) => {
    const newYear = monthStart(year * MONTHS);
    const left = (date: Minute, weeksOn = 0) =>
      pixels(LEFT + COLUMN * (weeksOn + Math.floor(((date - newYear) / DAY + weekdayOf(newYear)) / WEEK)));
    const top = (date: Minute) => weekdayOf(date) * ROW;
    const seams = Array.from({ length: MONTHS + 1 }, (_, month) => {
      const first = monthStart(year * MONTHS + month);
      return `M${left(first)} ${WEEK * ROW}V${top(first)}${top(first) > 0 ? `H${left(first, 1)}V0` : ''}`;
    });
    const cells = group.map((day) => {
      const { date, weekday, volume, usable, reason } = day;
      const time = parseMoment(date);
      return usable
        ? html`<rect class="${className(volume)}" x="${pixels(left(time) + 0.5)}" y="${top(time) + 0.5}" width="${pixels(COLUMN - 1)}" height="${ROW - 1}">${tip(`${weekday} ${date}: ${grouped(volume)}`)}</rect>`
        : cross(left(time), top(time), isFault(day), `${weekday} ${date}: ${reason}`);
    });
    return html`<g transform="translate(0 ${TOP + at * YEAR})"><text class="strong" y="43">${year}</text><text class="tiny" x="${LEFT - 4}" y="9" text-anchor="end">Mon</text><text class="tiny" x="${LEFT - 4}" y="${WEEK * ROW - 2}" text-anchor="end">Sun</text>
<rect class="empty" x="${LEFT}" width="${pixels(left(monthStart((year + 1) * MONTHS) - DAY, 1) - LEFT)}" height="${WEEK * ROW}"/>${cells}<path class="empty" d="${seams}"/></g>`;
  });
  const months = Array.from(
    { length: MONTHS },
    (_, month) =>
      html`<text x="${pixels(LEFT + COLUMN * (0.9 + ((month + 0.5) * 52.2) / MONTHS))}" y="11" text-anchor="middle">${monthName(month)}</text>`,
  );
  if (days.some(({ flaw }) => flaw === 'partial')) keys.push(['partial day', cross(6, 0, false)]);
  if (days.some(({ flaw }) => flaw === 'excluded')) keys.push(['excluded day', cross(6, 0, false)]);
  if (days.some(isFault)) keys.push(['counter fault or zeros', cross(6, 0, true)]);
  return figure(
    { title, width: FULL_WIDTH, height: TOP + years.length * YEAR },
    [...keys, boxKey('no counts', 'empty')],
    [months, strips],
  );
}

interface WeekChart extends Chart {
  /** Monday first. */
  readonly week: readonly Hourly[];
}

const [WEEK_LEFT, WEEK_TOP, WEEK_BOTTOM] = [34, 10, 24];

/** A heat map of the weekdays by the hours. */
export function weekChart({ title, week, width = HALF_WIDTH, height = 220 }: WeekChart): Markup {
  const { className, keys } = heatScale(0, Math.max(0, ...week.flatMap((hours) => hours ?? [])));
  const [across, down] = [(width - WEEK_LEFT) / 24, (height - WEEK_TOP - WEEK_BOTTOM) / week.length];
  const x = (hour: number) => pixels(WEEK_LEFT + hour * across);
  const rows = week.map((hours, weekday) => {
    const name = WEEKDAY_NAMES[weekday];
    const box = (kind: string, hour: number, length: number, text: string) =>
      html`<rect class="${kind}" x="${x(hour)}" width="${pixels(length * across - 1)}" height="${pixels(down - 1)}">${tip(text)}</rect>`;
    const cells =
      hours?.map((volume, hour) =>
        box(className(volume), hour, 1, `${name} ${formatClock(hour * HOUR)}: ${formatWhole(volume)}`),
      ) ??
      html`${box('ground', 0, 24, '')}<text x="${x(12)}" y="${pixels(down / 2 + 4)}" text-anchor="middle">no usable day</text>`;
    return html`<g transform="translate(0 ${pixels(WEEK_TOP + weekday * down)})"><text y="${pixels(down / 2 + 4)}">${name}</text>${cells}</g>`;
  });
  const hours = [0, 3, 6, 9, 12, 15, 18, 21].map(
    (hour) => html`<text x="${x(hour)}" y="${height - 7}" text-anchor="middle">${formatClock(hour * HOUR)}</text>`,
  );
  return figure({ title, width, height }, keys, [rows, hours]);
}
