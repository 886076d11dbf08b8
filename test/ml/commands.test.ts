import { existsSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { workplace } from '../support/command.js';
import { csvOf, DELAY, jams } from './jams.js';

function withJams(changes = {}, records = jams()) {
  const place = workplace();
  place.write('jams.csv', csvOf(records));
  place.write('jams.json', JSON.stringify({ ...DELAY, ...changes }));
  return { ...place, train: (...args) => place.json('model', 'train', 'jams.json', 'jams.csv', ...args) };
}

test('train, evaluate and predict, with no state made', async () => {
  const place = withJams();
  const { best, learners, baseline } = await place.train(
    '--variant',
    'grade',
    '--out',
    'a.model',
    '--report',
    'a.html',
  );
  expect(learners.map(({ learner }) => learner).sort()).toEqual([
    'bayes',
    'boosting',
    'forest',
    'logistic',
    'svm',
    'tree',
  ]);
  expect(best.validation).toBe(Math.max(...learners.map(({ validation }) => validation)));
  expect(best.accuracy).toBeGreaterThan(baseline.accuracy + 0.25);
  expect(readFileSync(place.path('a.html'), 'utf8')).toContain('ROC');

  place.write('later.csv', csvOf(jams(100, 2)));
  const evaluation = await place.json('model', 'evaluate', 'a.model', 'later.csv');
  const predictions = await place.json('model', 'predict', 'a.model', 'later.csv');
  expect(predictions.filter(({ prediction, actual }) => prediction === actual).length / 100).toBe(evaluation.accuracy);
  expect(predictions[0]).toMatchObject({ file: 'later.csv', line: 2, record: 'J-2-0', timestamp: '2023-11-01T00:00' });
  expect((await place.run('model', 'predict', 'a.model', 'later.csv')).stdout).toContain('the first 40 of 100');
  expect((await place.run('model', 'evaluate', 'a.model', 'jams.csv')).stderr).toContain('was trained on this file');
  expect(existsSync(place.path('state'))).toBe(false);
});

test('predict scores an unknown category, names a missing column, and goes on to the next file', async () => {
  const place = withJams();
  await place.train('--learner', 'linear', '--out', 'a.model');
  place.write('lacking.csv', 'lanes,lat\n1,40.7\n');
  place.write('new.csv', 'id,lanes,lat,weather\n=1+1,2,40.7,Hail\n');
  const { code, stderr } = await place.run('model', 'predict', 'a.model', 'lacking.csv', 'new.csv', '--out', 'out.csv');
  expect([code, stderr]).toEqual([1, expect.stringContaining('lacking.csv: it lacks the column "weather"')]);
  const written = place.lines('out.csv');
  expect(written).toEqual([
    'file,line,record,timestamp,lat,lon,prediction,actual',
    expect.stringMatching(/^new.csv,2,'=1\+1,,,,[45]\.\d+,$/),
  ]);
  expect((await place.run('model', 'predict', 'a.model', 'lacking.csv', '--out', 'out.csv')).code).toBe(1);
  expect(place.lines('out.csv')).toEqual(written);
});

test("--tune cross-validates the recipe's grid on threads, and keeps its best", async () => {
  const { best, tuning, folds } = await withJams({ grid: { tree: { leaves: [2, 6] } } }).train(
    '--tune',
    '--learner',
    'tree',
  );
  expect(tuning.map(({ settings }) => settings.leaves)).toEqual([6, 64, 2]);
  expect([folds, best.settings.leaves]).toEqual([5, 6]);
});

test('the table has the baseline, and a leak is warned of', async () => {
  const { run } = withJams({ features: { numbers: ['lat', 'cleared'] } });
  const { stdout, stderr } = await run(
    'model',
    'train',
    'jams.json',
    'jams.csv',
    '--learner',
    'linear',
    '--split',
    'time',
  );
  expect(stdout).toMatch(/learner +RMSE +MAE +R² +MAPE\nlinear .*\nbaseline /);
  expect(stderr).toContain('possible leakage: cleared alone explains');
});

test('profile describes the columns and the target, and keeps text as text on its page', async () => {
  const records = jams().map((jam, at) => ({
    ...jam,
    weather: jam.weather.replace('Fog', '<b>Fog'),
    lanes: at < 40 ? '' : jam.lanes,
  }));
  const place = withJams({}, records);
  const profile = await place.json('model', 'profile', 'jams.csv', '--target', 'DELAY');
  expect(profile.columns.map(({ kind }) => kind).join()).toBe(
    'id,time,number,number,number,category,number,number,category',
  );
  expect(profile.columns[4]).toMatchObject({ missing: 40, distinct: 3, distribution: { min: 1, median: 2, max: 3 } });
  expect(profile.correlations[0]).toEqual({ a: 'delay', b: 'cleared', r: expect.closeTo(1, 3) });
  expect(profile.breakdowns.map(({ by }) => by).join()).toBe('hour,weekday,year,month,year and month,weather,category');
  const rainy = records.filter(({ weather }) => weather === 'Rain');
  expect(profile.breakdowns[5].groups).toContainEqual({
    label: 'Rain',
    rows: rainy.length,
    outcome: [expect.closeTo(rainy.reduce((sum, { delay }) => sum + delay, 0) / rainy.length, 9)],
  });
  expect(profile.map.reduce((sum, { rows }) => sum + rows, 0)).toBe(400);

  expect((await place.run('model', 'profile', 'jams.csv')).stdout).toContain('Where: latitude 40.60 to 40.80');
  await place.run('model', 'profile', 'jams.csv', '--recipe', 'jams.json', '--variant', 'grade', '--out', 'a.html');
  const page = readFileSync(place.path('a.html'), 'utf8');
  expect([page.includes('&#60;b&#62;Fog'), page.includes('<b>Fog'), page.includes('NaN')]).toEqual([
    true,
    false,
    false,
  ]);
});

test.each([
  ['model train jams.json', 'at least one file'],
  ['model train jams.json jams.csv --out ./jams.csv', "one of this command's inputs"],
  ['model profile jams.csv --target speed', 'there is no column "speed"'],
])('%s is wrong usage', async (line, message) => {
  expect(await withJams().run(...line.split(' '))).toMatchObject({ code: 2, stderr: expect.stringContaining(message) });
});

test('a shipped recipe can be printed, and used as a file', async () => {
  const place = withJams();
  place.write('mine.json', (await place.run('model', 'recipe', 'crash-type')).stdout);
  const { stderr } = await place.run('model', 'train', 'mine.json', 'jams.csv', '--variant', 'damage');
  expect(stderr).toMatch(/jams.csv: it lacks \d+ columns: "POSTED_SPEED_LIMIT"/);
});
