import { DAY, type Minute, timeOfDay } from '../../domain/time.js';
import { quoted } from '../../util/text.js';
import { InputError } from '../errors.js';
import type { ReadFlags } from '../read-config.js';
import type { TimeReader } from '../values/time.js';
import { type Columns, field } from './columns/columns.js';
import { findIntervals } from './columns/find-intervals.js';
import { findStation } from './columns/find-station.js';
import { findTime } from './columns/find-time.js';
import { RowStations } from './columns/row-stations.js';
import { RowTimes } from './columns/row-times.js';
import { warnOfUnread } from './columns/unread-columns.js';
import { columnsWith, type Layout, oneSeries, type Roles } from './layout.js';

/** The start of a row that holds a whole day, or the reason why the text is none. */
export function wholeDay(text: string, line: number, times: TimeReader): Minute | string {
  const start = times.readDay(text, line);
  return typeof start === 'string' || timeOfDay(start) === 0
    ? start
    : `the date ${quoted(text)} has a time of day, but the row holds a whole day`;
}

/** The columns of a date with no time of day. */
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
    const { flags, times, warn } = context;
    const { minutes, columns: intervals } = findIntervals(columns, flags.timeMarks)!;
    const date = findDate(columns, flags)!;
    const read = intervals.map(({ column }) => column);
    const twice = intervals.find(({ after }, at) => intervals.findIndex((other) => other.after === after) < at);
    if (twice)
      throw new InputError(`column ${columns.describe(twice.column)} is the same interval as another; remove one`);
    // Columns that run on through midnight, as those of a count from noon to noon do, reach into the next day.
    const runsOn = intervals.every(({ after }, at) => after === (intervals[0]!.after + at * minutes) % DAY);
    const placed = intervals.map(({ column, after }, at) => ({
      column,
      after: runsOn ? intervals[0]!.after + at * minutes : after,
    }));
    const stations = new RowStations(columns, findStation(columns, flags, date, read), context);
    const [from, until] = [Math.min(...read) - 1, Math.max(...read) + 1];
    const taken = [...read, ...columnsWith({ ...date, ...stations.roles })];
    const beside = columns.all.filter((at) => at > from && at <= until);
    warnOfUnread(columns, beside, taken, 'an interval', warn);
    const parts = date.year && new RowTimes(columns, date, context);
    const roles = { ...date, ...stations.roles };

    return {
      roles,
      volumes: placed.map((interval) => ({ ...interval, channel: 0 })),
      isUnnamed: !stations.hasColumn,
      unreadColumns: stations.unreadColumns(roles, read),
      start: (row, line) => parts?.start(row, line) ?? wholeDay(field(row, date.date![0]!), line, times),
      seriesKey: (row) => stations.key(row),
      series: (row) => oneSeries(stations.station(row), minutes),
      details: (row) => stations.details(row),
    };
  },
};
