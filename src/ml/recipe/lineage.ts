import { headingKey } from '../records.js';
import type { Recipe } from './schema.js';
import { operandsOf, type Step, timeOperandsOf } from './schema.js';

/** A recipe's keys are the user's, and may be called `constructor`. */
export const ownValue = <T>(record: Readonly<Record<string, T>> | undefined, key: string): T | undefined =>
  record && Object.hasOwn(record, key) ? record[key] : undefined;

export const stepOf = ({ derive }: Recipe, column: string): Step | undefined => ownValue(derive, column);

/** A file's own column goes by any spelling that matches its heading. */
export const isSameColumn = (recipe: Recipe, a: string, b: string): boolean =>
  a === b || (!stepOf(recipe, a) && !stepOf(recipe, b) && headingKey(a) === headingKey(b));

/** The columns that one is made from directly. Undefined for one of the file's own. */
function partsOf(recipe: Recipe, column: string): string[] | undefined {
  const step = stepOf(recipe, column);
  if (step) return operandsOf(step);
  return recipe.join && ownValue(recipe.join.columns, column) !== undefined ? [recipe.join.on] : undefined;
}

/** Some columns, and all that they are made from. */
export function lineageOf(recipe: Recipe, columns: readonly string[]): string[] {
  const found = new Set(columns);
  for (const column of found) for (const part of partsOf(recipe, column) ?? []) found.add(part);
  return [...found];
}

/** The columns that a file must have, for these to be made. */
export const sourcesOf = (recipe: Recipe, columns: readonly string[]): string[] =>
  lineageOf(recipe, columns).filter((column) => !partsOf(recipe, column));

/** Those of them that are read as dates. */
export function dateSourcesOf(recipe: Recipe, columns: readonly string[]): string[] {
  const all = lineageOf(recipe, columns);
  const operands = all.flatMap((column) => {
    const step = stepOf(recipe, column);
    return step ? timeOperandsOf(step) : [];
  });
  return all.filter((column) => (operands.includes(column) || column === recipe.time) && !partsOf(recipe, column));
}

/** The columns that the features are taken from. */
export const featureColumnsOf = ({ features }: Recipe): string[] => [
  ...[features.numbers, features.missingFlags, features.categories, features.words].flatMap((list) => list ?? []),
  ...[features.cycles, features.ordinals, features.hashed].flatMap((record) => Object.keys(record ?? {})),
  ...(features.places ?? []).flatMap(({ lat, lon }) => [lat, lon]),
];

/** The columns that decide which rows are learned from or tested on. */
export const filterColumnsOf = ({ target, filters, join }: Recipe): string[] => [
  target,
  ...filters.map(({ column }) => column),
  ...(join?.unmatched === 'drop' ? [join.on] : []),
];

/** What the feature of a place is called. */
export const placeName = ({ lat, lon }: NonNullable<Recipe['place']>): string => `${lat}, ${lon}`;
