import { DAY, formatDate, yearStart } from '../../counts/wall-clock.js';
import type { Month } from '../calendar.js';
import { type AnnualFigures, annualFigures } from './annual.js';
import { isWeekday, meanVolume, sum } from './averages.js';
import { type Change, changeOn } from './change.js';
import { type Check, checksOf } from './checks.js';
import { type MonthFigures, monthFigures } from './months.js';
import { type Peaks, peaksOf } from './peaks.js';
import { type Opposite, type Split, splitOf } from './split.js';
import { type CheckedDay, type Flaw, isUsable } from './usable-days.js';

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
  /** Means of the usable days, adjusted for nothing. */
  readonly adt: number | null;
  readonly weekdayAdt: number | null;
  readonly weekendAdt: number | null;
  readonly split: Split | null;
  readonly change: Change | null;
  readonly months: readonly MonthFigures[];
  readonly checks: readonly Check[];
}

export const daysIn = ({ days }: PeriodFigures): number => sum(Object.values(days));

/** What a period is set beside: the station's usable days of all time, and its other direction. */
interface Surroundings {
  readonly usable: readonly CheckedDay[];
  readonly usableByMonth: ReadonlyMap<Month, readonly CheckedDay[]>;
  readonly opposite: Opposite | undefined;
}

/** The latest earlier year with usable days; but where the period's own year has earlier ones, the 365 days before it. */
function previousCount(usable: readonly CheckedDay[], first: number): readonly CheckedDay[] {
  const end = usable.findLastIndex(({ date }) => date < first) + 1;
  if (end === 0) return [];
  const latest = yearStart(usable[end - 1]!.date);
  const since = latest < yearStart(first) ? latest : first - 365 * DAY;
  return usable.slice(
    usable.findIndex(({ date }) => date >= since),
    end,
  );
}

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
  const split = splitOf(usable, around.opposite);
  return {
    period,
    first: formatDate(first),
    last: formatDate(last),
    days: kinds,
    completenessPercent: (100 * sum(days.map(({ minutes }) => minutes))) / (last + DAY - first),
    adt: meanVolume(usable),
    weekdayAdt: meanVolume(usable.filter(isWeekday)),
    weekendAdt: meanVolume(usable.filter((day) => !isWeekday(day))),
    ...peaksOf(usable),
    split,
    change: changeOn(previousCount(around.usable, first), usable),
    ...annual,
    months,
    checks: checksOf(days, months, split),
  };
}
