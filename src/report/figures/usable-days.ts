import type { Incident, Period } from '../../counts/incident.js';
import { DAY, HOUR, type Minute, weekdayOf } from '../../counts/wall-clock.js';
import { EXCLUDED } from '../../store/periods.js';
import { type Month, monthOf, monthStart } from '../calendar.js';
import { HOURS, type TrafficDay } from './traffic-day.js';

/** So many hours of zeros in a row are taken for a counter that has stopped. */
const ZERO_HOURS = 7;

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

/** A run goes on over midnight, and ends at an hour that was not counted. */
export function zeroRuns(days: readonly TrafficDay[]): Period[] {
  const runs: { since: Minute; until: Minute }[] = [];
  for (const { date, hours } of days)
    for (let hour = hours.indexOf(0); hour >= 0 && hour < HOURS; hour = hours.indexOf(0, hour + 1)) {
      const since = date + hour * HOUR;
      const last = runs.at(-1);
      if (last?.until === since) last.until += HOUR;
      else runs.push({ since, until: since + HOUR });
    }
  return runs.filter(({ since, until }) => until - since >= ZERO_HOURS * HOUR);
}

function markDates(reasons: Map<Minute, string>, { since, until }: Period, reason: string): void {
  for (let date = Math.floor(since / DAY) * DAY; date < until; date += DAY) reasons.set(date, reason);
}

/** Says of each day whether it can go into an average, and if not why. */
export function checkedDays(days: readonly TrafficDay[], faults: readonly Fault[]): CheckedDay[] {
  const [faulty, zeros] = [new Map<Minute, string>(), new Map<Minute, string>()];
  for (const { kind, start, end, minutes } of faults)
    markDates(faulty, { since: start, until: end + minutes }, kind === EXCLUDED ? EXCLUDED : `counter fault: ${kind}`);
  for (const run of zeroRuns(days)) markDates(zeros, run, `${(run.until - run.since) / HOUR} zero hours in a row`);

  let [month, monthEnd] = [0, Number.NEGATIVE_INFINITY];
  return days.map(({ date, offset, minutes, volume, hours, hasAllHours, parts }) => {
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
    return { date, offset, minutes, volume, hours, hasAllHours, parts, month, weekday: weekdayOf(date), flaw, reason };
  });
}
