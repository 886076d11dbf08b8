import { DAY, isWeekend, type Minute, MS_PER_MINUTE } from '../../../domain/time.js';

export type IsHoliday = (date: Minute) => boolean;

/** A day's place in the calendar. */
export interface Occasion {
  readonly kind: 'ordinary' | 'near' | 'holiday';
  /** The dates that had the same place in earlier years. */
  readonly analogues: readonly Minute[];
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

export function occasionOf(date: Minute, isHoliday: IsHoliday): Occasion {
  const holiday = NEAR.map((away) => date + away * DAY).find((other) => isHoliday(other));
  const dates =
    holiday === undefined
      ? YEARS_BACK.map((years) => sameWeekday(date, years))
      : earlierHolidays(holiday, isHoliday).map((earlier) => earlier + date - holiday);
  return {
    kind: holiday === undefined ? 'ordinary' : holiday === date ? 'holiday' : 'near',
    analogues: dates.filter((other) => isWeekend(other) === isWeekend(date) && isHoliday(other) === (holiday === date)),
  };
}
