import { formatMonth, type Month, WEEKDAY_NAMES } from '../../domain/calendar.js';
import { adtOf } from './average-day.js';
import { byWeekday, groupedBy, MONTHS, meanOfAll, meanVolume, ratio } from './averages.js';
import { weekdayChange } from './change.js';
import { type CheckedDay, isSound, isUsable } from './usable-days.js';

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

/** For each month in which some of `days` lie. `everUsable` holds all the station's usable days. */
export function monthFigures(
  days: readonly CheckedDay[],
  everUsable: ReadonlyMap<Month, readonly CheckedDay[]>,
  aadt: number | null,
): MonthFigures[] {
  return [...groupedBy(days, ({ month }) => month)].map(([month, all]) => {
    const usable = all.filter(isUsable);
    const averages = byWeekday(usable);
    const madt = meanOfAll(averages);
    const before = everUsable.get(month - MONTHS);
    return {
      month: formatMonth(month),
      days: usable.length,
      adt: aadt === null ? adtOf(all.filter(isSound)) : meanVolume(usable),
      madt,
      factor: ratio(aadt, madt),
      missingWeekdays: WEEKDAY_NAMES.filter((_, weekday) => averages[weekday] === null),
      changePercent: (before && weekdayChange(before, usable)) ?? null,
    };
  });
}
