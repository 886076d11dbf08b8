import { parse } from 'node:path';
import { statOf } from '../../formats/find-files.js';
import { Failure, UsageError } from '../../util/errors.js';
import { isObject } from '../../util/guards.js';
import { quoted } from '../../util/text.js';
import { readJsonFile } from '../json-file.js';
import { SHIPPED } from '../recipes/shipped.js';
import { SHORTEST_RECIPE } from '../training/choices.js';
import { faultIn } from './check.js';
import { complaintOf, type Features, RECIPE, type Recipe } from './schema.js';
import { ancestryOf, isSameColumn, own, placeName } from './sources.js';

/** A variant adds to these, and replaces the rest. */
const ADDED_TO = ['features', 'derive', 'drop', 'known', 'settings'];

function added(base: unknown, more: unknown): unknown {
  if (Array.isArray(base) && Array.isArray(more)) return [...new Set([...base, ...more])];
  if (!isObject(base) || !isObject(more) || 'make' in more) return more;
  return { ...base, ...Object.fromEntries(Object.entries(more).map(([key, it]) => [key, added(own(base, key), it)])) };
}

function withVariant(base: Record<string, unknown>, changes: Record<string, unknown>) {
  const changed = Object.entries(changes).map(([key, value]) => [
    key,
    ADDED_TO.includes(key) ? added(base[key], value) : value,
  ]);
  return { ...base, ...Object.fromEntries(changed) };
}

/** Without the dropped columns, and whatever is made from them. */
function keptFeatures(recipe: Recipe): Features {
  const isDropped = (part: string) => recipe.drop.some((name) => isSameColumn(recipe, name, part));
  const isKept = (column: string) => !ancestryOf(recipe, [column]).some(isDropped);
  const { numbers, missingFlags, categories, words, cycles, ordinals, hashed, places, others } = recipe.features;
  const kept = <T>(record: Record<string, T> | undefined) =>
    record && Object.fromEntries(Object.entries(record).filter(([column]) => isKept(column)));
  return {
    numbers: numbers?.filter(isKept),
    missingFlags: missingFlags?.filter(isKept),
    categories: categories?.filter(isKept),
    words: words?.filter(isKept),
    cycles: kept(cycles),
    ordinals: kept(ordinals),
    hashed: kept(hashed),
    others,
    places: places?.filter((place) => [place.lat, place.lon, placeName(place)].every(isKept)),
  };
}

/** Checks a recipe and all its variants, and gives the one asked for. `source` names it in messages. */
export function recipeFrom(json: unknown, source: string, variant?: string): Recipe {
  const wrong = (complaint: string) => new Failure(`${source}: ${complaint}. docs/models.md describes recipes`);
  if (!isObject(json)) throw wrong('a recipe is one JSON object');
  if ('predictor' in json) throw wrong('it is a trained model, not a recipe');
  const { $schema: _, variants = {}, ...given } = json;
  if (!isObject(variants)) throw wrong('variants: expected an object');
  const base = { name: parse(source).name, ...given };
  const checked = (candidate: unknown, where: string): Recipe => {
    const { data, error } = RECIPE.safeParse(candidate);
    if (!data) throw wrong(where + complaintOf(error));
    const recipe = { ...data, features: keptFeatures(data) };
    const fault = faultIn(recipe);
    if (fault) throw wrong(where + fault);
    return recipe;
  };
  const plain = checked(base, '');
  const all = Object.entries(variants).map(([name, changes]) => {
    if (!isObject(changes)) throw wrong(`variants.${name}: expected an object`);
    return checked({ ...withVariant(base, changes), variant: name }, `variants.${name}.`);
  });
  const chosen = variant === undefined ? plain : all.find((recipe) => recipe.variant === variant);
  if (chosen) return chosen;
  const names = Object.keys(variants).join(', ') || 'none';
  throw new UsageError(`${source} has no variant ${quoted(variant ?? '')}. It has: ${names}`);
}

/** A shipped recipe by its name, or the user's own by its path. */
export async function loadRecipe(given: string, variant?: string): Promise<Recipe> {
  const shipped = SHIPPED.find(({ name }) => name === given);
  if (shipped) return recipeFrom(shipped, given, variant);
  if (!statOf(given))
    throw new UsageError(
      `there is no recipe ${given}; give a file of JSON such as ${SHORTEST_RECIPE}, or one of ${SHIPPED.map(({ name }) => name).join(', ')}`,
    );
  return recipeFrom((await readJsonFile(given, `a recipe, such as ${SHORTEST_RECIPE}`)).json, given, variant);
}
