import { DAY, formatDate, yearStart } from '../../domain/time.js';
import { mean } from '../../util/aggregate.js';
import {
  averageVolume,
  byMonthAndWeekday,
  cellLength,
  type DayCells,
  hasAdt,
  inCells,
  isWeekday,
  sharedWith,
  WEEK,
  weekdayMeans,
} from './daily-averages.js';
import { type CheckedDay, isUsable } from './traffic-days.js';

/** The one definition of a station's change, which every list, report and page shows. */
export interface Change {
  readonly percent: number;
  /** The two daily volumes that it is the change between. */
  readonly dailyVolume: number;
  readonly earlierDailyVolume: number;
  /** The first and last day of the earlier count. */
  readonly first: string;
  readonly last: string;
  /** What was compared. Over whole years `months` is the change in AADT. */
  readonly basis: 'months' | 'weekdays' | 'workdays';
}

type Volumes = Pick<Change, 'dailyVolume' | 'earlierDailyVolume'>;

const volumesOf = (earlierDailyVolume: number | null, dailyVolume: number | null): Volumes | null =>
  earlierDailyVolume && dailyVolume !== null ? { dailyVolume, earlierDailyVolume } : null;

const percentOf = ({ dailyVolume, earlierDailyVolume }: Volumes) =>
  (100 * (dailyVolume - earlierDailyVolume)) / earlierDailyVolume;

/** Over the weekdays of the months that both have whole, if there is a week of those. */
function byMonths(before: readonly CheckedDay[], now: readonly CheckedDay[]): Volumes | null {
  const [earlier, later] = [byMonthAndWeekday(before.filter(isUsable)), byMonthAndWeekday(now.filter(isUsable))];
  const shared = [...later.keys()].filter((at) => earlier[at] !== null && later[at] !== null);
  if (shared.length < WEEK) return null;
  return volumesOf(mean(shared.map((at) => earlier[at]!)), mean(shared.map((at) => later[at]!)));
}

/** Over the times of the week that both have, if those make up a whole day. */
function byWeekdays(before: readonly CheckedDay[], now: readonly CheckedDay[]): Volumes | null {
  const minutes = cellLength([...before, ...now]);
  const [earlier, later] = [weekdayMeans(inCells(before, minutes)), weekdayMeans(inCells(now, minutes))];
  const shared = (group: DayCells[], others: DayCells[]) =>
    group.flatMap((day) =>
      others.filter(({ weekday }) => weekday === day.weekday).map((like) => sharedWith(day, like)),
    );
  return volumesOf(averageVolume(shared(earlier, later)), averageVolume(shared(later, earlier)));
}

function byWorkdays(before: readonly CheckedDay[], now: readonly CheckedDay[]): Volumes | null {
  const minutes = cellLength([...before, ...now]);
  const volume = (days: readonly CheckedDay[]) => averageVolume(inCells(days.filter(isWeekday), minutes));
  return volumesOf(volume(before), volume(now));
}

/** The most comparable first. */
const BASES = [
  ['months', byMonths],
  ['weekdays', byWeekdays],
  ['workdays', byWorkdays],
] as const;

/** Of a month on the same month of another year. */
export function weekdayChange(before: readonly CheckedDay[], now: readonly CheckedDay[]): number | null {
  const volumes = byWeekdays(before, now);
  return volumes && percentOf(volumes);
}

/** The latest earlier year with an ADT; but where the period's own year has earlier days, the 365 days before it. */
function previousCount(allDays: readonly CheckedDay[], first: number): readonly CheckedDay[] {
  for (let until = first; ; ) {
    const latest = allDays.findLast(({ date }) => date < until);
    if (!latest) return [];
    const since = latest.date < yearStart(first) ? yearStart(latest.date) : first - 365 * DAY;
    const days = allDays.filter(({ date }) => date >= since && date < until);
    if (hasAdt(days)) return days;
    until = since;
  }
}

/** The change on the previous count before a date, comparing the same months or weekdays. `allDays` is all of the station's days that may go into an average. */
export function changeOf(now: readonly CheckedDay[], allDays: readonly CheckedDay[], first: number): Change | null {
  const before = previousCount(allDays, first);
  for (const [basis, compare] of BASES) {
    const volumes = compare(before, now);
    if (!volumes) continue;
    const [first, last] = [formatDate(before[0]!.date), formatDate(before.at(-1)!.date)];
    return { percent: percentOf(volumes), ...volumes, first, last, basis };
  }
  return null;
}
