import { appendFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { modelText } from '../../src/ml/model-file.js';
import { Store } from '../../src/store/store.js';
import { until, workplace } from '../support/command.js';
import { HEADER, monday } from '../support/watching.js';
import { csvOf, jams, recipeOf, trained } from './jams.js';

async function withModel(variant = undefined, changes = {}) {
  const place = workplace();
  place.write('a.model', modelText((await trained(recipeOf(changes, variant), jams(), { learners: ['tree'] })).model));
  return {
    ...place,
    once: () => place.run('watch', 'inbox', '--once', '--settle', '0', '--model', 'a.model'),
    stored: (...flags) => place.json('model', 'predictions', ...(flags.length > 0 ? flags : ['--all'])),
  };
}

const idsOf = (predictions) => predictions.map(({ id, record }) => `${id} ${record}`);

test('a dropped file is scored once, as predict scores it, and counts are still counts', async () => {
  const place = await withModel('grade');
  const watcher = await place.watch('--model', 'a.model');
  place.drop('inbox/a.csv', csvOf(jams(1200, 2)));
  await watcher.says('a.csv: 1,200 records scored by jams (grade)');
  place.drop('inbox/copy.csv', csvOf(jams(1200, 2)));
  place.drop('inbox/counts.csv', HEADER + monday('01', 100));
  await watcher.says('counts.csv: 1 count');
  await watcher.stop();
  await place.once();

  const direct = await place.json('model', 'predict', 'a.model', place.path('inbox/a.csv'));
  expect(await place.stored()).toMatchObject(direct.map((own, at) => ({ ...own, id: at + 1, model: 'jams (grade)' })));
  expect(idsOf(await place.stored('--after', '1199'))).toEqual(['1200 J-2-1199']);
});

test('of a file that grows, only new lines are scored, and a line that was cut short is scored again', async () => {
  const place = await withModel();
  const path = place.write('inbox/log.csv', 'id,lat,lanes,weather\nA,40.7,1,Clear\n');
  for (const more of ['', 'B,40.7,1,Ra', 'in\nC,40.7,1,Fog\n']) {
    appendFileSync(path, more);
    await place.once();
  }
  const told = (await place.stored()).map(({ id, record, prediction }) => `${id} ${record} ${Math.round(prediction)}`);
  expect(told).toEqual(['1 A 2', '2 B 2', '3 B 5', '4 C 2']);
});

test("a forgotten file's predictions go, and their ids are not used again", async () => {
  const place = await withModel();
  place.write('inbox/a.csv', csvOf(jams(2, 2)));
  place.write('inbox/b.csv', csvOf(jams(2, 3)));
  await place.once();
  await place.run('files', '--forget', 'inbox/b.csv');
  place.write('inbox/c.csv', csvOf(jams(1, 4)));
  await place.once();
  expect(idsOf(await place.stored('-n', '2'))).toEqual(['2 J-2-1', '5 J-4-0']);
});

test('a missing column is named, and a bad row is kept with its line', async () => {
  const place = await withModel();
  place.write('inbox/lacking.csv', 'lat,lanes\n40.7,1\n');
  place.write('inbox/rough.csv', 'lat,lanes,weather\n40.7,1,Rain,heavy\n40.7,1,Fog\n');
  expect(await place.once()).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('lacking.csv: it lacks the column "weather"'),
  });
  expect(await place.json('files', '--rejects')).toMatchObject([
    { line: 2, reason: 'it has 4 cells under 3 headings' },
  ]);
  expect(await place.stored()).toMatchObject([{ id: 1, line: 3 }]);
});

test("counts that happen to have a model's few columns are not taken for records", async () => {
  const place = await withModel(undefined, { features: { numbers: ['lat', 'lon'] } });
  place.write('inbox/counts.csv', 'station,timestamp,minutes,volume,lat,lon\nA,2024-01-01T08:00,15,9,40.7,-74\n');
  expect((await place.once()).stdout).toContain('counts.csv: 1 count');
});

test('a watcher that is killed in the middle of a file shows none of it, and the next scores it all once', async () => {
  const place = await withModel();
  const rows = 60_000;
  place.write('inbox/large.csv', `lat,lanes,weather\n${'40.7,1,Fog\n'.repeat(rows)}`);
  const die = place.write(
    'die.mjs',
    'const { stringify } = JSON; let blocks = 0;\n' +
      "JSON.stringify = (it, ...rest) => (it?.length === 512 && ++blocks === 50 && process.kill(process.pid, 'SIGKILL'), stringify(it, ...rest));",
  );
  const killed = await place.start(['watch', 'inbox', '--once', '--model', 'a.model'], {}, ['--import', die]).ended;
  expect([killed.code, await place.stored()]).toEqual(['SIGKILL', []]);
  await place.once();
  const store = Store.open(place.path('state'));
  const stored = store.predictions.after(0, 2 * rows);
  store.close();
  expect([stored.length, stored.every(({ id, line }, at) => id === at + 1 && line === at + 2)]).toEqual([rows, true]);
});

test('counts overtake a large file of records, which is still scored once, with its copy and what it grows by', async () => {
  const place = await withModel();
  const rows = 60_000;
  const large = `lat,lanes,weather,note\n${`40.7,1,Fog,${'x'.repeat(50)}\n`.repeat(rows)}`;
  const path = place.write('inbox/a-large.csv', large);
  place.write('inbox/z-counts.csv', HEADER + monday('01', 100));
  const watcher = await place.watch('--model', 'a.model');
  await watcher.says('a-large.csv: 60,000 records scored');
  expect(watcher.output.stdout).toMatch(/z-counts\.csv: 1 count.*a-large\.csv/s);

  place.drop('inbox/b-copy.csv', large);
  appendFileSync(path, '40.7,3,Rain,late\n');
  const store = Store.open(place.path('state'));
  await until(() => store.predictions.lastId() > rows && store.files.list().length === 3);
  expect((await watcher.stop()).code).toBe(0);
  expect(store.predictions.after(rows, 2 * rows)).toMatchObject([{ line: rows + 2, file: path }]);
  store.close();
});
