import { tidy } from '../../util/text.js';
import { field } from './columns/columns.js';
import type { Layout } from './layout.js';

/** The first twelve fields of the Data Clearinghouse's station files. */
const HEADINGS = [
  'Timestamp',
  'Station',
  'District',
  'Freeway #',
  'Direction of Travel',
  'Lane Type',
  'Station Length',
  'Samples',
  '% Observed',
  'Total Flow',
  'Avg Occupancy',
  'Avg Speed',
];
/** Five fields for each lane, of which a station has up to eight. They are its parts, and are not read. */
const LANE_FIELDS = Array.from({ length: 8 * 5 }, () => '');
const RAW_ROW = /^\d\d?\/\d\d?\/\d{4}( \d\d?:\d\d(:\d\d)?)?\n\d+\n\d\d?\n\d+\n[NSEW]\n[A-Z]{2}$/;

/** Caltrans PeMS station files, raw or with a header. A station is one direction already, so its id stands alone. */
export const pems: Layout = {
  name: 'pems',
  title: 'a PeMS station file',
  dateOrder: 'mdy',

  headingsFor: (row) =>
    row.length >= HEADINGS.length && RAW_ROW.test(row.slice(0, 6).join('\n'))
      ? [...HEADINGS, ...LANE_FIELDS]
      : undefined,

  needs: (columns) => ({
    Timestamp: columns.has('timestamp'),
    Station: columns.has('station'),
    'Lane Type': columns.has('lanetype'),
    Samples: columns.has('samples'),
    'Total Flow': columns.has('totalflow'),
  }),

  async open(columns, { times }) {
    const [time, station, volume] = [
      columns.findOnly('timestamp'),
      columns.findOnly('station'),
      columns.findOnly('totalflow'),
    ];
    const name = [
      columns.find('freeway', 'route', 'fwy'),
      columns.find('directionoftravel', 'direction', 'dir'),
      columns.find('lanetype'),
    ];
    const [district, observed] = [columns.find('district'), columns.find('observed')];

    return {
      roles: { time: [time], station: [station], name, area: [district], status: [observed] },
      volumes: [{ column: volume, after: 0, channel: 0 }],

      start: (row, line) => times.read(field(row, time), line),
      seriesKey: (row) => field(row, station),

      series(row) {
        const id = tidy(field(row, station));
        return id === '' ? 'the station is blank' : [{ station: { id, site: id, direction: '' }, interval: 'gaps' }];
      },

      details(row) {
        const [freeway, direction, laneType] = name.map((column) => field(row, column));
        const area = field(row, district) && `District ${field(row, district)}`;
        return { name: tidy(`Route ${freeway} ${direction} ${laneType}`), area: tidy(area), place: undefined };
      },
    };
  },
};
