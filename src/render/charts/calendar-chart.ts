import { groupedBy, MONTHS, WEEK } from '../../analytics/figures/averages.js';
import type { DayFigures } from '../../analytics/figures/station-figures.js';
import { monthName, monthStart } from '../../domain/calendar.js';
import { DAY, type Minute, parseMoment, weekdayOf } from '../../domain/time.js';
import { grouped } from '../../util/text.js';
import { html, type Markup } from '../html/markup.js';
import { boxKey, FULL_WIDTH, figure, tip } from './figure.js';
import { heatScale } from './heat.js';
import { pixels } from './scale.js';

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
  const { look, keys } = heatScale(volumes[skipped] ?? 0, volumes.at(-1 - skipped) ?? 0);
  const years = [...groupedBy(days, ({ date }) => Number(date.slice(0, 4)))];

  const strips = years.map(([year, own], at) => {
    const newYear = monthStart(year * MONTHS);
    const left = (date: Minute, weeksOn = 0) =>
      pixels(LEFT + COLUMN * (weeksOn + Math.floor(((date - newYear) / DAY + weekdayOf(newYear)) / WEEK)));
    const top = (date: Minute) => weekdayOf(date) * ROW;
    const seams = Array.from({ length: MONTHS + 1 }, (_, month) => {
      const first = monthStart(year * MONTHS + month);
      return `M${left(first)} ${WEEK * ROW}V${top(first)}${top(first) > 0 ? `H${left(first, 1)}V0` : ''}`;
    });
    const cells = own.map((day) => {
      const { date, weekday, volume, usable, reason } = day;
      const time = parseMoment(date);
      return usable
        ? html`<rect class="${look(volume)}" x="${pixels(left(time) + 0.5)}" y="${top(time) + 0.5}" width="${pixels(COLUMN - 1)}" height="${ROW - 1}">${tip(`${weekday} ${date}: ${grouped(volume)}`)}</rect>`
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
