import { dividesDay } from '../../../domain/day-counts.js';
import { hourOfHalf } from '../../../domain/slot.js';
import { clockTime, DAY, HOUR } from '../../../domain/time.js';
import type { TimeMarks } from '../../read-config.js';
import type { Columns } from './columns.js';

const CLOCK = '(\\d\\d?)(?:[:.h_]?(\\d\\d)(?::00)?)?[ _]?(?:([ap])\\.?(?:m\\.?)?|h|uhr)?';
/** The words that stand before the number of an interval. Any other, as in `ATR 7`, makes it a counter's. */
const WORDS =
  '(?:(?:v|vol|volume|count|cnt|flow|h|he|hb|hr|hour|hours|ending|beginning|starting|t|time|i|int|interval|p|period|q|bin|slot|x|stunde|std|heure|hora)[ _.]?)*';
const PREFIX = `_?${WORDS}`;
const ONE_TIME = new RegExp(`^${PREFIX}${CLOCK}$`, 'i');
const RANGE = new RegExp(`^${PREFIX}${CLOCK}[ _]?(?:-|–|to|_)[ _]?${CLOCK}$`, 'i');
const NUMBERED = new RegExp(`^(${PREFIX})(\\d{1,4})([ _]?${WORDS})$`, 'i');
const CLOSING = /^he|ending/i;
/** Fewer columns than this are not a day's. */
const MIN_COLUMNS = 4;

/** The columns of a day's intervals. */
interface IntervalColumns {
  readonly minutes: number;
  /** Each with the minutes from midnight to its start. */
  readonly columns: readonly { readonly column: number; readonly after: number }[];
}

const minutesOf = (hour = '', minute = '0', half?: string) =>
  clockTime(half ? hourOfHalf(Number(hour), half) : Number(hour), Number(minute));

/** The start of `1:00-2:00AM`, where AM or PM belongs to the end. */
function rangeOf(heading: string): { time: number; length: number } | undefined {
  const [, hour, minute, half, endHour, endMinute, endHalf] = RANGE.exec(heading) ?? [];
  const end = minutesOf(endHour, endMinute, endHalf);
  if (hour === undefined || Number.isNaN(end)) return undefined;
  const period = endHalf && !half ? DAY / 2 : DAY;
  const span = (end - minutesOf(hour, minute, half) + DAY) % period;
  const length = (span + 1) % 5 === 0 ? span + 1 : span;
  return length > 0 ? { time: (end - span + DAY) % DAY, length } : undefined;
}

function byRanges(headings: readonly string[]): IntervalColumns | undefined {
  const ranges = headings.flatMap((heading, column) => {
    const range = rangeOf(heading);
    return range ? [{ column, after: range.time, length: range.length }] : [];
  });
  const minutes = Math.min(...ranges.map(({ length }) => length));
  // A longer one, such as 7-19, is a sum of the others.
  const columns = ranges.filter(({ length }) => length === minutes).map(({ column, after }) => ({ column, after }));
  return columns.length >= MIN_COLUMNS && dividesDay(minutes) ? { minutes, columns } : undefined;
}

/** `V00` to `V95`, or `HR1` to `HR24`: a whole day, numbered from 0 or 1. */
function byNumbers(headings: readonly string[], marks: TimeMarks | undefined): IntervalColumns | undefined {
  const families = new Map<string, { column: number; number: number }[]>();
  headings.forEach((heading, column) => {
    const [, before, digits, after] = NUMBERED.exec(heading.toLowerCase()) ?? [];
    const member = { column, number: Number(digits) };
    if (digits !== undefined)
      families.get(`${before} ${after}`)?.push(member) ?? families.set(`${before} ${after}`, [member]);
  });
  const [family, another] = [...families].filter(([, members]) => members.length >= MIN_COLUMNS);
  if (!family || another) return undefined;
  const [name, members] = family;
  const numbers = members.map(({ number }) => number).sort((a, b) => a - b);
  const first = numbers[0]!;
  if (numbers.some((number, at) => number !== first + at)) return undefined;
  const isDay = first <= 1 && members.length % 24 === 0 && dividesDay(DAY / members.length);
  // Some of a day's hours, such as 6 to 21. Counters and classes are numbered from 1.
  if (!isDay && (first <= 1 || numbers.at(-1)! > 24)) return undefined;
  const minutes = isDay ? DAY / members.length : HOUR;
  const origin = isDay ? first : Number(marks === undefined ? CLOSING.test(name) : marks === 'end');
  return { minutes, columns: members.map(({ column, number }) => ({ column, after: (number - origin) * minutes })) };
}

/** `0:00`, `0:15` and so on, evenly spaced. They close their intervals if the last is midnight and the first is not. */
function byTimes(headings: readonly string[], marks: TimeMarks | undefined): IntervalColumns | undefined {
  const found = headings.flatMap((heading, column) => {
    const [, hour, minute, half] = ONE_TIME.exec(heading) ?? [];
    const time = minutesOf(hour, minute, half);
    const isClock = minute !== undefined || half !== undefined || /^h(ou)?r?[ _]?\d|h$/i.test(heading);
    return hour !== undefined && isClock && !Number.isNaN(time) ? [{ column, time }] : [];
  });
  const times = found.map(({ time }) => time).sort((a, b) => a - b);
  const gaps = times.slice(1).map((time, at) => time - times[at]!);
  const minutes = Math.min(...gaps);
  if (found.length < MIN_COLUMNS || !dividesDay(minutes) || minutes > 6 * HOUR) return undefined;
  if (gaps.some((gap) => gap % minutes !== 0) || (minutes < 5 && headings.every((heading) => !heading.includes(':'))))
    return undefined;
  // 1010, 1020 and 1030 are as likely the ids of counters.
  if (found.length < 12 && found.every(({ column }) => /^[1-9]\d+$/.test(headings[column]!))) return undefined;
  const endsAtMidnight = times.at(-1) === DAY || (found.at(-1)?.time === 0 && found[0]?.time === minutes);
  const isEndTime = marks === undefined ? endsAtMidnight || CLOSING.test(headings[found[0]!.column]!) : marks === 'end';
  const after = (time: number) => (isEndTime ? (time - minutes + DAY) % DAY : time);
  return { minutes, columns: found.map(({ column, time }) => ({ column, after: after(time) })) };
}

export function findIntervals({ headings }: Columns, marks: TimeMarks | undefined): IntervalColumns | undefined {
  if (headings.length <= MIN_COLUMNS) return undefined;
  const trimmed = headings.map((heading) =>
    heading
      .trim()
      .replace(/\s+/g, ' ')
      .replace(/(12 ?)?midnight/gi, '12am')
      .replace(/(12 ?)?(noon|midday)/gi, '12pm'),
  );
  return byRanges(trimmed) ?? byNumbers(trimmed, marks) ?? byTimes(trimmed, marks);
}
