import { DAY, formatMonth, type Month, monthName, WEEKDAY_NAMES } from '../../domain/time.js';
import { groupedBy, meanOfAll, ratio } from '../../util/aggregate.js';
import { counted, firstFew } from '../../util/text.js';
import { weekdayChange } from './change.js';
import { adtOf, byMonthAndWeekday, byWeekday, MONTHS, meanVolume, WEEK } from './daily-averages.js';
import { type CheckedDay, HOURS, isUsable, isValid } from './traffic-days.js';

const DESIGN_HOUR = 30;

interface WeekdayFigures {
  readonly weekday: string;
  readonly days: number;
  /** With an AADT, the average of this weekday's twelve monthly averages. */
  readonly adt: number | null;
  /** The average of the seven, over this one: what a count on this weekday is multiplied by. */
  readonly factor: number | null;
}

export interface AnnualFigures {
  /** AASHTO's average of averages (Traffic Monitoring Guide 2022, appendix L). */
  readonly aadt: number | null;
  /** The mean of the usable days, where they are enough for `aadt`. */
  readonly aadtSimple: number | null;
  readonly whyNoAadt: string | null;
  /** The 30th highest hour, and its share of the AADT. */
  readonly hour30: number | null;
  readonly k30: number | null;
  readonly weekdays: readonly WeekdayFigures[];
}

const isOverAYear = (days: readonly CheckedDay[]) => days.at(-1)!.date - days[0]!.date >= 366 * DAY;

function whyNoAadt(usable: readonly CheckedDay[], cells: readonly (number | null)[]): string | null {
  if (usable.length === 0) return 'no whole day is usable';
  if (isOverAYear(usable)) return 'the period is longer than a year';
  const months = Array.from({ length: MONTHS }, (_, month) => cells.slice(month * WEEK, (month + 1) * WEEK));
  const empty = months.filter((week) => week.every((cell) => cell === null)).length;
  if (empty > 0) return `${counted(empty, 'month')} of the 12 ${empty === 1 ? 'has' : 'have'} no usable day`;
  const gaps = cells.flatMap((cell, at) =>
    cell === null ? `${WEEKDAY_NAMES[at % WEEK]} in ${monthName(Math.floor(at / WEEK))}` : [],
  );
  return gaps.length === 0 ? null : `there is no usable ${firstFew(gaps)}`;
}

/** A partial day's whole hours are as good as any, so they take part. */
function designHour(days: readonly CheckedDay[]): number | null {
  const all = new Float64Array(days.length * HOURS);
  let length = 0;
  for (const { hours } of days.filter(isValid))
    for (let hour = 0; hour < HOURS; hour++) if (hours[hour]! > 0) all[length++] = hours[hour]!;
  return all.subarray(0, length).sort().at(-DESIGN_HOUR) ?? null;
}

const weekdayAverages = (cells: readonly (number | null)[]) =>
  WEEKDAY_NAMES.map((_, weekday) => meanOfAll(cells.filter((_, at) => at % WEEK === weekday)));

/** Of a period's usable days. Null where they lack a weekday of some month, or span over a year. */
export const aadtOf = (usable: readonly CheckedDay[]): number | null =>
  usable.length < MONTHS * WEEK || isOverAYear(usable) ? null : meanOfAll(weekdayAverages(byMonthAndWeekday(usable)));

/** AADT and K30, which need every weekday of every month, and the weekday factors. */
export function annualFigures(days: readonly CheckedDay[], usable: readonly CheckedDay[]): AnnualFigures {
  const cells = byMonthAndWeekday(usable);
  const why = whyNoAadt(usable, cells);
  const averages = why ? byWeekday(usable) : weekdayAverages(cells);
  const week = meanOfAll(averages);
  const hour30 = why ? null : designHour(days);

  return {
    aadt: why ? null : week,
    aadtSimple: why ? null : meanVolume(usable),
    whyNoAadt: why,
    hour30,
    k30: ratio(hour30, week),
    weekdays: averages.map((adt, weekday) => ({
      weekday: WEEKDAY_NAMES[weekday]!,
      days: usable.filter((day) => day.weekday === weekday).length,
      adt,
      factor: ratio(week, adt),
    })),
  };
}

export interface MonthFigures {
  /** `2019-10` */
  readonly month: string;
  /** How many are usable. */
  readonly days: number;
  readonly adt: number | null;
  /** The average of the seven weekdays' averages. */
  readonly madt: number | null;
  /** AADT over MADT: what a count in this month is multiplied by. */
  readonly factor: number | null;
  readonly missingWeekdays: readonly string[];
  /** On the same weekdays of the same month, a year before. */
  readonly changePercent: number | null;
}

/** For each month in which some of `days` lie. `usableByMonth` holds all the station's usable days. */
export function monthFigures(
  days: readonly CheckedDay[],
  usableByMonth: ReadonlyMap<Month, readonly CheckedDay[]>,
  aadt: number | null,
): MonthFigures[] {
  return [...groupedBy(days, ({ month }) => month)].map(([month, all]) => {
    const usable = all.filter(isUsable);
    const averages = byWeekday(usable);
    const madt = meanOfAll(averages);
    const before = usableByMonth.get(month - MONTHS);
    return {
      month: formatMonth(month),
      days: usable.length,
      adt: aadt === null ? adtOf(all.filter(isValid)) : meanVolume(usable),
      madt,
      factor: ratio(aadt, madt),
      missingWeekdays: WEEKDAY_NAMES.filter((_, weekday) => averages[weekday] === null),
      changePercent: (before && weekdayChange(before, usable)) ?? null,
    };
  });
}
