import { HOUR } from '../../domain/time.js';
import { InputError } from '../errors.js';
import { ABSENT, type Columns, field } from './columns/columns.js';
import { findStation } from './columns/find-station.js';
import { findTime } from './columns/find-time.js';
import { RowStations } from './columns/row-stations.js';
import { RowTimes } from './columns/row-times.js';
import { warnOfUnread } from './columns/unread-columns.js';
import { columnsWith, type Layout, oneSeries } from './layout.js';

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
  const totals = read.map((column) => sample.reduce((total, row) => total + (Number(field(row, column)) || 0), 0));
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
    const roles = { ...time.roles, ...stations.roles };
    const others = columns.all.filter((column) => !/^hour(ly)?(count|vol(ume)?)?$/.test(columns.keys[column]!));
    warnOfUnread(columns, others, [...read, ...columnsWith(roles)], 'a part of the hour', context.warn);
    if (!/[:a-z]/i.test(columns.headings[read[0]!]!) && context.flags.interval !== minutes && areUnlike(columns, read))
      throw new InputError(
        `its columns ${columns.describe(...read)} are headed like quarters of an hour, but their totals are far apart; ` +
          'give --interval 15 if they are quarters, or --volume-column for each if they are counters',
      );

    return {
      roles,
      volumes: read.map((column, part) => ({ column, after: part * minutes, channel: 0 })),
      usesTitles: time.usesRowsAbove,
      isUnnamed: !stations.hasColumn,
      unreadColumns: stations.unreadColumns(roles, read),
      start(row, line) {
        const start = time.start(row, line, stations);
        return typeof start === 'string' || start % HOUR === 0
          ? start
          : 'its time is not on the hour, but the row holds all the parts of one';
      },
      skipRow: (row) => time.skipRow(row),
      seriesKey: (row) => stations.key(row),
      series: (row) => oneSeries(stations.station(row), minutes),
      details: (row) => stations.details(row),
      choices() {
        const { timeMarks, marksOpen } = time.marks();
        if (timeMarks === 'start' && marksOpen !== 'hours from 1' && marksOpen !== '24:00') return { timeMarks };
        throw new InputError(
          'its columns are parts of an hour, and its times seem to close the hour; write the start of each hour, or give --time-marks start',
        );
      },
    };
  },
};
