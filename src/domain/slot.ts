import { clockTime, DAY, formatClock, type Minute, timeOfDay, weekdayOf } from './time.js';

/** A weekday, hour and minute, as minutes since Monday 00:00. */
export type Slot = number;

const WEEKDAYS = ['Monday', 'Tuesday', 'Wednesday', 'Thursday', 'Friday', 'Saturday', 'Sunday'];

export const slotOf = (time: Minute): Slot => weekdayOf(time) * DAY + timeOfDay(time);

/** `Mon 12:00` */
export const formatSlot = (slot: Slot): string =>
  `${WEEKDAYS[Math.floor(slot / DAY)]?.slice(0, 3)} ${formatClock(slot)}`;

/** Reads `Mon 12:00`, `monday 8:15` or `Fri 5pm`. NaN for anything else. */
export function parseSlot(text: string): Slot {
  const match = /^([a-z]{2,9})[\s,]*(\d\d?)(?::(\d\d))?\s*([ap]m)?$/.exec(text.trim().toLowerCase());
  if (!match) return Number.NaN;
  const [, name = '', hours, minutes = 0, half] = match;
  const weekday = WEEKDAYS.findIndex((day) => day.toLowerCase().startsWith(name));
  const time = clockTime(half ? hourOfHalf(Number(hours), half) : Number(hours), Number(minutes));
  return weekday >= 0 && time < DAY ? weekday * DAY + time : Number.NaN;
}

/** The 24-hour form of an AM or PM hour, or NaN if it is above 12. */
export const hourOfHalf = (hour: number, half: string): number =>
  hour > 12 ? Number.NaN : (hour % 12) + (/^p/i.test(half) ? 12 : 0);
