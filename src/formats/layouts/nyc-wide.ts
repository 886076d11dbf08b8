import { hourOfHalf } from '../../domain/slot.js';
import { streetName } from '../../domain/station.js';
import { HOUR } from '../../domain/time.js';
import { tidy } from '../../util/text.js';
import { placeOfDegrees } from '../values/place.js';
import { type Columns, field } from './columns/columns.js';
import { wholeDay } from './day-rows.js';
import type { Layout } from './layout.js';
import { oneSeries } from './layout.js';
import { nycStation } from './nyc-atr.js';

const SEGMENT = ['segmentid', 'gisid'];

/** `11:00-12:00PM` is 11:00, and `11:00-12:00AM` is 23:00: AM or PM belongs to the end of the hour. */
function hourOf(key: string): number {
  const [, from, to, half = ''] = /^(\d\d?)00(?:[ap]m)?(\d\d?)00([ap]m)$/.exec(key) ?? [];
  const isOneHour = (Number(from) + 1) % 12 === Number(to) % 12;
  return isOneHour ? (hourOfHalf(Number(to), half) + 23) % 24 : Number.NaN;
}

const hourColumns = (columns: Columns) =>
  columns.keys
    .map((key, column) => ({ column, after: hourOf(key) * HOUR, channel: 0 }))
    .filter(({ after }) => !Number.isNaN(after));

/** NYC's Traffic Volume Counts: a row a day, with a column an hour. */
export const nycWide: Layout = {
  name: 'nyc-wide',
  title: "NYC's one-row-a-day counts",
  dateOrder: 'mdy',

  claims: (columns) => columns.has('roadwayname') && hourColumns(columns).length > 0,

  needs(columns) {
    const hours = hourColumns(columns);
    return {
      'Segment ID': columns.has(...SEGMENT),
      Direction: columns.has('direction'),
      Date: columns.has('date'),
      'hour columns such as 1:00-2:00AM': hours.length > 0,
      'one column for each of the 24 hours':
        hours.length === 24 && new Set(hours.map(({ after }) => after)).size === 24,
    };
  },

  async open(columns, { times, byPoint, warn }) {
    const [segment, direction, date] = [
      columns.findOnly(...SEGMENT),
      columns.findOnly('direction'),
      columns.findOnly('date'),
    ];
    const [street, from, to] = [columns.find('roadwayname', 'street'), columns.find('from'), columns.find('to')];
    const [lon, lat, borough] = [
      columns.find('longitude', 'lon'),
      columns.find('latitude', 'lat'),
      columns.find('boro', 'borough'),
    ];
    const volumes = hourColumns(columns);
    if (byPoint) warn('it has no WktGeom column, so --by-point adds no point to its station ids');

    return {
      roles: {
        date: [date],
        station: [segment],
        direction: [direction],
        name: [street, from, to],
        area: [borough],
        place: [lon, lat],
      },
      volumes,

      start: (row, line) => wholeDay(field(row, date), line, times),

      seriesKey: (row) => `${row[segment]}\n${row[direction]}`,

      series: (row) => oneSeries(nycStation(field(row, segment), field(row, direction)), HOUR),

      details: (row) => ({
        name: streetName(field(row, street), field(row, from), field(row, to)),
        area: tidy(field(row, borough)),
        place: placeOfDegrees(field(row, lon), field(row, lat)),
      }),
    };
  },
};
