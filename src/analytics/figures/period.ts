import type { Month } from '../../domain/calendar.js';
import type { Period } from '../../domain/incident.js';
import { DAY, formatDate } from '../../domain/time.js';
import { type AnnualFigures, aadtOf, annualFigures } from './annual.js';
import { adtOf } from './average-day.js';
import { isWeekday, meanVolume, sum } from './averages.js';
import { type Change, changeOf } from './change.js';
import { type Check, checksOf } from './checks.js';
import { type MonthFigures, monthFigures } from './months.js';
import { type Peaks, peaksOf } from './peaks.js';
import { type Opposite, type Split, splitOf } from './split.js';
import { type CheckedDay, type Flaw, isSound, isUsable } from './usable-days.js';

/** A station's figures for a year or another period. Scripts rely on these names: add to them, never change them. */
export interface PeriodFigures extends AnnualFigures, Peaks {
  /** `2019`, or `2019-03-01 to 2019-05-31` */
  readonly period: string;
  /** The first and last day with counts. */
  readonly first: string;
  readonly last: string;
  /** Each day from the first to the last is one of these. A `missing` day has no counts at all. */
  readonly days: Readonly<Record<'usable' | Flaw | 'missing', number>>;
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

/** What a period is set beside: the station's days and runs of zeros of all time, and its other direction. */
interface Surroundings {
  readonly sound: readonly CheckedDay[];
  readonly zeroRuns: readonly Period[];
  readonly usableByMonth: ReadonlyMap<Month, readonly CheckedDay[]>;
  readonly opposite: Opposite | undefined;
}

/** A year with an AADT can spare its partial days. Any shorter count needs all its hours. */
export function averagedDays(days: readonly CheckedDay[]): CheckedDay[] {
  const usable = days.filter(isUsable);
  return aadtOf(usable) === null ? days.filter(isSound) : usable;
}

export const periodChange = (days: readonly CheckedDay[], sound: readonly CheckedDay[]): Change | null =>
  changeOf(days.filter(isSound), sound, days[0]!.date);

/** Give at least one day. */
export function periodFigures(period: string, days: readonly CheckedDay[], around: Surroundings): PeriodFigures {
  const [first, last] = [days[0]!.date, days.at(-1)!.date];
  const usable = days.filter(isUsable);
  const kinds = {
    usable: 0,
    partial: 0,
    zeros: 0,
    fault: 0,
    excluded: 0,
    missing: (last - first) / DAY + 1 - days.length,
  };
  for (const { flaw } of days) kinds[flaw ?? 'usable']++;
  const annual = annualFigures(days, usable);
  const months = monthFigures(days, around.usableByMonth, annual.aadt);
  const averaged = averagedDays(days);
  const average = annual.aadt === null ? adtOf : meanVolume;
  const split = splitOf(averaged, around.opposite);
  return {
    period,
    first: formatDate(first),
    last: formatDate(last),
    days: kinds,
    completenessPercent: (100 * sum(days.map(({ minutes }) => minutes))) / (last + DAY - first),
    adt: average(averaged),
    weekdayAdt: average(averaged.filter(isWeekday)),
    weekendAdt: average(averaged.filter((day) => !isWeekday(day))),
    ...peaksOf(averaged),
    split,
    change: periodChange(days, around.sound),
    ...annual,
    months,
    checks: checksOf(days, months, split, around.zeroRuns),
  };
}
