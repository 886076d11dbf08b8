import type { Period } from '../../domain/incident.js';
import {
  DAY,
  formatClock,
  formatDate,
  formatMonth,
  formatTime,
  HOUR,
  type Minute,
  type Month,
} from '../../domain/time.js';
import { sum, sumBy } from '../../util/aggregate.js';
import { signedPercent } from '../../util/format-number.js';
import { counted } from '../../util/text.js';
import { type Change, changeOf } from './change.js';
import {
  adtOf,
  averageVolume,
  cellLength,
  cellMeans,
  inCells,
  isWeekday,
  meanVolume,
  sharedWith,
} from './daily-averages.js';
import { type AnnualFigures, aadtOf, annualFigures, type MonthFigures, monthFigures } from './factors.js';
import { type Peaks, peaksOf } from './time-of-day.js';
import { type CheckedDay, type DayStatus, isUsable, isValid } from './traffic-days.js';

/** The other direction of the same road. */
export interface Opposite {
  readonly id: string;
  /** Its days with no fault or run of zeros, by date. */
  readonly days: ReadonlyMap<Minute, CheckedDay>;
}

export interface Split {
  readonly opposite: string;
  /** Those that were counted in both directions. */
  readonly days: number;
  readonly twoWayAdt: number;
  /** This direction's share of it. */
  readonly percent: number;
  /** The busiest two-way hour of the average weekday, and this direction's share of that. */
  readonly peakHour: string | null;
  readonly peakPercent: number | null;
}

/** Each direction's cells, in the times that both have. */
function bothDirections(days: readonly CheckedDay[], oppositeDays: readonly CheckedDay[], minutes: number) {
  const [here, there] = [inCells(days, minutes), inCells(oppositeDays, minutes)];
  return [
    here.map((day, at) => sharedWith(day, there[at]!)),
    there.map((day, at) => sharedWith(day, here[at]!)),
  ] as const;
}

function twoWayPeak(weekdays: readonly CheckedDay[], oppositeDays: readonly CheckedDay[]) {
  const none = { peakHour: null, peakPercent: null };
  if (weekdays.length === 0) return none;
  const [here, there] = bothDirections(weekdays, oppositeDays, HOUR).map((days) =>
    cellMeans(days.map(({ cells }) => cells)),
  );
  const twoWay = here!.map((volume, hour) => volume + there![hour]!);
  const max = Math.max(...twoWay);
  if (!(max > 0)) return none;
  const peak = twoWay.indexOf(max);
  return { peakHour: formatClock(peak * HOUR + weekdays[0]!.offset), peakPercent: (100 * here![peak]!) / max };
}

function splitOf(averaged: readonly CheckedDay[], opposite: Opposite | undefined): Split | null {
  if (!opposite) return null;
  const shared = averaged.filter(({ date }) => opposite.days.has(date));
  const oppositeDays = (days: readonly CheckedDay[]) => days.map(({ date }) => opposite.days.get(date)!);
  const [here, there] = bothDirections(shared, oppositeDays(shared), cellLength([...shared, ...oppositeDays(shared)]));
  const adt = averageVolume(here) ?? 0;
  const both = adt + (averageVolume(there) ?? 0);
  if (both === 0) return null;
  const weekdays = shared.filter(isWeekday);
  return {
    opposite: opposite.id,
    days: shared.length,
    twoWayAdt: both,
    percent: (100 * adt) / both,
    ...twoWayPeak(weekdays, oppositeDays(weekdays)),
  };
}

/** In percent: the most that one direction may carry, and that a month may differ from the year before. */
const MAX_SPLIT_PERCENT = 60;
const MAX_CHANGE_PERCENT = 20;
/** A shorter count is not meant to cover a month. */
const MONTH_LONG = 28 * DAY;

/** After those of FHWA's Travel Monitoring Analysis System. */
export const CHECK_TITLES = {
  zeros: 'Seven or more zero hours in a row',
  incomplete: 'Incomplete days',
  weekday: 'A weekday missing from a month',
  split: 'Directional split outside 40/60',
  month: 'A month over 20% off the year before',
} as const;

export interface Check {
  readonly check: keyof typeof CHECK_TITLES;
  /** `untested` where the counts hold nothing to test. */
  readonly result: 'passed' | 'flagged' | 'untested';
  /** What was flagged, each in a few words. */
  readonly findings: readonly string[];
}

const checkResult = (check: Check['check'], isTested: boolean, findings: readonly string[]): Check =>
  isTested
    ? { check, result: findings.length > 0 ? 'flagged' : 'passed', findings }
    : { check, result: 'untested', findings: [] };

/** A month between the first and the last that has no counts at all lacks every weekday. */
function missingWeekdays(days: readonly CheckedDay[], months: readonly MonthFigures[]): string[] {
  const first = days[0]!.month;
  return Array.from({ length: days.at(-1)!.month - first + 1 }, (_, at) => formatMonth(first + at)).flatMap((name) => {
    const found = months.find(({ month }) => month === name);
    if (!found || found.days === 0) return `${name} has no usable day`;
    return found.missingWeekdays.length === 0 ? [] : `${name} lacks ${found.missingWeekdays.join('/')}`;
  });
}

function checksOf(
  days: readonly CheckedDay[],
  months: readonly MonthFigures[],
  split: Split | null,
  zeroRuns: readonly Period[],
): Check[] {
  const compared = months.filter(({ changePercent }) => changePercent !== null);
  const [start, end] = [days[0]!.date, days.at(-1)!.date + DAY];
  const zeros = zeroRuns
    .filter(({ since, until }) => until > start && since < end)
    .map(({ since, until }) => `${counted((until - since) / HOUR, 'hour')} from ${formatTime(since)}`);
  const incomplete = days.filter(({ minutes }) => minutes < DAY).map(({ date }) => formatDate(date));
  const uneven =
    split && Math.abs(split.percent - 50) > MAX_SPLIT_PERCENT - 50
      ? [`${split.percent.toFixed(1)}/${(100 - split.percent).toFixed(1)} with ${split.opposite}`]
      : [];
  const changed = compared
    .filter(({ changePercent }) => Math.abs(changePercent!) > MAX_CHANGE_PERCENT)
    .map(({ month, changePercent }) => `${month} ${signedPercent(changePercent)}`);
  return [
    checkResult('zeros', true, zeros),
    checkResult('incomplete', true, incomplete),
    checkResult('weekday', end - start >= MONTH_LONG, missingWeekdays(days, months)),
    checkResult('split', split !== null, uneven),
    checkResult('month', compared.length > 0, changed),
  ];
}

/** A station's figures for a year or another period. Scripts rely on these names: add to them, never change them. */
export interface PeriodFigures extends AnnualFigures, Peaks {
  /** `2019`, or `2019-03-01 to 2019-05-31` */
  readonly period: string;
  /** The first and last day with counts. */
  readonly first: string;
  readonly last: string;
  /** Each day from the first to the last is one of these. A `missing` day has no counts at all. */
  readonly days: Readonly<Record<DayStatus | 'missing', number>>;
  /** The share of the time in those days that was counted. */
  readonly completenessPercent: number;
  /** Adjusted for no season. Beside an AADT they are the plain means of the usable days. */
  readonly adt: number | null;
  readonly weekdayAdt: number | null;
  readonly weekendAdt: number | null;
  readonly split: Split | null;
  readonly change: Change | null;
  readonly months: readonly MonthFigures[];
  readonly checks: readonly Check[];
}

export const daysIn = ({ days }: PeriodFigures): number => sum(Object.values(days));

/** How many days the averages rest on. */
export const averagedDayCount = ({ days, adt, aadt }: PeriodFigures): number =>
  days.usable + (adt !== null && aadt === null ? days.partial : 0);

/** What a period is compared with: the station's days and runs of zeros of all time, and its other direction. */
interface PeriodContext {
  readonly valid: readonly CheckedDay[];
  readonly zeroRuns: readonly Period[];
  readonly usableByMonth: ReadonlyMap<Month, readonly CheckedDay[]>;
  readonly opposite: Opposite | undefined;
}

/** A year with an AADT leaves out its partial days. Any shorter count needs all its hours. */
export function averagedDays(days: readonly CheckedDay[]): CheckedDay[] {
  const usable = days.filter(isUsable);
  return aadtOf(usable) === null ? days.filter(isValid) : usable;
}

export const periodChange = (days: readonly CheckedDay[], valid: readonly CheckedDay[]): Change | null =>
  changeOf(days.filter(isValid), valid, days[0]!.date);

/** Give at least one day. */
export function periodFigures(period: string, days: readonly CheckedDay[], context: PeriodContext): PeriodFigures {
  const [first, last] = [days[0]!.date, days.at(-1)!.date];
  const usable = days.filter(isUsable);
  const missing = (last - first) / DAY + 1 - days.length;
  const dayCounts = { usable: 0, partial: 0, zeros: 0, fault: 0, excluded: 0, missing };
  for (const { status } of days) dayCounts[status]++;
  const annual = annualFigures(days, usable);
  const months = monthFigures(days, context.usableByMonth, annual.aadt);
  const averaged = averagedDays(days);
  const average = annual.aadt === null ? adtOf : meanVolume;
  const split = splitOf(averaged, context.opposite);
  return {
    period,
    first: formatDate(first),
    last: formatDate(last),
    days: dayCounts,
    completenessPercent: (100 * sumBy(days, ({ minutes }) => minutes)) / (last + DAY - first),
    adt: average(averaged),
    weekdayAdt: average(averaged.filter(isWeekday)),
    weekendAdt: average(averaged.filter((day) => !isWeekday(day))),
    ...peaksOf(averaged),
    split,
    change: periodChange(days, context.valid),
    ...annual,
    months,
    checks: checksOf(days, months, split, context.zeroRuns),
  };
}
