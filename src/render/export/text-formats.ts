import type { Batch, ExportRow } from '../../analytics/export/rows.js';
import type { CountedStation } from '../../store/stations.js';
import { type Cell, csvField, csvLine } from '../../util/csv.js';
import { printable } from '../../util/text.js';
import { type Fields, rowOf, STATION_FIELDS } from '../rows.js';
import type { ExportColumn } from './columns.js';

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
  yield* lines(
    batches,
    lineMaker(columns, (cell, _, index) => (index > 0 ? ',' : '') + csvField(cell)),
  );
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
