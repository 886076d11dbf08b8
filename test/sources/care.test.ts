import { copyFileSync, mkdirSync, readFileSync, renameSync, utimesSync, writeFileSync } from 'node:fs';
import Database from 'better-sqlite3';
import { expect, test } from 'vitest';
import { until, workplace } from '../support/command.js';
import { atr } from '../support/files.js';
import { HEADER, logged, monday, withHistory } from '../support/watching.js';

async function withAnomaly() {
  const place = await withHistory();
  place.write('inbox/a.csv', HEADER + monday('01', 500) + monday('08', 100));
  await place.json('watch', 'inbox', '--once');
  return place;
}

function change({ path }, sql) {
  const db = new Database(path('state/atrwatch.db'));
  db.exec(sql);
  db.close();
}

test('files --forget undoes a file beside a running watcher, which then leaves it be', async () => {
  const place = await withAnomaly();
  const { watch, drop, json, log, results, run } = place;
  const before = await results();
  const watcher = await watch();
  drop('inbox/wrong.csv', HEADER + monday('01', 100) + monday('08', 0) + monday('01', 1, 'B'));
  await watcher.says('wrong.csv');
  expect(await json('files', '--forget', 'wrong.csv')).toMatchObject({
    counts: 1,
    corrected: 2,
    stationsGone: 1,
    raised: 1,
    cleared: 1,
  });
  await watcher.stop();
  utimesSync(place.path('inbox/wrong.csv'), new Date(), new Date());
  await json('watch', 'inbox', '--once');
  drop('inbox/done/wrong.csv', readFileSync(place.path('inbox/wrong.csv')));
  await json('watch', 'inbox', '--once');
  expect(await results()).toEqual(before);
  expect(logged(log())).toEqual(['01 HIGH 500', '01 CLEARED 500', '08 LOW 0', '01 HIGH 500', '08 CLEARED 0']);
  expect((await json('files')).slice(-2).map(({ status }) => status)).toEqual(['forgotten', 'duplicate']);
  for (const [name, reason] of [
    ['inbox/wrong.csv', 'forgotten already'],
    ['other.csv', 'no file called other.csv'],
  ])
    expect(await run('files', '--forget', name)).toMatchObject({ code: 1, stderr: expect.stringContaining(reason) });
});

test('forgetting again reaches an earlier file of the same name', async () => {
  const { write, json } = await withAnomaly();
  write('inbox/a.csv', HEADER + monday('15', 100));
  await json('watch', 'inbox', '--once');
  for (const counts of [1, 2]) expect(await json('files', '--forget', 'a.csv')).toMatchObject({ counts });
  expect(await json('stations')).toMatchObject([{ counts: 9 }]);
});

test('tail -f follows a state that is restored under it', async () => {
  const { start, write, json, path } = await withAnomaly();
  await json('backup', 'copy.db');
  const { output } = start(['tail', '-f']);
  await until(() => output.stdout.includes('HIGH'));
  renameSync(path('state'), path('old'));
  await until(() => output.stderr.includes('Waiting'));
  mkdirSync(path('new'));
  renameSync(path('copy.db'), path('new/atrwatch.db'));
  renameSync(path('new'), path('state'));
  await until(() => output.stderr.includes('Following'));
  write('inbox/b.csv', HEADER + monday('15', 0));
  await json('watch', 'inbox', '--once');
  await until(() => output.stdout.includes('LOW'));
  expect(logged(output.stdout.trimEnd().split('\n'))).toEqual(['01 HIGH 500', '15 LOW 0']);
});

test('a name and place that a forgotten file replaced come back', async () => {
  const { write, json } = workplace();
  await json('ingest', write('a.csv', atr([{}])));
  const before = await json('stations');
  await json('ingest', write('b.csv', atr([{ D: 9, street: 'WRONG', WktGeom: 'POINT (1 2)' }])));
  await json('files', '--forget', 'b.csv');
  expect(await json('stations')).toEqual(before);
});

test('doctor finds no fault in a valid state', async () => {
  expect(await (await withAnomaly()).json('doctor')).toEqual({ stations: 1, counts: 11, baselines: 1, mended: [] });
});

test.each([
  ["UPDATE baselines SET slots = x'020406'", 'a baseline'],
  ['UPDATE stations SET volume = 1', 'its totals'],
  ['UPDATE stations SET last = last + 15', 'its first or last count'],
  ["UPDATE verdicts SET items = x'0000'", 'its verdicts'],
  ['UPDATE anomalies SET items = unhex(substr(hex(items), 1, length(hex(items)) - 2) || 41)', 'its anomalies'],
])('doctor mends what follows from %s, and tells nothing twice', async (sql, fault) => {
  const place = await withAnomaly();
  const before = await place.results();
  change(place, sql);
  expect((await place.json('doctor')).mended).toEqual([{ station: 'A', fault }]);
  expect([await place.results(), place.log().length, (await place.json('doctor')).mended]).toEqual([before, 1, []]);
});

test.each([
  ['not a database', (bytes) => bytes.fill(7, 0, 100), /damaged/],
  ['cut short', (bytes) => bytes.subarray(0, bytes.length / 2), /damaged/],
  ['damaged within', (bytes) => bytes.fill(7, bytes.length - 4096), /damaged/],
  ['from a newer version', (bytes) => bytes.fill(9, 63, 64), /newer atrwatch/],
])('a database that is %s is refused untouched', async (_, spoil, message) => {
  const { path, run } = await withAnomaly();
  const spoilt = spoil(readFileSync(path('state/atrwatch.db')));
  writeFileSync(path('state/atrwatch.db'), spoilt);
  for (const args of [['doctor'], ['ingest', 'inbox'], ['watch', 'inbox']])
    expect(await run(...args)).toMatchObject({ code: 1, stderr: expect.stringMatching(message) });
  expect(readFileSync(path('state/atrwatch.db')).equals(spoilt)).toBe(true);
});

test('a backup of a live state restores to the same results, and then catches up', async () => {
  const place = await withHistory();
  const watcher = await place.watch();
  place.drop('inbox/a.csv', HEADER + monday('01', 500));
  await watcher.says('a.csv');
  for (const _ of ['new', 'over the last']) await place.json('backup', 'copy.db');

  const restored = workplace();
  mkdirSync(restored.path('state'));
  copyFileSync(place.path('copy.db'), restored.path('state/atrwatch.db'));
  expect(await restored.results()).toEqual(await place.results());
  place.drop('inbox/b.csv', HEADER + monday('08', 0));
  await until(() => place.log().length === 2);
  await restored.json('watch', place.path('inbox'), '--once');
  expect([await restored.results(), logged(restored.log())]).toEqual([await place.results(), ['08 LOW 0']]);
  expect(readFileSync(restored.path('state/atrwatch.db'))[18], 'the mark of WAL mode').toBe(2);
});

test.each([
  ['history.csv', 'is no backup'],
  ['state/atrwatch.db', 'is the database of a state'],
  ['other/atrwatch.db', 'is the database of a state'],
  ['state', 'is a folder'],
  ['nowhere/copy.db', 'cannot write'],
])('backup %s is refused', async (file, reason) => {
  const { run } = await withHistory();
  await run('ingest', 'history.csv', '--state', 'other');
  expect(await run('backup', file)).toMatchObject({ code: 1, stderr: expect.stringContaining(reason) });
});
