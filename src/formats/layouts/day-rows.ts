import { DAY, type Minute, timeOfDay } from '../../domain/time.js';
import { quoted } from '../../util/text.js';
import type { ReadHints } from '../read-config.js';
import { InputError } from '../refusal.js';
import type { TimeReader } from '../values/time.js';
import { type Columns, field } from './columns/columns.js';
import { findIntervals } from './columns/find-intervals.js';
import { findStation } from './columns/find-station.js';
import { findTime } from './columns/find-time.js';
import { RowStations } from './columns/row-stations.js';
import { RowTimes } from './columns/row-times.js';
import { warnOfUnread } from './columns/warnings.js';
import { columnsWith, type Layout, type Roles } from './layout.js';

/** The start of a row that holds a whole day, or the reason why the text is none. */
export function wholeDay(text: string, line: number, times: TimeReader): Minute | string {
  const start = times.readDay(text, line);
  return typeof start === 'string' || timeOfDay(start) === 0
    ? start
    : `the date ${quoted(text)} has a time of day, but the row holds a whole day`;
}

/** The columns of a date with no time of day. */
function findDate(columns: Columns, hints: ReadHints): Roles | undefined {
  const { time, year = [], month = [], day = [], hour, 'time of day': clock } = findTime(columns, hints) ?? {};
  if (hour || clock) return undefined;
  if (time) return columns.profile(time[0]!).kind === 'stamp' && !hints.timeColumn ? undefined : { date: time };
  return year.length > 0 ? { year, month, day } : undefined;
}

/** A row a day, with a column an interval. */
export const dayRows: Layout = {
  name: 'day-rows',
  title: 'a table with a row for each day',

  needs(columns, hints) {
    const hasIntervals = !hints.volumeColumn && findIntervals(columns, hints.timeMarks) !== undefined;
    return {
      'a column for each interval of the day': hasIntervals,
      'a column of dates': hasIntervals && findDate(columns, hints) !== undefined,
    };
  },

  async open(columns, context) {
    const { hints, times, warn } = context;
    const { minutes, columns: intervals } = findIntervals(columns, hints.timeMarks)!;
    const date = findDate(columns, hints)!;
    const read = intervals.map(({ column }) => column);
    const twice = intervals.find(({ after }, at) => intervals.findIndex((other) => other.after === after) < at);
    if (twice)
      throw new InputError(`column ${columns.shown(twice.column)} is the same interval as another; remove one`);
    // Columns that run on through midnight, as those of a count from noon to noon do, reach into the next day.
    const runsOn = intervals.every(({ after }, at) => after === (intervals[0]!.after + at * minutes) % DAY);
    const placed = intervals.map(({ column, after }, at) => ({
      column,
      after: runsOn ? intervals[0]!.after + at * minutes : after,
    }));
    const stations = new RowStations(columns, findStation(columns, hints, date, read), context);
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
      spare: stations.spare([...columnsWith({ ...roles, name: [], area: [] }), ...read]),
      start: (row, line) => parts?.start(row, line) ?? wholeDay(field(row, date.date![0]!), line, times),
      seriesKey: (row) => stations.key(row),
      series(row) {
        const station = stations.station(row);
        return typeof station === 'string' ? station : [{ station, interval: minutes }];
      },
      details: (row) => stations.details(row),
    };
  },
};
