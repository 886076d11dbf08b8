import { type Month, monthOf, monthStart } from '../../domain/calendar.js';
import type { Incident, Period } from '../../domain/incident.js';
import { isMidday } from '../../domain/padding.js';
import { DAY, HOUR, type Minute, timeOfDay, weekdayOf } from '../../domain/time.js';
import { EXCLUDED } from '../../store/periods.js';
import { HOURS, type TrafficDay } from './traffic-day.js';

/** So many hours of zeros in a row are taken for a counter that has stopped, unless they are usual at the station. */
const ZERO_HOURS = 7;
/** They are usual where the days around have fewer vehicles than this in those hours, and under this share of a day's. */
const [FEW_VEHICLES, SMALL_SHARE] = [40, 0.5];
const DAYS_AROUND = 14;

/** Why a day stays out of the averages. Where several apply, the first of these is given. */
export type Flaw = 'excluded' | 'fault' | 'zeros' | 'partial';

export type Fault = Pick<Incident, 'kind' | 'start' | 'end' | 'minutes'>;

export interface CheckedDay extends TrafficDay {
  readonly month: Month;
  readonly weekday: number;
  readonly flaw: Flaw | null;
  /** The flaw in words. */
  readonly reason: string | null;
}

export const isUsable = ({ flaw }: CheckedDay): boolean => flaw === null;

/** A whole day, or the counted part of one that has no other flaw. */
export const isSound = ({ flaw }: CheckedDay): boolean => flaw === null || flaw === 'partial';

const median = (values: number[]) => values.sort((a, b) => a - b)[values.length >> 1];

/** Whether the days around a run of zeros are next to empty at the same hours, as a path is at night. */
function isUsual({ since, until }: Period, around: readonly TrafficDay[]): boolean {
  const busy = around.filter(({ volume }) => volume > 0);
  const isWorkday = (time: Minute) => weekdayOf(time) < 5;
  let due = 0;
  for (let time = since; time < until && due < FEW_VEHICLES; time += HOUR) {
    const hour = timeOfDay(time) / HOUR;
    const others = busy.filter(({ date, hours }) => {
      const start = date + hour * HOUR;
      return (start < since || start >= until) && !Number.isNaN(hours[hour]);
    });
    const alike = others.filter(({ date }) => isWorkday(date) === isWorkday(time));
    const usual = median((alike.length > 0 ? alike : others).map(({ hours }) => hours[hour]!));
    // A count of one day has no second look at an hour.
    if (usual === undefined && isMidday(hour)) return false;
    due += usual ?? 0;
  }
  return due < Math.min(FEW_VEHICLES, SMALL_SHARE * (median(busy.map(({ volume }) => volume)) ?? 0));
}

/** The long runs that are not usual at the station. A run goes on over midnight, and ends at an hour that was not counted. */
export function zeroRuns(days: readonly TrafficDay[]): Period[] {
  const runs: { since: Minute; until: Minute; firstDay: number; lastDay: number }[] = [];
  for (const [at, { date, hours }] of days.entries())
    for (let hour = hours.indexOf(0); hour >= 0 && hour < HOURS; hour = hours.indexOf(0, hour + 1)) {
      const since = date + hour * HOUR;
      const last = runs.at(-1);
      if (last?.until === since) [last.until, last.lastDay] = [since + HOUR, at];
      else runs.push({ since, until: since + HOUR, firstDay: at, lastDay: at });
    }
  return runs.filter(
    (run) =>
      run.until - run.since >= ZERO_HOURS * HOUR &&
      !isUsual(run, days.slice(Math.max(0, run.firstDay - DAYS_AROUND), run.lastDay + DAYS_AROUND + 1)),
  );
}

function markDates(reasons: Map<Minute, string>, { since, until }: Period, reason: string): void {
  for (let date = Math.floor(since / DAY) * DAY; date < until; date += DAY) reasons.set(date, reason);
}

/** Says of each day whether it can go into an average, and if not why. */
export function checkedDays(
  days: readonly TrafficDay[],
  faults: readonly Fault[],
  runs: readonly Period[],
): CheckedDay[] {
  const [faulty, zeros] = [new Map<Minute, string>(), new Map<Minute, string>()];
  for (const { kind, start, end, minutes } of faults)
    markDates(faulty, { since: start, until: end + minutes }, kind === EXCLUDED ? EXCLUDED : `counter fault: ${kind}`);
  for (const run of runs) markDates(zeros, run, `${(run.until - run.since) / HOUR} zero hours in a row`);

  let [month, monthEnd] = [0, Number.NEGATIVE_INFINITY];
  return days.map(({ date, offset, minutes, volume, hours, parts }) => {
    if (date >= monthEnd) {
      month = monthOf(date);
      monthEnd = monthStart(month + 1);
    }
    const flaw =
      faulty.get(date) === EXCLUDED
        ? 'excluded'
        : faulty.has(date)
          ? 'fault'
          : zeros.has(date)
            ? 'zeros'
            : minutes < DAY
              ? 'partial'
              : null;
    const reason =
      flaw && (faulty.get(date) ?? zeros.get(date) ?? `${Number((minutes / HOUR).toFixed(2))} of 24 hours counted`);
    // Spreading the day instead would be a third of the time that a station's figures take.
    return { date, offset, minutes, volume, hours, parts, month, weekday: weekdayOf(date), flaw, reason };
  });
}
