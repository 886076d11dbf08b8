import { identify } from '../../domain/station.js';
import { HOUR } from '../../domain/time.js';
import { tidy } from '../../util/text.js';
import { exportedBreakdowns } from '../breakdown/export-headings.js';
import { rolesIn } from '../breakdown/plan.js';
import { InputError } from '../errors.js';
import { Ambiguity, ANY_STATION } from '../evidence/proposal.js';
import { PEMS_SEGMENT } from '../tables/pems-report.js';
import { isBlank, type Row } from '../tables/table.js';
import { CLOCK_ALONE, Columns, field } from './columns/columns.js';
import { masked } from './columns/masked.js';
import { RowTimes } from './columns/row-times.js';
import { dayRows } from './interval-columns.js';
import { columnsWith, type Layout } from './layout.js';
import { plain } from './plain.js';
import { dateInTitles } from './reports/titles.js';

/** Each direction has its name above a `15-min` column. A one-way street leaves the second pair empty. */
function directionsOf(columns: Columns): { column: number; direction: string }[] {
  const above = columns.titles.at(-1) ?? [];
  const timed = columns.sample.filter((row) => CLOCK_ALONE.test(field(row, columns.find('timeintervals'))));
  return columns.all
    .filter((column) => columns.keys[column] === '15min')
    .map((column) => ({ column, direction: tidy(field(above, column)) }))
    .filter(({ column, direction }) => !/^total/i.test(direction) && timed.some((row) => !isBlank(field(row, column))));
}

/** The Volume sheet of the City of Boston's ATR studies. Its `Hour` columns are rolling sums, and are not read. */
export const boston: Layout = {
  name: 'boston',
  title: 'a Boston ATR study',
  dateOrder: 'mdy',

  needs: (columns) => ({
    ...columns.hasEach('Time Intervals', '15-min'),
    'Date: above the header': columns.has('15min') && dateInTitles(columns) !== undefined,
  }),

  async open(columns, context) {
    const clock = columns.find('timeintervals');
    const time = new RowTimes(columns, { 'time of day': [clock] }, context);
    const directions = directionsOf(columns);
    const location = columns.title(/^location$/);
    const site = context.flags.station ?? location;
    if (site === undefined)
      throw new Ambiguity('no Location stands above the header', [{ flags: { station: ANY_STATION } }]);
    if (new Set(directions.map(({ direction }) => direction)).size < directions.length)
      throw new InputError('its two 15-min columns have the same direction above them; name each');

    return {
      roles: time.roles,
      volumes: directions.map(({ column }, channel) => ({ column, after: 0, channel })),
      usesTitles: true,
      isUnnamed: context.flags.station !== undefined,
      start: (row, line) => time.start(row, line),
      seriesKey: () => '',
      series: () => directions.map(({ direction }) => ({ station: identify(tidy(site), direction), interval: 15 })),
      details: () => ({ name: location ?? '', area: columns.title(/^neighborhood$/) ?? '', place: undefined }),
      // The directions stand again above the totals.
      isNonData: (row) => isBlank(field(row, clock)) && row.some((cell) => /^total/i.test(cell)),
    };
  },
};

/** The site is a small table of its own, above the header. */
function siteOf({ titles }: Columns): { id: string; name: string } | undefined {
  const at = titles.findIndex((row) => new Columns(row).has('sitename'));
  const [labels, values] = [new Columns(titles[at] ?? []), titles[at + 1] ?? []];
  const idColumns = [/^legacy.*id$/, /id$/].map((label) => labels.keys.findIndex((key) => label.test(key)));
  const id = idColumns.map((column) => tidy(field(values, column))).find(Boolean);
  return id === undefined ? undefined : { id, name: tidy(field(values, labels.find('sitename'))) };
}

/** National Highways' WebTRIS site report. Its time is the last minute that reported in each quarter hour. */
export const midas: Layout = {
  name: 'midas',
  title: 'a WebTRIS (MIDAS) site report',
  dateOrder: 'dmy',

  needs: (columns) => columns.hasEach('Local Date', 'Local Time', 'Total Carriageway Flow'),

  async open(columns, context) {
    const site = siteOf(columns);
    const { station, timeMarks = 'within' } = context.flags;
    const reader = await plain.open(columns, {
      ...context,
      flags: {
        ...context.flags,
        timeMarks,
        station: site?.id ?? station,
        stationColumn: [],
        timeColumn: ['localdate', 'localtime'],
        volumeColumn: ['totalcarriagewayflow'],
      },
    });
    return {
      ...reader,
      layoutName: midas.name,
      usesTitles: site !== undefined,
      isUnnamed: site === undefined,
      series(row, start, line) {
        const all = reader.series(row, start, line);
        return typeof all === 'string' ? all : all.map((series) => ({ ...series, interval: 15 }));
      },
      details: () => ({ name: site?.name ?? '', area: '', place: undefined }),
    };
  },
};

/** The daily report of the WebTRIS API. `Time Period Ending` is the last minute that reported, as in the site report. */
export const webtris: Layout = {
  name: 'webtris',
  title: "the WebTRIS API's daily report",
  dateOrder: 'dmy',

  needs: (columns) => columns.hasEach('Site Name', 'Report Date', 'Time Period Ending', 'Total Volume'),

  async open(columns, context) {
    const reader = await plain.open(columns, {
      ...context,
      flags: {
        ...context.flags,
        timeMarks: context.flags.timeMarks ?? 'within',
        stationColumn: ['sitename'],
        timeColumn: ['reportdate', 'timeperiodending'],
        volumeColumn: ['totalvolume'],
      },
    });
    // `Time Interval` numbers the quarter hours. The oldest counts are hourly, and leave it blank.
    const [quarter, clock] = [columns.find('timeinterval'), columns.find('timeperiodending')];
    const isUnnumbered = (row: Row) => quarter >= 0 && isBlank(field(row, quarter));
    const hasHours = columns.sample.filter(isUnnumbered).every((row) => /^\s*\d\d?:59/.test(field(row, clock)));
    const minutesOf = (row: Row) => (hasHours && isUnnumbered(row) ? HOUR : 15);
    return {
      ...reader,
      layoutName: webtris.name,
      regular: undefined,
      seriesKey: (row, start, line) => `${minutesOf(row)}\n${reader.seriesKey(row, start, line)}`,
      series(row, start, line) {
        const all = reader.series(row, start, line);
        return typeof all === 'string' ? all : all.map((series) => ({ ...series, interval: minutesOf(row) }));
      },
    };
  },
};

/** The first twelve fields of the Data Clearinghouse's station files. */
const PEMS_HEADINGS = [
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
const PEMS_LANE_FIELDS = Array.from({ length: 8 * 5 }, () => '');
const PEMS_ROW = /^\d\d?\/\d\d?\/\d{4}( \d\d?:\d\d(:\d\d)?)?\n\d+\n\d\d?\n\d+\n[NSEW]\n[A-Z]{2}$/;

/** Caltrans PeMS station files, raw or with a header. A station is one direction already, so its id stands alone. */
export const pems: Layout = {
  name: 'pems',
  title: 'a PeMS station file',
  dateOrder: 'mdy',

  headingsFor: (row) =>
    row.length >= PEMS_HEADINGS.length && PEMS_ROW.test(row.slice(0, 6).join('\n'))
      ? [...PEMS_HEADINGS, ...PEMS_LANE_FIELDS]
      : undefined,

  needs: (columns) => columns.hasEach('Timestamp', 'Station', 'Lane Type', 'Samples', 'Total Flow'),

  async open(columns, { times }) {
    const time = columns.findOnly('timestamp');
    const station = columns.findOnly('station');
    const volume = columns.findOnly('totalflow');
    const name = [
      columns.find('freeway', 'route', 'fwy'),
      columns.find('directionoftravel', 'direction', 'dir'),
      columns.find('lanetype'),
    ];
    const [district, observed] = [columns.find('district'), columns.find('observed')];

    return {
      roles: { time: [time], station: [station], name, area: [district], status: [observed] },
      volumes: [{ column: volume, after: 0, channel: 0 }],
      regular: { series: [station], time: [time], timeFormat: 'other' },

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

/** The flow of each lane; or, where the report has no lanes, that of the station. */
function pemsFlows({ keys }: Columns): string[] {
  const lanes = keys.filter((key) => /^lane\dflow/.test(key));
  return lanes.length > 0 ? lanes : keys.filter((key) => /^flow/.test(key));
}

/** A time series as the PeMS site exports it to a workbook. Its station has the id that it has in the station files. */
export const pemsReport: Layout = {
  name: 'pems-report',
  title: 'a PeMS time series report',
  dateOrder: 'mdy',

  needs: (columns) => ({ ...columns.hasEach('# Lane Points', PEMS_SEGMENT), Flow: pemsFlows(columns).length > 0 }),

  async open(columns, context) {
    const segment = tidy(field(columns.sample[0] ?? [], columns.find('segmentname')));
    const [, id = segment, name = ''] = /VDS (\d+)(?: - (.*))?/.exec(segment) ?? [];
    const reader = await plain.open(columns, {
      ...context,
      flags: { ...context.flags, station: id, stationColumn: [], timeColumn: ['1'], volumeColumn: pemsFlows(columns) },
    });
    return {
      ...reader,
      layoutName: pemsReport.name,
      isUnnamed: false,
      details: () => ({ name, area: '', place: undefined }),
    };
  },
};

/** VicRoads' SCATS volumes: a row a day for each approach to a signal, with the quarter hours V00 to V95. */
export const scats: Layout = {
  name: 'scats',
  title: "VicRoads' SCATS volumes",
  dateOrder: 'dmy',

  needs: (columns) => ({
    ...columns.hasEach('SCATS Number', 'Location', 'VR Internal Loc', 'Date'),
    'V00 to V95': columns.has('v00') && dayRows.needs(columns, { timeColumn: ['date'] })['a column of dates'] === true,
  }),

  // Two approaches can share a Location, so it takes all three to name one.
  async open(columns, context) {
    const reader = await dayRows.open(columns, {
      ...context,
      flags: { ...context.flags, timeColumn: ['date'], stationColumn: ['scatsnumber', 'location', 'vrinternalloc'] },
    });
    const name = (row: Row) => tidy(field(row, columns.find('location')).replaceAll('_', ' '));
    return { ...reader, details: (row) => ({ ...reader.details(row), name: name(row) }) };
  },
};

const EXPORT_HEADINGS = ['station', 'timestamp', 'minutes', 'volume', 'verdict', 'estimated', 'direction'];

const EXPORT_COLUMNS = {
  stationColumn: ['station'],
  directionColumn: 'direction',
  timeColumn: ['timestamp'],
  volumeColumn: ['volume'],
};

/** What `export` writes. Nothing in it is guessed, and its ids are taken as they stand. */
export const exported: Layout = {
  name: 'export',
  title: "atrwatch's own export",

  needs: (columns) => ({ [EXPORT_HEADINGS.join(', ')]: EXPORT_HEADINGS.every((key) => columns.has(key)) }),

  async open(columns, context) {
    const flags = { ...context.flags, ...EXPORT_COLUMNS };
    const breakdown = exportedBreakdowns(columns.headings);
    const roles = rolesIn(breakdown?.all ?? []);
    const reader = await plain.open(masked(columns, columnsWith(roles)), { ...context, flags, hasStoredIds: true });
    if (!breakdown) return { ...reader, layoutName: 'export' };
    // The fast path reads one set of columns.
    const regular = breakdown.all.length === 1 ? reader.regular : undefined;
    return { ...reader, layoutName: 'export', roles: { ...reader.roles, ...roles }, breakdown, regular };
  },
};
