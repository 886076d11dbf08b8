import { readdirSync, readFileSync } from 'node:fs';
import { Writable } from 'node:stream';
import { setImmediate } from 'node:timers/promises';
import { gunzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { openExport } from '../../src/app/export.js';
import { writeExport } from '../../src/render/export/save.js';
import { csvRows, pick, series } from '../analytics/export/support.js';
import { workplace } from '../support/command.js';
import { plain } from '../support/files.js';
import { state } from '../support/state.js';

async function withCounts(rows) {
  const place = workplace();
  await state(place).ingest(plain(rows));
  return place;
}

const TWO = [...series(2, 60, () => 5, { station: '1-NB' }), ...series(2, 60, () => 100_000, { station: '2-NB' })];

test('it prints CSV of the station named, and writes a file by its extension', async () => {
  const { run, path } = await withCounts(TWO);
  const { stdout, stderr } = await run('export', '1-NB');
  expect([pick(csvRows(stdout), 'station', 'volume'), stderr]).toEqual([Array(2).fill(['1-NB', '5']), '']);
  expect((await run('export', '--station', '1-NB', '--out', 'a.csv.gz')).stderr).toBe('Wrote 2 rows to a.csv.gz.\n');
  expect(gunzipSync(readFileSync(path('a.csv.gz'))).toString()).toBe(stdout);
});

test('an export that fails half way leaves the earlier file, and nothing else', async () => {
  const { run, write, lines, path } = await withCounts(TWO);
  write('out/a.vol', 'earlier\n');
  const { code, stderr } = await run('export', '--out', 'out/a.vol', '--fips', '36');
  expect([code, stderr]).toEqual([1, expect.stringContaining('"2-NB" has 100,000 vehicles at 2024-01-01T00:00')]);
  expect([readdirSync(path('out')), lines('out/a.vol')]).toEqual([['a.vol'], ['earlier']]);
});

test.each([
  ['--out a.xyz', 2, '--out must end in'],
  ['--out none/a.csv', 1, 'check that its folder exists'],
  ['--out state/atrwatch.db --format csv', 1, 'give another name'],
  ['--format tmg', 2, 'give --fips'],
  ['--format tmg --fips 36 --fill', 2, 'cannot mark an estimate'],
  ['--since 2024-01-01 --until 2024-01-01', 2, 'for one day, give the next'],
])('export %s is refused, with the remedy', async (args, code, remedy) => {
  const { run } = await withCounts(TWO);
  expect(await run('export', ...args.split(' '))).toEqual({
    code,
    stdout: '',
    stderr: expect.stringContaining(remedy),
  });
});

const LONG = series(30_000, 15, (at) => at % 97);

test('a closed pipe ends it quietly', async () => {
  const { child, ended } = (await withCounts(LONG)).start(['export']);
  child.stdout.once('data', () => child.stdout.destroy());
  expect(await ended).toMatchObject({ code: 0, stderr: '' });
});

test('rows are made no faster than they are consumed, and a reader that leaves ends the export', async () => {
  const { store, ingest } = state();
  await ingest(plain(LONG));
  const exported = await openExport(store, store.stations.counted(), { format: 'csv' });
  const stalled = new Writable({ write() {} });
  const writing = writeExport(exported, stalled);
  for (let turn = 0; turn < 100; turn++) await setImmediate();
  expect(exported.stats.rows).toBeGreaterThan(0);
  expect(exported.stats.rows).toBeLessThan(LONG.length / 5);
  // A stalled reader must not keep the state from being written.
  await ingest(plain([['B', '2024-01-01T00:00', 1]]));
  stalled.destroy();
  await expect(writing).rejects.toThrow('Premature close');
});
