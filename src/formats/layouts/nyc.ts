import { hourOfHalf } from '../../domain/slot.js';
import { identify, type StationIdentity, streetName } from '../../domain/station.js';
import { clockTime, HOUR, midnightOf } from '../../domain/time.js';
import { quoted, tidy } from '../../util/text.js';
import { fullYear } from '../values/date-order.js';
import { loadPointReader, placeOfDegrees } from '../values/place.js';
import { plainInteger } from '../values/volume.js';
import { ABSENT, type Columns, field, present } from './columns/columns.js';
import { wholeDay } from './interval-columns.js';
import { type Layout, oneSeries } from './layout.js';

/** Spreadsheets and data frames write whole numbers as `34,512` or `34512.0`. */
const wholeNumberText = (text: string): string =>
  tidy(text.normalize('NFKC'))
    .replace(/^\d{1,3}([,. ]\d{3})+$/, (grouped) => grouped.replace(/\D/g, ''))
    .replace(/^(\d+)[.,]0+$/, '$1');

/** The station of a row in either of NYC's layouts, or the reason why it has none. */
function nycStation(segment: string, direction: string, point?: readonly [number, number]): StationIdentity | string {
  const [, digits, exponent] = /^(\d[.,]?\d*)e\+?(\d+)$/i.exec(segment.trim()) ?? [];
  const site = digits?.replace(/\D/, '') ?? wholeNumberText(segment);
  if (digits && site.length !== Number(exponent) + 1)
    return `the segment id ${quoted(segment)} may have lost digits in a spreadsheet; export it as a whole number`;
  if (site === '') return 'the segment id is blank';
  const station = identify(site, direction, point);
  return station.direction === '' ? 'the direction is blank' : station;
}

const NO_POINTS = 'it has no WktGeom column, so --by-point adds no point to its station ids';

function wholeNumber(text: string): number {
  const value = plainInteger(text);
  if (!Number.isNaN(value)) return value;
  return plainInteger(/^[\d.]+e\+?\d+$/i.test(text) ? String(Number(text)) : wholeNumberText(text));
}

/** NYC's Automated Traffic Volume Counts: a row a count, with the time in five columns. */
export const nycAtr: Layout = {
  name: 'nyc-atr',
  title: "NYC's Automated Traffic Volume Counts",

  claims: (columns) =>
    columns.has('segmentid') && ['yr', 'hh', 'vol', 'wktgeom'].filter((key) => columns.has(key)).length > 1,

  needs: (columns) => ({
    Yr: columns.has('yr', 'year'),
    M: columns.has('m', 'month'),
    D: columns.has('d', 'day'),
    HH: columns.has('hh', 'hour'),
    Vol: columns.has('vol', 'volume'),
    ...columns.hasEach('SegmentID', 'Direction'),
  }),

  async open(columns, { byPoint, flags, warn }) {
    const at = {
      year: columns.findOnly('yr', 'year'),
      month: columns.findOnly('m', 'month'),
      day: columns.findOnly('d', 'day'),
      hour: columns.findOnly('hh', 'hour'),
      minute: columns.findOnly('mm', 'minute'),
      volume: columns.findOnly('vol', 'volume'),
      segment: columns.findOnly('segmentid'),
      direction: columns.findOnly('direction'),
    };
    const request = columns.find('requestid');
    const borough = columns.find('boro', 'borough');
    const wkt = columns.find('wktgeom');
    const [street, from, to] = [columns.find('street'), columns.find('fromst'), columns.find('tost')];
    const points = wkt === ABSENT ? undefined : loadPointReader();
    if (at.minute === ABSENT && flags.interval === undefined)
      warn(
        'it has no MM column, so each Vol is stored as the 15-minute count at :00. ' +
          'If they are sums of whole hours, give --interval 60',
      );
    if (byPoint && !points) warn(NO_POINTS);

    return {
      roles: {
        year: [at.year],
        month: [at.month],
        day: [at.day],
        hour: [at.hour],
        minute: [at.minute],
        station: byPoint ? [at.segment, wkt] : [at.segment],
        direction: [at.direction],
        study: [request],
        name: [street, from, to],
        area: [borough],
        place: [wkt],
      },
      volumes: [{ column: at.volume, after: 0, channel: 0 }],
      regular: {
        series: present(at.segment, at.direction, request, byPoint ? wkt : ABSENT),
        time: present(at.year, at.month, at.day, at.hour, at.minute),
        timeFormat: 'parts',
      },

      start(row) {
        const number = (column: number) => wholeNumber(field(row, column));
        const year = number(at.year);
        const midnight = midnightOf(year < 100 ? fullYear(String(year)) : year, number(at.month), number(at.day));
        const start = midnight + clockTime(number(at.hour), at.minute === ABSENT ? 0 : number(at.minute));
        if (!Number.isNaN(start)) return start;
        const date = [at.year, at.month, at.day].map((column) => field(row, column)).join('-');
        return `the date or time ${quoted(`${date} ${field(row, at.hour)}:${field(row, at.minute).padStart(2, '0')}`)} does not exist`;
      },

      // Each request is one study, and a few studies of a station use a finer interval than the rest.
      seriesKey: (row) =>
        `${row[at.segment]}\n${row[at.direction]}\n${field(row, request)}\n${byPoint ? field(row, wkt) : ''}`,

      series(row) {
        const point = byPoint ? points?.feet(field(row, wkt)) : undefined;
        if (byPoint && points && !point) return `--by-point needs a point, and WktGeom is ${quoted(field(row, wkt))}`;
        return oneSeries(nycStation(field(row, at.segment), field(row, at.direction), point), 'quarter');
      },

      details(row) {
        const place = points?.place(field(row, wkt));
        if (!place && field(row, wkt).trim() !== '')
          warn('some of its WktGeom values are not points, so those stations have no place');
        const name = streetName(field(row, street), field(row, from), field(row, to));
        return { name, area: tidy(field(row, borough)), place };
      },
    };
  },
};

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
      ...columns.hasEach('Direction', 'Date'),
      'hour columns such as 1:00-2:00AM': hours.length > 0,
      'one column for each of the 24 hours':
        hours.length === 24 && new Set(hours.map(({ after }) => after)).size === 24,
    };
  },

  async open(columns, { times, byPoint, warn }) {
    const segment = columns.findOnly(...SEGMENT);
    const [direction, date] = [columns.findOnly('direction'), columns.findOnly('date')];
    const [street, from, to] = [columns.find('roadwayname', 'street'), columns.find('from'), columns.find('to')];
    const [lon, lat] = [columns.find('longitude', 'lon'), columns.find('latitude', 'lat')];
    const borough = columns.find('boro', 'borough');
    if (byPoint) warn(NO_POINTS);

    return {
      roles: {
        date: [date],
        station: [segment],
        direction: [direction],
        name: [street, from, to],
        area: [borough],
        place: [lon, lat],
      },
      volumes: hourColumns(columns),
      regular: { series: [segment, direction], time: [date], timeFormat: 'other' },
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
