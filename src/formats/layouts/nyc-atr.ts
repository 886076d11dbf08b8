import { identify, type StationIdentity, streetName } from '../../domain/station.js';
import { clockTime, midnightOf } from '../../domain/time.js';
import { quoted, tidy } from '../../util/text.js';
import { fullYear } from '../values/date-order.js';
import { loadPointReader } from '../values/place.js';
import { plainInteger } from '../values/volume.js';
import { ABSENT, field, present } from './columns/columns.js';
import type { Layout } from './layout.js';
import { oneSeries } from './layout.js';

/** Spreadsheets and data frames write whole numbers as `34,512` or `34512.0`. */
const wholeNumberText = (text: string): string =>
  tidy(text.normalize('NFKC'))
    .replace(/^\d{1,3}([,. ]\d{3})+$/, (grouped) => grouped.replace(/\D/g, ''))
    .replace(/^(\d+)[.,]0+$/, '$1');

/** The station of a row in either of NYC's layouts, or the reason why it has none. */
export function nycStation(
  segment: string,
  direction: string,
  point?: readonly [number, number],
): StationIdentity | string {
  const [, digits, exponent] = /^(\d[.,]?\d*)e\+?(\d+)$/i.exec(segment.trim()) ?? [];
  const site = digits?.replace(/\D/, '') ?? wholeNumberText(segment);
  if (digits && site.length !== Number(exponent) + 1)
    return `the segment id ${quoted(segment)} may have lost digits in a spreadsheet; export it as a whole number`;
  if (site === '') return 'the segment id is blank';
  const station = identify(site, direction, point);
  return station.direction === '' ? 'the direction is blank' : station;
}

const YEAR = ['yr', 'year'];
const MONTH = ['m', 'month'];
const DAY = ['d', 'day'];
const HOUR = ['hh', 'hour'];
const MINUTE = ['mm', 'minute'];
const VOLUME = ['vol', 'volume'];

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
    Yr: columns.has(...YEAR),
    M: columns.has(...MONTH),
    D: columns.has(...DAY),
    HH: columns.has(...HOUR),
    Vol: columns.has(...VOLUME),
    SegmentID: columns.has('segmentid'),
    Direction: columns.has('direction'),
  }),

  async open(columns, { byPoint, flags, warn }) {
    const at = {
      year: columns.findOnly(...YEAR),
      month: columns.findOnly(...MONTH),
      day: columns.findOnly(...DAY),
      hour: columns.findOnly(...HOUR),
      minute: columns.findOnly(...MINUTE),
      volume: columns.findOnly(...VOLUME),
      segment: columns.findOnly('segmentid'),
      direction: columns.findOnly('direction'),
    };
    const [request, borough, wkt] = [
      columns.find('requestid'),
      columns.find('boro', 'borough'),
      columns.find('wktgeom'),
    ];
    const [street, from, to] = [columns.find('street'), columns.find('fromst'), columns.find('tost')];
    const points = wkt === ABSENT ? undefined : await loadPointReader();
    if (at.minute === ABSENT && flags.interval === undefined)
      warn(
        'it has no MM column, so each Vol is stored as the 15-minute count at :00. ' +
          'If they are sums of whole hours, give --interval 60',
      );
    if (byPoint && !points) warn('it has no WktGeom column, so --by-point adds no point to its station ids');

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
        volume: at.volume,
      },

      start(row) {
        const year = wholeNumber(field(row, at.year));
        const minute = at.minute === ABSENT ? 0 : wholeNumber(field(row, at.minute));
        const start =
          midnightOf(
            year < 100 ? fullYear(String(year)) : year,
            wholeNumber(field(row, at.month)),
            wholeNumber(field(row, at.day)),
          ) + clockTime(wholeNumber(field(row, at.hour)), minute);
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
