import { featureColumnsOf, lineageOf, sourcesOf } from '../../ml/recipe/lineage.js';
import type { Recipe } from '../../ml/recipe/schema.js';
import { makesTime, type Step } from '../../ml/recipe/schema.js';
import type { Lookup } from '../../ml/records.js';
import { headingKey, isAbsent } from '../../ml/records.js';
import type { Row } from '../tables/table.js';
import { TimeReader } from '../values/time.js';
import { isBoolean, numberReader } from './cell-format.js';
import type { ReadOptions } from './read-columns.js';
import { columnIndexes, forEachTable, MissingColumns, type RecordTable, withFile } from './record-table.js';

export type ColumnKind = 'number' | 'yes/no' | 'time' | 'category' | 'text' | 'id' | 'empty';

/** A few invalid cells do not change a column's type. */
const MIN_SHARE = 0.9;
const SAMPLE_CELLS = 1000;
const ID_HEADING = /(^|[\s_])(id|ID|Id)$|[a-z]I[Dd]$/;

/** Infers a column's type from a sample of its cells. */
export function columnKindOf(heading: string, cells: readonly string[], dateFormat?: string): ColumnKind {
  const filled = cells.filter((cell) => !isAbsent(cell)).slice(0, SAMPLE_CELLS);
  if (filled.length === 0) return 'empty';
  const mostly = (test: (cell: string) => boolean) => filled.filter(test).length >= MIN_SHARE * filled.length;
  const variety = filled.length < 20 ? 0 : new Set(filled).size / filled.length;
  if (filled.every(isBoolean)) return 'yes/no';
  const readers = (['mdy', 'dmy'] as const).map((order) => new TimeReader(order, undefined, dateFormat));
  const isTime = (cell: string) => readers.some((reader) => typeof reader.read(cell, 0) === 'number');
  const number = numberReader('point', ',');
  if (mostly((cell) => number(cell, 0) !== undefined)) {
    if (/date|time/i.test(heading) && mostly(isTime)) return 'time';
    return variety > MIN_SHARE && ID_HEADING.test(heading) ? 'id' : 'number';
  }
  if (mostly(isTime)) return 'time';
  const words = filled.reduce((total, cell) => total + (cell.match(/\p{L}{2,}/gu)?.length ?? 0), 0) / filled.length;
  if (variety > 0.3 && words >= 4) return 'text';
  return variety > MIN_SHARE ? 'id' : 'category';
}

const CYCLES = { hour: 24, weekday: 7, month: 12 } as const;

const kindOfStep = (step: Step) => (makesTime(step) ? 'time' : step.make === 'merge' ? 'category' : 'number');

/** The file's columns and the joined ones, each with some of its cells. */
function samplesOf({ join }: Recipe, { headings, sample }: RecordTable, lookup: Lookup | undefined) {
  const columns = (names: Row, rows: readonly Row[]) =>
    names.map((name, at) => [name, rows.map((row) => row[at] ?? '')] as const);
  const joined = columns(Object.keys(join?.columns ?? {}), [...(lookup?.values() ?? [])]);
  // A column with no heading is a table's own row numbers, and could not be asked for by name.
  return new Map([...columns(headings, sample), ...joined].filter(([name]) => name !== ''));
}

function withInferredFeatures(recipe: Recipe, table: RecordTable, { lookup, hints }: InferOptions): InferredRecipe {
  const { target, id, drop, derive, features } = recipe;
  const samples = samplesOf(recipe, table, lookup);
  const kinds = new Map<string, ColumnKind>([
    ...[...samples].map(
      ([name, cells]) => [name, columnKindOf(name, cells, hints.dateFormat ?? recipe.dateFormat)] as const,
    ),
    ...Object.entries(derive).map(([name, step]) => [name, kindOfStep(step)] as const),
  ]);
  const excluded = new Set([...lineageOf(recipe, [target]), ...drop].map(headingKey));
  const listed = new Set([...featureColumnsOf(recipe), id ?? ''].map(headingKey));
  const isFree = (column: string) =>
    !listed.has(headingKey(column)) && !lineageOf(recipe, [column]).some((part) => excluded.has(headingKey(part)));
  const all = (...wanted: ColumnKind[]) =>
    [...kinds].filter(([name, kind]) => wanted.includes(kind) && isFree(name)).map(([name]) => name);
  const timeParts = all('time').flatMap((of) =>
    (['hour', 'weekday', 'month'] as const).map((make) => ({ name: `${make} of ${of}`, step: { make, of } })),
  );
  // A misspelled one would be learned from after all.
  const names = [...kinds.keys(), ...timeParts.map(({ name }) => name)];
  const unknown = drop.filter((column) => columnIndexes(names, column).length === 0);
  if (unknown.length > 0) throw new MissingColumns(unknown, table.headings);

  const parts = timeParts.filter(({ name }) => isFree(name));
  const more = {
    // As a number, a yes is the same as a later file's TRUE or 1.
    numbers: all('number', 'yes/no'),
    missingFlags: all('yes/no').filter((name) => samples.get(name)?.some(isAbsent)),
    categories: all('category'),
    words: all('text'),
  };
  const lists = Object.entries(more).map(([key, inferred]) => [
    key,
    [...(features[key as keyof typeof more] ?? []), ...inferred],
  ]);
  const cycles = {
    ...features.cycles,
    ...Object.fromEntries(parts.map(({ name, step }) => [name, CYCLES[step.make]])),
  };
  return {
    recipe: {
      ...recipe,
      derive: { ...derive, ...Object.fromEntries(parts.map(({ name, step }) => [name, step])) },
      features: { ...features, ...Object.fromEntries(lists), cycles, others: false },
    },
    unused: all('id', 'empty').map((name) => `${name} (${kinds.get(name)})`),
  };
}

type InferOptions = Pick<ReadOptions, 'lookup' | 'hints'>;

interface InferredRecipe {
  readonly recipe: Recipe;
  /** The ids and empty columns, which are left out, each with which it is. */
  readonly unused: readonly string[];
}

/** Replaces a recipe's `others` with lists of features, inferred from the first rows of a file. */
export async function inferFeatures(recipe: Recipe, path: string, options: InferOptions): Promise<InferredRecipe> {
  let inferred: InferredRecipe | undefined;
  if (recipe.features.others)
    await withFile(path, (file) =>
      forEachTable(file, { columns: sourcesOf(recipe, [recipe.target]), ...options.hints }, async (table) => {
        inferred ??= withInferredFeatures(recipe, table, options);
      }),
    );
  return inferred ?? { recipe, unused: [] };
}
