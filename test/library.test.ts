import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { promisify } from 'node:util';
import { expect, onTestFinished, test } from 'vitest';
import * as library from '../src/index.js';
import { ROOT, workplace } from './support/command.js';
import { history, plain } from './support/files.js';
import { deadMonday, pastWeeks } from './support/serving.js';

function opened(settings) {
  const place = workplace();
  const state = library.openState(place.path('state'), settings);
  onTestFinished(() => state.close());
  return { ...place, state };
}

test('it exports openState and Failure, and no more', () => {
  expect(Object.keys(library).sort()).toEqual(['Failure', 'openState']);
});

test("the manual's example is the one in examples/, and runs", async () => {
  const example = `${ROOT}examples/closures.js`;
  expect(readFileSync(`${ROOT}docs/library.md`, 'utf8')).toContain(readFileSync(example, 'utf8').replace(/.*\n/, ''));
  const sample = `${ROOT}fixtures/sample`;
  const args = [example, workplace().path('state'), `${sample}/counts.csv.gz`, `${sample}/drop`];
  const { stdout, stderr } = await promisify(execFile)(process.execPath, args);
  expect([stdout, stderr]).toEqual([
    expect.stringMatching(/^\d+ anomalies\n2024-04-16T07:30 EXAMPLE AVENUE.*below normal/),
    '',
  ]);
});

test('the example tells of refused history, and calls a station without a name by its id', async () => {
  const { write, path } = workplace();
  write('old/bad.csv', 'colour,size\nred,3\n');
  write('old/weeks.csv', pastWeeks('A'));
  const args = [`${ROOT}examples/closures.js`, path('state'), path('old'), write('new.csv', deadMonday('A'))];
  const { stdout, stderr } = await promisify(execFile)(process.execPath, args);
  expect([stdout, stderr]).toEqual([expect.stringContaining('T09:00 A: '), expect.stringContaining('bad.csv: ')]);
});

test('it gives what the commands give, and calls that overlap take turns', async () => {
  const { state, write, json } = opened({ sigma: 1.5 });
  const [, summary] = await Promise.all([
    state.ingest([write('old.csv', plain(history()))]),
    state.judge([write('new.csv', plain([['A', '2024-01-08T08:00', 117]])), write('bad.csv', 'colour,size\nred,3\n')]),
  ]);
  expect(summary).toMatchObject({ files: 1, anomalies: 1, refusals: [{ file: expect.stringMatching(/bad.csv$/) }] });
  expect([state.stations(), state.anomalies({ station: 'A', since: '2024' }), state.report('A')]).toEqual(
    await Promise.all([json('stations'), json('tail'), json('report', 'A')]),
  );
});

test('it reads what its settings would give without storing them, and excludes and lifts periods', async () => {
  const { state, write, path, log } = opened();
  await state.replay([write('counts.csv', plain([...history(), ['A', '2024-01-08T08:00', 117]]))]);
  const narrow = library.openState(path('state'), { sigma: 1.5 });
  onTestFinished(() => narrow.close());
  expect([narrow.anomalies().length, narrow.report('A').sigma, state.anomalies(), log()]).toEqual([1, 1.5, [], []]);

  const period = await state.exclude({ station: 'A', since: '2023-01-16', until: '2023-01-17' });
  expect([state.periods(), state.anomalies()]).toMatchObject([[{ realTraffic: false }], [{ mean: 95 }]]);
  await state.lift(period.id);
  expect([state.periods(), state.anomalies()]).toEqual([[], []]);
});

test('a bad setting, option or station is a Failure that says so', async () => {
  const { state, path } = opened();
  expect(() => library.openState(path('other'), { sigma: -1 })).toThrow('sigma must be a number above 0');
  expect(() => state.incidents({ sine: '2024' })).toThrow('"sine" is not an option');
  expect(() => state.report('nowhere')).toThrow(library.Failure);
  await expect(state.replay(['a.csv'], { from: 'March' })).rejects.toThrow('from must be a date');
});
