import { readdirSync, readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { loadModel } from '../../../src/formats/records/load-model.js';
import { Scorer } from '../../../src/formats/records/read-columns.js';
import { VERSION } from '../../../src/ml/model-file.js';
import { STEP } from '../../../src/ml/recipe/schema.js';
import { scratch } from '../../support/scratch.js';
import { bytesOf } from '../jams.js';

const VERSIONS = readdirSync(new URL('.', import.meta.url)).filter((name) => /^v\d+$/.test(name));
const kept = (version) => JSON.parse(gunzipSync(readFileSync(new URL(`${version}/models.json.gz`, import.meta.url))));

/** The last digit may hang on the order of a sum. */
const roughly = (value) =>
  JSON.parse(JSON.stringify(value), (_, own) => (typeof own === 'number' ? expect.closeTo(own, 5) : own));

test.each(VERSIONS)('the kept models of %s open, and predict what they did when they were made', async (version) => {
  const [{ records, models }, folder] = [kept(version), scratch()];
  for (const { text, predictions } of models) {
    const [model, found] = [await loadModel(folder.write('a.model', text)), []];
    await new Scorer(model).scoreFile(bytesOf(records), (batch) => found.push(...batch));
    expect(found, model.learner).toMatchObject(roughly(predictions));
  }
});

test('the present version has kept models, which make a column in every way that a recipe can', () => {
  const { derive } = JSON.parse(kept(`v${VERSION}`).models[0].text).recipe;
  const ways = STEP.options.flatMap(({ shape: { make } }) => make.options ?? make.value);
  expect(new Set(Object.values(derive).map(({ make }) => make))).toEqual(new Set(ways));
});
