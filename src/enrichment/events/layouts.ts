import { ABSENT, type Columns, field, present } from '../../formats/layouts/columns/columns.js';
import type { Row } from '../../formats/tables/table.js';
import { isMissing } from '../../formats/values/volume.js';
import { counted, tidy } from '../../util/text.js';
import { type EventLayout, LIST_COLUMNS } from '../kinds.js';

/** Where a layout has each part of an event. */
interface EventPlan {
  /** A stamp, or a date and a time of day. */
  readonly start: readonly number[];
  readonly end: readonly number[];
  readonly lon: number;
  readonly lat: number;
  readonly point: number;
  /** The column that names each row's zone, for times with an offset. */
  readonly zone: number;
  /** Its times are local, whatever offset a copy has given them. */
  readonly isLocal: boolean;
  describe(row: Row): { kind: string; text: string; streets: string };
}

const textIn = (row: Row, column: number) => (isMissing(field(row, column)) ? '' : tidy(field(row, column)));
const joined = (separator: string, ...parts: string[]) => parts.filter(Boolean).join(separator);

function casualties(row: Row, injured: number, killed: number): string {
  const some = (column: number, what: string) =>
    Number(field(row, column)) > 0 ? counted(Number(field(row, column)), what, what) : '';
  return joined(', ', some(killed, 'killed'), some(injured, 'injured'));
}

const published = (columns: Columns) => ({
  end: [],
  point: columns.find('location'),
  zone: ABSENT,
  isLocal: true,
  lon: columns.find('longitude', 'startlng'),
  lat: columns.find('latitude', 'startlat'),
});

function nationwide(columns: Columns, kind: string): EventPlan {
  const [description, street] = [columns.find('description'), columns.find('street')];
  return {
    ...published(columns),
    start: [columns.find('starttime')],
    end: present(columns.find('endtime')),
    describe: (row) => ({ kind, text: textIn(row, description) || textIn(row, street), streets: '' }),
  };
}

export const EVENT_PLANS: Readonly<Record<EventLayout, (columns: Columns) => EventPlan>> = {
  'nyc-collisions'(columns) {
    const [on, cross, off] = [
      columns.find('onstreetname'),
      columns.find('crossstreetname'),
      columns.find('offstreetname'),
    ];
    const [injured, killed] = [columns.find('numberofpersonsinjured'), columns.find('numberofpersonskilled')];
    return {
      ...published(columns),
      start: [columns.find('crashdate'), columns.find('crashtime')],
      describe(row) {
        // The portal's API has the cross street and the address under each other's names.
        const [street, other] = [textIn(row, on), textIn(row, cross) || textIn(row, off)];
        const text = joined(', ', joined(' at ', street, other), casualties(row, injured, killed));
        // One street may be miles long, but a bridge or tunnel is a place.
        const isPlace = street !== '' && (other !== '' || /\b(bridge|tunnel)\b/i.test(street));
        return { kind: 'crash', text, streets: isPlace ? joined(' ', street, other) : '' };
      },
    };
  },
  'chicago-crashes'(columns) {
    const address = ['streetno', 'streetdirection', 'streetname'].map((name) => columns.find(name));
    const [injured, killed] = [columns.find('injuriestotal'), columns.find('injuriesfatal')];
    return {
      ...published(columns),
      start: [columns.find('crashdate')],
      describe(row) {
        const where = joined(' ', ...address.map((column) => textIn(row, column)));
        return { kind: 'crash', text: joined(', ', where, casualties(row, injured, killed)), streets: '' };
      },
    };
  },
  'us-accidents': (columns) => nationwide(columns, 'crash'),
  'us-congestion': (columns) => ({
    ...nationwide(columns, 'congestion'),
    zone: columns.find('localtimezone'),
    isLocal: false,
  }),
  events(columns) {
    const find = (part: keyof typeof LIST_COLUMNS) => columns.find(...LIST_COLUMNS[part]);
    const isClock = (column: number) => column !== ABSENT && columns.profile(column).kind === 'clock';
    const timeOf = (whole: number, date: number, clock: number) =>
      whole !== ABSENT && !isClock(whole) ? [whole] : present(date, whole === ABSENT ? clock : whole);
    const start = timeOf(find('start'), find('startDate'), find('startClock'));
    const endsThatDay = find('endDate') === ABSENT && (isClock(find('end')) || isClock(find('endClock')));
    const [kind, text, streets] = [find('kind'), find('text'), find('streets')];
    return {
      start,
      end: timeOf(find('end'), endsThatDay ? (start[0] ?? ABSENT) : find('endDate'), find('endClock')),
      lon: find('lon'),
      lat: find('lat'),
      point: find('point'),
      zone: ABSENT,
      isLocal: false,
      describe: (row) => ({
        kind: textIn(row, kind).toLowerCase() || (columns.keys[text] === 'closure' ? 'closure' : 'event'),
        text: textIn(row, text),
        streets: textIn(row, streets),
      }),
    };
  },
};
