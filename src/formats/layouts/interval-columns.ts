import { dividesDay } from '../../domain/day-counts.js';
import { hourOfHalf } from '../../domain/slot.js';
import type { StationIdentity } from '../../domain/station.js';
import { clockTime, DAY, HOUR, type Minute, timeOfDay } from '../../domain/time.js';
import { groupedBy, sumBy } from '../../util/aggregate.js';
import { quoted } from '../../util/text.js';
import { InputError } from '../errors.js';
import { Ambiguity } from '../evidence/proposal.js';
import type { ReadFlags, TimeMarks } from '../read-config.js';
import type { TimeReader } from '../values/time.js';
import { ABSENT, type Columns, field } from './columns/columns.js';
import { findStation } from './columns/find-station.js';
import { findTime } from './columns/find-time.js';
import { partNamed, RowStations } from './columns/row-stations.js';
import { RowTimes } from './columns/row-times.js';
import { asVolumes, checkUnread } from './columns/volume-doubts.js';
import { columnsWith, type Layout, oneSeries, type Roles, STATION_ROLES } from './layout.js';

const CLOCK = '(\\d\\d?)(?:[:.h_]?(\\d\\d)(?::00)?)?[ _]?(?:([ap])\\.?(?:m\\.?)?|h|uhr)?';
/** The words that stand before the number of an interval. Any other, as in `ATR 7`, makes it a counter's. */
const WORDS =
  '(?:(?:v|vol|volume|count|cnt|flow|h|he|hb|hr|hour|hours|ending|beginning|starting|t|time|i|int|interval|p|period|q|bin|slot|x|stunde|std|heure|hora|ora|uur|kl|klo|시|時|时)[ _.]?)*';
const PREFIX = `_?${WORDS}`;
const ONE_TIME = new RegExp(`^${PREFIX}${CLOCK}$`, 'i');
const RANGE = new RegExp(`^${PREFIX}${CLOCK}[ _]?(?:-|–|to|_)[ _]?${CLOCK}$`, 'i');
const NUMBERED = new RegExp(`^(${PREFIX})(\\d{1,4})([ _]?${WORDS})$`, 'i');
/** `NB 07:00` or `R1H07`, where a row has a day of each direction or lane. */
const PART_AND_TIME =
  /^([nsew]b|(?:north|south|east|west|in|out)(?:bound)?|(?:r|l|dir|lane)[ _]?\d(?!\d))[ _-]?(.*\d.*)$/i;
const CLOSING = /^he|ending/i;
/** Fewer columns than this are not a day's. */
const MIN_COLUMNS = 4;

interface IntervalColumns {
  readonly minutes: number;
  /** Each with the minutes from midnight to its start. */
  readonly columns: readonly { readonly column: number; readonly after: number; readonly part?: string }[];
}

const minutesOf = (hour = '', minute = '0', half?: string) =>
  clockTime(half ? hourOfHalf(Number(hour), half) : Number(hour), Number(minute));

/** The start of `1:00-2:00AM`, where AM or PM belongs to the end. */
function rangeOf(heading: string, column: number) {
  const [, hour, minute, half, endHour, endMinute, endHalf] = RANGE.exec(heading) ?? [];
  const end = minutesOf(endHour, endMinute, endHalf);
  if (hour === undefined || Number.isNaN(end)) return undefined;
  const period = endHalf && !half ? DAY / 2 : DAY;
  const span = (end - minutesOf(hour, minute, half) + DAY) % period;
  const length = (span + 1) % 5 === 0 ? span + 1 : span;
  return length > 0 ? { column, after: (end - span + DAY) % DAY, length } : undefined;
}

function byRanges(headings: readonly string[]): IntervalColumns | undefined {
  const ranges = headings.map(rangeOf).filter((range) => range !== undefined);
  const minutes = Math.min(...ranges.map(({ length }) => length));
  // A longer one, such as 7-19, is a sum of the others.
  const columns = ranges.filter(({ length }) => length === minutes);
  return columns.length >= MIN_COLUMNS && dividesDay(minutes) ? { minutes, columns } : undefined;
}

/** `V00` to `V95`, or `HR1` to `HR24`: a whole day, numbered from 0 or 1. */
function byNumbers(headings: readonly string[], marks: TimeMarks | undefined): IntervalColumns | undefined {
  const numbered = headings.flatMap((heading, column) => {
    const [, before, digits, after] = NUMBERED.exec(heading.toLowerCase()) ?? [];
    return digits === undefined ? [] : { column, number: Number(digits), name: `${before} ${after}` };
  });
  const families = groupedBy(numbered, ({ name }) => name);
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

function findIntervals({ headings }: Columns, marks: TimeMarks | undefined): IntervalColumns | undefined {
  if (headings.length <= MIN_COLUMNS) return undefined;
  const trimmed = headings.map((heading) =>
    heading
      .trim()
      .replace(/\s+/g, ' ')
      .replace(/(12 ?)?midnight/gi, '12am')
      .replace(/(12 ?)?(noon|midday)/gi, '12pm'),
  );
  const find = (texts: readonly string[]) => byRanges(texts) ?? byNumbers(texts, marks) ?? byTimes(texts, marks);
  const split = trimmed.map((heading) => PART_AND_TIME.exec(heading)?.slice(1) ?? []);
  const parts = [...new Set(split.flatMap(([part]) => part ?? []))];
  const days = parts.map((part) => find(split.map(([own, time]) => (own === part ? time! : ''))));
  if (parts.length < 2 || days.some((day) => day?.minutes !== days[0]?.minutes) || !days[0]) return find(trimmed);
  const columns = days.flatMap((day, at) => day!.columns.map((column) => ({ ...column, part: parts[at]! })));
  return { minutes: days[0].minutes, columns };
}

/** The start of a row that holds a whole day, or the reason why the text is none. */
export function wholeDay(text: string, line: number, times: TimeReader): Minute | string {
  const start = times.readDay(text, line);
  return typeof start === 'string' || timeOfDay(start) === 0
    ? start
    : `the date ${quoted(text)} has a time of day, but the row holds a whole day`;
}

function findDate(columns: Columns, flags: ReadFlags): Roles | undefined {
  const { time, year = [], month = [], day = [], hour, 'time of day': clock } = findTime(columns, flags) ?? {};
  if (hour || clock) return undefined;
  if (time) return columns.profile(time[0]!).kind === 'stamp' && !flags.timeColumn ? undefined : { date: time };
  return year.length > 0 ? { year, month, day } : undefined;
}

/** A row a day, with a column an interval. */
export const dayRows: Layout = {
  name: 'day-rows',
  title: 'a table with a row for each day',

  needs(columns, flags) {
    const hasIntervals = !flags.volumeColumn && findIntervals(columns, flags.timeMarks) !== undefined;
    return {
      'a column for each interval of the day': hasIntervals,
      'a column of dates': hasIntervals && findDate(columns, flags) !== undefined,
    };
  },

  async open(columns, context) {
    const { flags, times } = context;
    const { minutes, columns: intervals } = findIntervals(columns, flags.timeMarks)!;
    const date = findDate(columns, flags)!;
    const read = intervals.map(({ column }) => column);
    const twice = intervals.find(
      ({ after, part }, at) => intervals.findIndex((other) => other.after === after && other.part === part) < at,
    );
    if (twice)
      throw new InputError(`column ${columns.describe(twice.column)} is the same interval as another; remove one`);
    // Columns that run on through midnight, as those of a count from noon to noon do, reach into the next day.
    const channels = [...groupedBy(intervals, ({ part = '' }) => part)];
    const volumes = channels.flatMap(([, own], channel) => {
      const runsOn = own.every(({ after }, at) => after === (own[0]!.after + at * minutes) % DAY);
      return own.map(({ column, after }, at) => ({
        column,
        channel,
        after: runsOn ? own[0]!.after + at * minutes : after,
      }));
    });
    const stations = new RowStations(columns, findStation(columns, flags, date, read), context);
    if (read.length * minutes < DAY)
      checkUnread(columns, read, columnsWith({ ...date, ...stations.roles }), 'an interval');
    const parts = date.year && new RowTimes(columns, date, context);
    return {
      ...stations.reader(date, read),
      volumes,
      regular: { series: columnsWith(stations.roles, STATION_ROLES), time: columnsWith(date), timeFormat: 'other' },
      start: (row, line) => parts?.start(row, line) ?? wholeDay(field(row, date.date![0]!), line, times),
      series(row) {
        const all = channels.map(([part]) => stations.station(row, part && partNamed(part)));
        const reason = all.find((station) => typeof station === 'string');
        return reason ?? (all as StationIdentity[]).map((station) => ({ station, interval: minutes }));
      },
    };
  },
};

const ORDINALS = ['1st', '2nd', '3rd', '4th'];

/**
 * The columns of an hour's parts in the order of time, or none. `0-15` and `15-30` are left out, because they may as
 * well be speeds.
 */
function partsOf(columns: Columns): number[] {
  if (ORDINALS.every((key) => columns.has(key)) && !columns.has('5th'))
    return ORDINALS.map((key) => columns.findOnly(key));
  const marked = columns.headings.flatMap((heading, column) => {
    const [, colon, minute] = /^\s*(:?)(\d\d?)\s*$/.exec(heading) ?? [];
    return minute === undefined ? [] : [{ column, minute: Number(minute), hasColon: colon !== '' }];
  });
  const step = HOUR / marked.length;
  if (marked.length < 2 || (step !== 15 && !marked.every(({ hasColon }) => hasColon))) return [];
  // In :15, :30, :45, :00 each closes its part.
  if (marked.every(({ minute }, at) => minute === ((at + 1) * step) % HOUR)) return marked.map(({ column }) => column);
  marked.sort((a, b) => a.minute - b.minute);
  const first = marked[0]!.minute;
  const isWholeHour = (first === 0 || first === step) && marked.every(({ minute }, at) => minute === first + at * step);
  return isWholeHour ? marked.map(({ column }) => column) : [];
}

/** Over some hours, each quarter has about the same traffic. Counters and classes of speed seldom do. */
function areUnlike({ sample }: Columns, read: readonly number[]): boolean {
  const totals = read.map((column) => sumBy(sample, (row) => Number(field(row, column)) || 0));
  const [min, max] = [Math.min(...totals), Math.max(...totals)];
  return sample.length >= 6 && max > 1.5 * min + 6 * Math.sqrt(max);
}

/** A row an hour, with a column for each of its quarters or other parts. */
export const hourRows: Layout = {
  name: 'hour-rows',
  title: 'a table with a row for each hour',

  needs(columns, flags) {
    const time = !flags.volumeColumn && partsOf(columns).length > 0 ? findTime(columns, flags) : undefined;
    const { kind, distinct } = columns.profile(time?.time?.[0] ?? ABSENT);
    // A first row at midnight looks like a date.
    const isDaily = kind === 'date' && distinct > 1;
    return { 'a column for each part of the hour': time !== undefined && !isDaily };
  },

  async open(columns, context) {
    const read = partsOf(columns);
    const minutes = HOUR / read.length;
    // A row's own length is that of its hour.
    const time = new RowTimes(columns, { ...findTime(columns, context.flags), minutes: [] }, context);
    const stations = new RowStations(columns, findStation(columns, context.flags, time.roles, read), context);
    if (!/[:a-z]/i.test(columns.headings[read[0]!]!) && context.flags.interval !== minutes && areUnlike(columns, read))
      throw new Ambiguity(
        `its columns ${columns.describe(...read)} are headed like quarters of an hour, but their totals are far apart`,
        [
          { flags: { interval: minutes }, when: 'if they are quarters' },
          { ...asVolumes(columns, read), when: 'if they are counters' },
        ],
      );

    const regular = time.regular(columnsWith(stations.roles, STATION_ROLES));
    return {
      ...stations.reader(time.roles, read),
      // The scanner would take a time that is not on the hour.
      regular: regular && !regular.hasLength ? { ...regular, timeFormat: 'other' } : undefined,
      volumes: read.map((column, part) => ({ column, after: part * minutes, channel: 0 })),
      usesTitles: time.usesRowsAbove,
      start(row, line) {
        const start = time.start(row, line, stations);
        return typeof start === 'string' || start % HOUR === 0
          ? start
          : 'its time is not on the hour, but the row holds all the parts of one';
      },
      skipRow: (row) => time.skipRow(row),
      series: (row) => oneSeries(stations.station(row), minutes),
      choices() {
        const { timeMarks, marksOpen } = time.marks();
        if (timeMarks === 'start' && marksOpen !== 'hours from 1' && marksOpen !== '24:00') return { timeMarks };
        throw new Ambiguity(
          'its columns are parts of an hour, and its times seem to close the hour',
          [{ flags: { timeMarks: 'start' }, when: 'if they do not' }],
          'write the start of each hour',
        );
      },
    };
  },
};
