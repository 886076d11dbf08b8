// Generated records of traffic jams, and ways to put them through the engine.

import { evaluateModel, trainModel } from '../../src/app/models.js';
import { readColumns, Scorer } from '../../src/formats/records/read-columns.js';
import { inMemory } from '../../src/formats/records/record-table.js';
import { seeded } from '../../src/ml/random.js';
import { recipeFrom } from '../../src/ml/recipe/parse.js';
import { scratch } from '../support/scratch.js';

/** One each seven hours. The delay is 2 a lane and 3 for rain, give or take a half; `cleared` follows from it. */
export function jams(length = 400, seed = 1) {
  const random = seeded(seed);
  return Array.from({ length }, (_, at) => {
    const [lanes, weather] = [1 + Math.floor(3 * random()), ['Clear', 'Rain', 'Fog'][Math.floor(3 * random())]];
    const delay = Number((2 * lanes + 3 * Number(weather === 'Rain') + random() - 0.5).toFixed(2));
    return {
      id: `J-${seed}-${at}`,
      start: new Date(Date.UTC(2023, 10, 1, 7 * at)).toISOString().slice(0, 16),
      lat: (40.6 + random() / 5).toFixed(4),
      lon: (-74 + random() / 5).toFixed(4),
      lanes,
      weather,
      delay,
      cleared: Math.round(10 * delay),
      grade: delay > 5 ? 'long' : 'short',
    };
  });
}

export const csvOf = (records) =>
  [Object.keys(records[0]), ...records.map(Object.values)].map((cells) => `${cells.join()}\n`).join('');

export const DELAY = {
  name: 'jams',
  task: 'regression',
  target: 'delay',
  id: 'id',
  time: 'start',
  place: { lat: 'lat', lon: 'lon' },
  features: { numbers: ['lanes', 'lat'], categories: ['weather'] },
  known: ['lanes', 'weather'],
  settings: { boosting: { trees: 20, rate: 0.3 }, forest: { trees: 10 } },
  variants: { grade: { task: 'classification', target: 'grade' } },
};

export const recipeOf = (changes = {}, variant = undefined) =>
  recipeFrom({ ...DELAY, ...changes }, 'jams.json', variant);

export const bytesOf = (text) => inMemory(Buffer.from(text));

/** Writes each text to a file, and gives what `work` makes of the paths, with the `messages` that it logged. */
async function withFiles(texts, work) {
  const [folder, messages] = [scratch(), []];
  const log = (text) => messages.push(text);
  const paths = texts.map((text, at) => folder.write(`jams-${at}.csv`, text));
  return { ...(await work(paths, { warn: log, note: log, progress() {} })), messages };
}

export const trained = (recipe, records = jams(), { learners, hints, files = [records], ...options } = {}) =>
  withFiles(files.map(csvOf), (paths, logger) =>
    trainModel(recipe, paths, { split: 'fifth', folds: 3, learner: learners, ...hints, ...options }, logger),
  );

export const evaluated = (model, ...texts) =>
  withFiles(texts, (paths, logger) => evaluateModel(new Scorer(model), paths, {}, logger));

/** What `onBatch` makes of each batch of a text, end to end, and the warnings. */
export async function read(text, required, onBatch, { hints = {}, ...changes } = {}) {
  const values = [];
  const reading = { recipe: recipeOf(changes), hints, required };
  const { problems } = await readColumns(bytesOf(text), reading, (columns) => values.push(...onBatch(columns)));
  return { values, warnings: problems.all };
}
