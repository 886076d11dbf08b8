import { placeOf } from '../../formats/records/header.js';
import type { Lookup } from '../../formats/records/lookup.js';
import { type Bytes, forEachTable, type RowBatch } from '../../formats/records/record-table.js';
import { Remarks } from '../../formats/records/remarks.js';
import { type DateHabits, earliestHabits, type RecordHints, spellingOf } from '../../formats/records/spelling.js';
import type { Row } from '../../formats/tables/table.js';
import type { Recipe } from '../recipe/schema.js';
import { dateSourcesOf, sourcesOf } from '../recipe/sources.js';
import { Columns } from './columns.js';

export interface Reading {
  readonly recipe: Recipe;
  readonly lookup?: Lookup | undefined;
  readonly hints: RecordHints;
  /** Columns that must be made, and those that are made if the file allows. */
  readonly needed: readonly string[];
  readonly welcome?: readonly string[];
  /** Nothing is said of the lines up to this one. */
  readonly afterLine?: number | undefined;
  /** Every cell of a row is read, and not only those of these columns. */
  readonly wholeRows?: boolean;
}

export interface FileRead {
  readonly records: number;
  readonly lines: number;
  readonly remarks: Remarks;
  readonly passedOver: readonly string[];
  /** How its dates were written, as far as that had to be known. */
  readonly dates: DateHabits;
}

/** Where a table has the columns from which some are made, as far as it has them. */
export const placesIn = (headings: Row, recipe: Recipe, columns: readonly string[]): Map<string, number> =>
  new Map(
    sourcesOf(recipe, columns).flatMap((column) => {
      const place = placeOf(headings, column);
      return place === undefined ? [] : [[column, place]];
    }),
  );

/** Streams a file's records, a batch at a time. Throws a Refusal if it cannot be read with confidence. */
export async function readColumns(file: Bytes, reading: Reading, take: (columns: Columns) => void): Promise<FileRead> {
  const { recipe, lookup, hints, needed, welcome = [] } = reading;
  const [remarks, all] = [new Remarks(), [...needed, ...welcome]];
  remarks.after = reading.afterLine ?? 0;
  let [records, lines] = [0, 0];
  const neededSources = sourcesOf(recipe, needed);
  const optional = [...welcome, ...sourcesOf(recipe, welcome)].filter((name) => !neededSources.includes(name));
  const isNeeded = (name: string) => !optional.includes(name);
  let habits: DateHabits = {};
  const passedOver = await forEachTable(file, { columns: neededSources, ...hints }, async (table) => {
    const places = placesIn(table.headings, recipe, all);
    const dates = dateSourcesOf(recipe, all).flatMap((column) => places.get(column) ?? []);
    const spelling = await spellingOf(table, dates, hints, recipe);
    habits = earliestHabits(habits, spelling);
    const source = { recipe, lookup, places, spelling, remarks, windows: new Map(), isNeeded };
    const takeBatch = (batch: RowBatch) => {
      records += batch.rows.length;
      take(new Columns(batch, source));
    };
    lines += await table.read(takeBatch, remarks, reading.wholeRows ? {} : { places: [...places.values()] });
  });
  return { records, lines, remarks, passedOver, dates: habits };
}
