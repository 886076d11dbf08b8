import type { Batch, ExportRow } from '../../analytics/export/rows.js';
import { formatDate, formatTime, HOUR, timeOfDay, weekdayOf } from '../../domain/time.js';
import { directionOf } from '../../formats/layouts/columns/vocabulary.js';
import { TMG_DIRECTIONS } from '../../formats/layouts/tmg.js';
import type { CountedStation } from '../../store/stations.js';
import { groupedBy } from '../../util/aggregate.js';
import type { Cell } from '../../util/csv.js';
import { csvField, csvLine } from '../../util/csv.js';
import { Failure, UsageError } from '../../util/errors.js';
import { counted, firstFew, grouped, printable, quoted } from '../../util/text.js';
import { type Fields, rowOf, STATION_FIELDS } from '../rows.js';

export interface ExportColumn {
  readonly name: string;
  readonly type: 'text' | 'time' | 'whole' | 'real' | 'flag';
  readonly of: (row: ExportRow) => Cell;
}

// Scripts rely on these names, and so does the layout that reads an export back: add to them, never change them.
export const COUNT_COLUMNS: readonly ExportColumn[] = [
  { name: 'station', type: 'text', of: ({ station }) => station.id },
  { name: 'timestamp', type: 'time', of: ({ start }) => formatTime(start) },
  { name: 'minutes', type: 'whole', of: ({ minutes }) => minutes },
  { name: 'volume', type: 'whole', of: ({ volume }) => volume },
  { name: 'verdict', type: 'text', of: ({ verdict }) => verdict },
  { name: 'mean', type: 'real', of: ({ band }) => band?.mean ?? null },
  { name: 'stddev', type: 'real', of: ({ band }) => band?.stddev ?? null },
  { name: 'samples', type: 'whole', of: ({ band }) => band?.samples ?? null },
  { name: 'estimated', type: 'flag', of: ({ verdict }) => verdict === 'estimated' },
  { name: 'fault', type: 'text', of: ({ fault }) => fault },
  { name: 'direction', type: 'text', of: ({ station }) => station.direction },
  { name: 'name', type: 'text', of: ({ station }) => station.name },
];

export const SUM_COLUMNS: readonly ExportColumn[] = [
  ...COUNT_COLUMNS,
  { name: 'countedMinutes', type: 'whole', of: ({ countedMinutes }) => countedMinutes },
  // A day's sum can pass 32 bits.
  { name: 'countedVolume', type: 'real', of: ({ countedVolume }) => countedVolume },
];

/** With `<` escaped, the text is safe even where a page takes it into a script. */
const jsonText = (value: unknown): string => JSON.stringify(value).replaceAll('<', '\\u003c');

/** Most cells are as in the row before, so each column keeps the text of its last. */
function lineMaker(
  columns: readonly ExportColumn[],
  textOf: (cell: Cell, column: ExportColumn, index: number) => string,
) {
  const cells: (Cell | undefined)[] = columns.map(() => undefined);
  const texts = columns.map(() => '');
  return (row: ExportRow): string => {
    let line = '';
    for (let index = 0; index < columns.length; index++) {
      const cell = columns[index]!.of(row);
      if (cell !== cells[index]) {
        cells[index] = cell;
        texts[index] = textOf(cell, columns[index]!, index);
      }
      line += texts[index];
    }
    return line;
  };
}

function recordMaker(columns: readonly ExportColumn[]) {
  const fields = lineMaker(
    columns,
    (cell, { name, type }, index) =>
      `${index > 0 ? ',' : ''}"${name}":${type === 'text' ? jsonText(cell) : JSON.stringify(cell)}`,
  );
  return (row: ExportRow) => `{${fields(row)}}`;
}

function* lines(batches: Iterable<Batch>, lineOf: (row: ExportRow) => string): Generator<string> {
  for (const batch of batches) yield `${batch.map(lineOf).join('\n')}\n`;
}

export function* csv(batches: Iterable<Batch>, columns: readonly ExportColumn[]): Generator<string> {
  yield `${csvLine(columns.map(({ name }) => name))}\n`;
  const lineOf = lineMaker(columns, (cell, _, index) => (index > 0 ? ',' : '') + csvField(cell));
  yield* lines(batches, lineOf);
}

export const jsonLines = (batches: Iterable<Batch>, columns: readonly ExportColumn[]): Iterable<string> =>
  lines(batches, recordMaker(columns));

export function* json(batches: Iterable<Batch>, columns: readonly ExportColumn[]): Generator<string> {
  const recordOf = recordMaker(columns);
  let isFirst = true;
  for (const batch of batches) {
    yield `${isFirst ? '[' : ','}\n${batch.map(recordOf).join(',\n')}`;
    isFirst = false;
  }
  yield isFirst ? '[]\n' : '\n]\n';
}

const WIDTHS = { text: 9, time: 16, whole: 7, real: 8, flag: 5 };

/** The widths are set beforehand, since the rows are not held. The verdict marks an estimate, and the id a station. */
export function* table(batches: Iterable<Batch>, all: readonly ExportColumn[], idWidth: number): Generator<string> {
  const columns = all.filter(({ name }) => !['estimated', 'direction', 'name'].includes(name));
  const padded = (cell: Cell, { name, type }: ExportColumn, index: number) => {
    const width = Math.max(name.length, index === 0 ? idWidth : WIDTHS[type]);
    const text = printable(String(cell ?? ''));
    return `${type === 'text' || type === 'time' ? text.padEnd(width) : text.padStart(width)}  `;
  };
  const lineOf = lineMaker(columns, padded);
  const header = columns.map((column, index) => padded(column.name, column, index));
  yield `${header.join('').trimEnd()}\n`;
  yield* lines(batches, (row) => lineOf(row).trimEnd());
}

/** A point for each station, longitude first. One whose place is unknown has a null geometry. */
export function* geojson(stations: readonly CountedStation[], fields: Fields<CountedStation>): Generator<string> {
  yield '{"type":"FeatureCollection","features":[';
  for (const [index, station] of stations.entries()) {
    const { id, direction, lon, lat } = station;
    const feature = {
      type: 'Feature',
      id,
      geometry: lon === null || lat === null ? null : { type: 'Point', coordinates: [lon, lat] },
      properties: { ...rowOf(STATION_FIELDS, station), direction, ...rowOf(fields, station) },
    };
    yield `${index > 0 ? ',' : ''}\n${jsonText(feature)}`;
  }
  yield '\n]}\n';
}

const TMG_ID_WIDTH = 6;

/** What a record needs and the counts do not say. */
export interface TmgOptions {
  /** The state's FIPS code, for stations whose ids do not begin with one. */
  readonly fips?: string | undefined;
  readonly functionalClass?: string | undefined;
  /** Takes the place of a single station's id. */
  readonly tmgId?: string | undefined;
}

type TmgKey = NonNullable<ReturnType<typeof keyOf>>;

/** `34512-NB` or `06-000123-SB-L2`, perhaps with a point. */
const ID = /^(?:(\d\d)-(?=\w{6}))?([a-z\d]+)-([a-z]+)(?:-L([1-9]))?(?:@-?\d+_-?\d+)?$/i;
const ID_FORMAT = 'an id of letters and digits, then a compass direction, such as 34512-NB';

/** How a record names its station. Lane 0 is all lanes. */
function keyOf(id: string, fips = '') {
  const [, state = fips, site, written = '', lane = '0'] = ID.exec(id) ?? [];
  const direction = TMG_DIRECTIONS.indexOf(directionOf(written.toLowerCase()) ?? written.toUpperCase());
  return site && direction >= 0 ? { state, site: site.padStart(TMG_ID_WIDTH, '0'), direction, lane } : undefined;
}

/** The key of each station that a record can name, by id, and a warning of those that it cannot. */
export function tmgKeys(stations: readonly CountedStation[], { fips, tmgId }: TmgOptions) {
  if (tmgId !== undefined && stations.length !== 1) throw new UsageError('--tmg-id is for one station; name it');
  if (tmgId !== undefined && !keyOf(tmgId)) throw new UsageError(`--tmg-id must be ${ID_FORMAT}, not ${quoted(tmgId)}`);
  const named = stations.flatMap(({ id }) => {
    const key = keyOf(tmgId ?? id, fips);
    return key ? [{ id, key, text: JSON.stringify(key) }] : [];
  });
  if (named.some(({ key }) => key.state === ''))
    throw new UsageError("TMG records begin with the state's FIPS code; give --fips, such as --fips 36 for New York");

  // Two points of one segment, or 123 and 0123, would be read back as corrections of each other.
  const uses = groupedBy(named, ({ text }) => text);
  const keys = new Map(named.filter(({ text }) => uses.get(text)!.length === 1).map(({ id, key }) => [id, key]));
  const others = stations.filter(({ id }) => !keys.has(id)).map(({ id }) => quoted(id));
  if (others.length === 0) return { keys, warnings: [] };
  const problem =
    `TMG records cannot name ${counted(others.length, 'station')}: ${firstFew(others)}. ` +
    `Each needs ${ID_FORMAT}, which no other shares. Export one at a time, with --tmg-id`;
  if (keys.size === 0) throw new Failure(problem);
  return { keys, warnings: [`${problem}. They are left out`] };
}

const VOLUME_WIDTH = 5;
const RESTRICTION = { none: 0, counterProblem: 2 };

/**
 * FHWA's hourly volume record of 143 characters, one for each batch of hourly sums. The Traffic Monitoring Guide
 * (2013, section 7.1) has pipes between the fields of a record of any other length, and so has every record here if
 * any id is too long.
 */
export function* tmg(batches: Iterable<Batch>, keys: ReadonlyMap<string, TmgKey>, functionalClass = '') {
  const isPiped = [...keys.values()].some(({ site }) => site.length > TMG_ID_WIDTH);
  const blank = (width: number) => (isPiped ? '' : ' '.repeat(width));
  for (const batch of batches) {
    const whole = batch.filter(({ volume }) => volume !== null);
    if (!whole[0]) continue;
    const { station, start: date } = whole[0];
    const hours: string[] = Array(24).fill(blank(VOLUME_WIDTH));
    for (const { start, volume } of whole) {
      const digits = String(volume).padStart(VOLUME_WIDTH, '0');
      if (digits.length > VOLUME_WIDTH)
        throw new Failure(
          `${quoted(station.id)} has ${grouped(Number(digits))} vehicles at ${formatTime(start)}, and a TMG record holds ` +
            `${VOLUME_WIDTH} digits an hour; choose another period or format`,
        );
      hours[timeOfDay(start) / HOUR] = digits;
    }
    const { state, site, direction, lane } = keys.get(station.id)!;
    const sundayFirst = ((weekdayOf(date) + 1) % 7) + 1;
    const restriction = whole.some(({ fault }) => fault !== null) ? RESTRICTION.counterProblem : RESTRICTION.none;
    const fields = [
      3,
      state,
      functionalClass || blank(2),
      site,
      direction,
      lane,
      ...formatDate(date).split('-'),
      sundayFirst,
      ...hours,
      restriction,
    ];
    yield `${fields.join(isPiped ? '|' : '')}\n`;
  }
}
