import { HOUR, type Minute, MS_PER_MINUTE, timeOfDay, weekdayOf } from '../../domain/time.js';
import type { TIME_PARTS } from '../recipe/steps.js';

const dateOf = (time: Minute) => new Date(time * MS_PER_MINUTE);
const hour = (time: Minute) => Math.floor(timeOfDay(time) / HOUR);
const month = (time: Minute) => dateOf(time).getUTCMonth() + 1;

export const PARTS: Readonly<Record<(typeof TIME_PARTS)[number], (time: Minute) => number>> = {
  year: (time) => dateOf(time).getUTCFullYear(),
  month,
  day: (time) => dateOf(time).getUTCDate(),
  weekday: (time) => weekdayOf(time) + 1,
  hour,
  minute: (time) => timeOfDay(time) % HOUR,
  weekend: (time) => Number(weekdayOf(time) >= 5),
  rushHour: (time) => Number((hour(time) >= 7 && hour(time) <= 9) || (hour(time) >= 16 && hour(time) <= 19)),
  season: (time) => Math.floor((month(time) % 12) / 3),
};
