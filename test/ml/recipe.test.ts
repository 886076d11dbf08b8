import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { loadRecipe } from '../../src/formats/records/load-model.js';
import { recipeFrom } from '../../src/ml/recipe/parse.js';
import { scratch } from '../support/scratch.js';
import { recipeOf } from './jams.js';

test.each([
  [{ tagret: 'x' }, 'Unrecognized key: "tagret"'],
  [{ task: 'guessing' }, 'task: '],
  [{ derive: { a: { make: 'hour' } } }, 'derive.a.of: expected string'],
  [{ derive: { a: { make: 'time', of: 'b', zone: 'Mars' } } }, 'derive.a.zone: is not a time zone'],
  [{ derive: { a: { make: 'hhmm', of: 'b' }, b: { make: 'hhmm', of: 'a' } } }, 'derive.a: it is made from itself'],
  [{ derive: { a: { make: 'hhmm', of: 'x' }, b: { make: 'hour', of: 'a' } } }, 'derive.b: hour needs a time'],
  [{ derive: { lanes: { make: 'rollingMean', of: 'delay', rows: 3 } } }, '"lanes" is the target or is made from it'],
  [{ target: 'Delay (min)', features: { numbers: ['delay_min'] } }, '"delay_min" is the target'],
  [{ drop: ['lanes', 'lat', 'weather'] }, 'features: there are none'],
  [{ learners: ['bayes'] }, 'bayes cannot do regression'],
  [{ metric: 'auc' }, 'metric: for regression it is one of rmse, mae'],
  [{ settings: { tree: { constructor: 1 } } }, 'settings.tree.constructor: there is no such setting'],
  [{ grid: { boosting: { trees: [10, 0.5] } } }, 'grid.boosting.trees: must be a whole number from 1'],
  [{ variants: { other: { balanced: 'yes' } } }, 'variants.other.balanced: expected boolean'],
])('%j is refused', (changes, message) => {
  expect(() => recipeOf(changes)).toThrow(message);
});

test('a variant adds features, and drops a column with all that is made from it', () => {
  const derive = { twice: { make: 'sum', of: ['lat', 'lat'] } };
  const variants = { other: { features: { numbers: ['twice', 'lon'] }, drop: ['LAT'], impute: 'zero' } };
  expect(recipeOf({ derive, variants }, 'other')).toMatchObject({
    variant: 'other',
    impute: 'zero',
    features: { numbers: ['lanes', 'lon'], categories: ['weather'] },
  });
  expect(() => recipeOf({}, 'other')).toThrow('has no variant "other". It has: grade');
});

test('a place is dropped by the name that a warning of leakage gives it', () => {
  const features = { numbers: ['lanes'], places: [{ lat: 'lat', lon: 'lon' }] };
  expect(recipeOf({ features, drop: ['lat, lon'] }).features.places).toEqual([]);
});

test('a file that is not JSON is refused with its line', async () => {
  const path = scratch().write('mine.json', '{\n"task": "regression"\n"target": "a"}');
  await expect(loadRecipe(path)).rejects.toThrow('line 3 is not valid JSON');
});

test("the manual's recipes are valid", () => {
  const page = readFileSync(new URL('../../docs/models.md', import.meta.url), 'utf8');
  const recipes = [...page.matchAll(/```json\n(.*?)```/gs)].map(([, text]) => recipeFrom(JSON.parse(text), 'a.json'));
  expect(recipes.length).toBeGreaterThan(1);
});
