import { isAbsent } from '../../formats/records/cells.js';
import { keyOf, MissingColumns, placesOf } from '../../formats/records/header.js';
import { type ColumnKind, kindOf } from '../../formats/records/kinds.js';
import type { Lookup } from '../../formats/records/lookup.js';
import { forEachTable, type RecordTable } from '../../formats/records/record-table.js';
import type { Row } from '../../formats/tables/table.js';
import type { Recipe } from '../recipe/schema.js';
import { ancestryOf, featureColumnsOf, sourcesOf } from '../recipe/sources.js';
import { makesTime, type Step } from '../recipe/steps.js';
import { usingFile } from '../using-file.js';
import type { Reading } from './read-columns.js';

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

function withOthers(recipe: Recipe, table: RecordTable, { lookup, hints }: Given): SpelledOut {
  const { target, id, drop, derive, features } = recipe;
  const samples = samplesOf(recipe, table, lookup);
  const kinds = new Map<string, ColumnKind>([
    ...[...samples].map(([name, cells]) => [name, kindOf(name, cells, hints.dateFormat ?? recipe.dateFormat)] as const),
    ...Object.entries(derive).map(([name, step]) => [name, kindOfStep(step)] as const),
  ]);
  const barred = new Set([...ancestryOf(recipe, [target]), ...drop].map(keyOf));
  const taken = new Set([...featureColumnsOf(recipe), id ?? ''].map(keyOf));
  const isFree = (column: string) =>
    !taken.has(keyOf(column)) && !ancestryOf(recipe, [column]).some((part) => barred.has(keyOf(part)));
  const all = (...wanted: ColumnKind[]) =>
    [...kinds].filter(([name, kind]) => wanted.includes(kind) && isFree(name)).map(([name]) => name);
  const timeParts = all('time').flatMap((of) =>
    (['hour', 'weekday', 'month'] as const).map((make) => ({ name: `${make} of ${of}`, step: { make, of } })),
  );
  // A misspelled one would be learned from after all.
  const names = [...kinds.keys(), ...timeParts.map(({ name }) => name)];
  const unknown = drop.filter((column) => placesOf(names, column).length === 0);
  if (unknown.length > 0) throw new MissingColumns(unknown, table.headings);

  const parts = timeParts.filter(({ name }) => isFree(name));
  const more = {
    // As a number, a yes is the same as a later file's TRUE or 1.
    numbers: all('number', 'yes/no'),
    missingFlags: all('yes/no').filter((name) => samples.get(name)?.some(isAbsent)),
    categories: all('category'),
    words: all('text'),
  };
  const lists = Object.entries(more).map(([key, own]) => [
    key,
    [...(features[key as keyof typeof more] ?? []), ...own],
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

type Given = Pick<Reading, 'lookup' | 'hints'>;

interface SpelledOut {
  readonly recipe: Recipe;
  /** The ids and empty columns, which are left out, each with which it is. */
  readonly unused: readonly string[];
}

/** Spells out a recipe's `others`, by the first rows of a file. */
export async function spellOutOthers(recipe: Recipe, path: string, given: Given): Promise<SpelledOut> {
  let spelled: SpelledOut | undefined;
  if (recipe.features.others)
    await usingFile(path, (file) =>
      forEachTable(file, { columns: sourcesOf(recipe, [recipe.target]), ...given.hints }, async (table) => {
        spelled ??= withOthers(recipe, table, given);
      }),
    );
  return spelled ?? { recipe, unused: [] };
}
