import { DAY, dayStart, HOUR, isWeekend, type Minute, MS_PER_MINUTE, timeOfDay } from '../../../domain/time.js';

export type IsHoliday = (date: Minute) => boolean;

/** A day's place in the calendar. */
export interface CalendarDay {
  readonly kind: 'ordinary' | 'near' | 'holiday';
  /** The dates that had the same place in earlier years. */
  readonly priorDates: readonly Minute[];
}

/** So many days from a holiday, the nearest first, a day is reckoned from it. */
const NEAR = [0, 1, -1, 2, -2];
const YEARS_BACK = [1, 2, 3, 4];
const WEEK = 7 * DAY;

function sameDate(date: Minute, yearsBack: number): Minute {
  const moment = new Date(date * MS_PER_MINUTE);
  return moment.setUTCFullYear(moment.getUTCFullYear() - yearsBack) / MS_PER_MINUTE;
}

const sameWeekday = (date: Minute, yearsBack: number) =>
  date - Math.round((date - sameDate(date, yearsBack)) / WEEK) * WEEK;

/** A holiday keeps its date, or its weekday within a week either way. One that does neither, such as Easter, may have none. */
function earlierHolidays(holiday: Minute, isHoliday: IsHoliday): Minute[] {
  const isFixed = (date: Minute) => YEARS_BACK.every((years) => isHoliday(sameDate(date, years)));
  if (isFixed(holiday)) return YEARS_BACK.map((years) => sameDate(holiday, years));
  return YEARS_BACK.flatMap((years) => {
    const dates = [0, WEEK, -WEEK].map((away) => sameWeekday(holiday, years) + away);
    return dates.find((date) => isHoliday(date) && !isFixed(date)) ?? [];
  });
}

export function calendarDayOf(date: Minute, isHoliday: IsHoliday): CalendarDay {
  const holiday = NEAR.map((away) => date + away * DAY).find((other) => isHoliday(other));
  const dates =
    holiday === undefined
      ? YEARS_BACK.map((years) => sameWeekday(date, years))
      : earlierHolidays(holiday, isHoliday).map((earlier) => earlier + date - holiday);
  return {
    kind: holiday === undefined ? 'ordinary' : holiday === date ? 'holiday' : 'near',
    priorDates: dates.filter(
      (other) => isWeekend(other) === isWeekend(date) && isHoliday(other) === (holiday === date),
    ),
  };
}

/** A difference of a few vehicles is noise. */
export const NOISE_VEHICLES = 10;
/** A forecast may exceed the counts that it rests on by this factor. */
export const MAX_GROWTH = 1.25;

/** Remembers how each hour compared with its usual volume, so that the same day of earlier years can be a feature. */
export class PriorYears {
  private readonly calendarDays = new Map<Minute, CalendarDay>();
  /** For each date, the vehicles that were counted in each hour and those that were usual, in turn. */
  private readonly hours = new Map<Minute, Float32Array>();

  constructor(private readonly isHoliday: IsHoliday) {}

  calendarDayOf(time: Minute): CalendarDay {
    const date = dayStart(time);
    const calendarDay = this.calendarDays.get(date) ?? calendarDayOf(date, this.isHoliday);
    this.calendarDays.set(date, calendarDay);
    return calendarDay;
  }

  /**
   * The shares by which this hour lay above its usual volume in earlier years, in rising order. A rise over a far lower
   * volume than the hour's `usual` of today, as when a closed road reopened, is not multiplied up to today's.
   */
  excesses(time: Minute, usual: number): number[] {
    const at = 2 * Math.floor(timeOfDay(time) / HOUR);
    const excesses: number[] = [];
    for (const date of this.calendarDayOf(time).priorDates) {
      const sums = this.hours.get(date);
      if (!sums?.[at + 1]) continue;
      const [counted, usualThen] = [sums[at]!, sums[at + 1]!];
      const excess = (counted - usualThen) / (usualThen + NOISE_VEHICLES);
      const max = MAX_GROWTH * Math.max(1, counted / (usual + NOISE_VEHICLES)) - 1;
      excesses.push(Math.min(excess, max));
    }
    return excesses.sort((a, b) => a - b);
  }

  learn(time: Minute, volume: number, usual: number): void {
    const sums = this.hours.get(dayStart(time)) ?? new Float32Array(2 * 24);
    this.hours.set(dayStart(time), sums);
    const at = 2 * Math.floor(timeOfDay(time) / HOUR);
    sums[at]! += volume;
    sums[at + 1]! += usual;
  }
}
