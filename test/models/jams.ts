// Generated records of traffic jams, and ways to put them through the engine.

import { inMemory } from '../../src/formats/records/record-table.js';
import { readColumns } from '../../src/ml/features/read-columns.js';
import { seeded } from '../../src/ml/random.js';
import { recipeFrom } from '../../src/ml/recipe/load.js';
import { train } from '../../src/ml/training/train.js';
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

/** With the notes and warnings that were `said`. */
export async function trained(recipe, records = jams(), { copies = 1, ...options } = {}) {
  const [folder, said] = [scratch(), []];
  const paths = Array.from({ length: copies }, (_, at) => folder.write(`jams-${at}.csv`, csvOf(records)));
  const usual = { split: 'fifth', seed: 1, folds: 3, tune: false, hints: {} };
  const say = (text) => said.push(text);
  return { ...(await train(recipe, paths, { ...usual, ...options }, { warn: say, note: say, progress() {} })), said };
}

/** What `take` makes of each batch of a text, end to end, and the warnings. */
export async function read(text, needed, take, { hints = {}, ...changes } = {}) {
  const values = [];
  const reading = { recipe: recipeOf(changes), hints, needed };
  const { remarks } = await readColumns(bytesOf(text), reading, (columns) => values.push(...take(columns)));
  return { values, warnings: remarks.all };
}
