import { appendFileSync, copyFileSync, renameSync, rmSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { until, workplace } from '../support/command.js';
import { stamps } from '../support/files.js';
import { HEADER, logged, monday, withHistory } from '../support/watching.js';

const STALL = ['--import', new URL('stall.js', import.meta.url).href];
const entryOf = async (json, name) => (await json('files')).findLast(({ file }) => file.endsWith(name));

test.each(['while it watches', 'before it starts'])(
  '12 of 1234, written %s, leaves no false anomaly, and whole lines do not wait',
  async (when) => {
    const { watch, write, path, log } = await withHistory();
    const half = () => write('inbox/a.csv', `${HEADER}${monday('01', 500)}${monday('08', 1234).slice(0, -3)}`);
    if (when === 'before it starts') half();
    const watcher = await watch('--settle', '600');
    if (when === 'while it watches') half();
    await until(() => log().length > 0);
    await watcher.caughtUp();
    appendFileSync(path('inbox/a.csv'), '34\n');
    await until(() => log().length > 1);
    expect(logged(log())).toEqual(['01 HIGH 500', '08 HIGH 1234']);
  },
);

test('a last line with no end is ingested once it has settled, and later growth is a correction', async () => {
  const { watch, write, path, log, json } = await withHistory();
  await watch('--settle', '0.2');
  write('inbox/a.csv', `${HEADER}${monday('01', 100)}${monday('08', 10).trimEnd()}`);
  await until(() => log().length === 1);
  appendFileSync(path('inbox/a.csv'), '0\n');
  await until(() => log().length === 2);
  expect(logged(log())).toEqual(['08 LOW 10', '08 CLEARED 10']);
  expect(await entryOf(json, 'a.csv')).toMatchObject({ counts: 2, corrected: 1, repeated: 0 });
});

test('--once waits for a fresh last line to settle, and ingests it', async () => {
  const { write, json } = await withHistory();
  write('inbox/a.csv', `${HEADER}${monday('01', 100)}${monday('08', 10).trimEnd()}`);
  expect(await json('watch', 'inbox', '--once', '--settle', '1')).toMatchObject({ files: 1, counts: 2 });
});

test('a file that is copied in pieces ends as one dropped whole, cut-offs included', async () => {
  const years = [2022, 2023, 2024].flatMap((year) =>
    Array.from(
      { length: 28 },
      (_, day) => `B,${year}-02-${String(day + 1).padStart(2, '0')}T08:00,15,${90 + ((day * year) % 23)}\n`,
    ),
  );
  const text = HEADER + years.join('');
  const [whole, pieces] = [workplace(), workplace()];
  whole.write('inbox/b.csv', text);
  await whole.json('watch', 'inbox', '--once');

  const watcher = await pieces.watch('--settle', '600');
  for (let at = 0; at < text.length; at += 401) {
    appendFileSync(pieces.path('inbox/b.csv'), text.slice(at, at + 401));
    await watcher.caughtUp();
  }
  await until(async () => (await entryOf(pieces.json, 'b.csv')).counts === years.length);
  expect(await pieces.results()).toEqual(await whole.results());
});

test('a gzip file that is half there is neither ingested nor refused until it is whole', async () => {
  const { watch, write, path, log } = await withHistory();
  const packed = gzipSync(HEADER + monday('01', 500));
  const watcher = await watch('--settle', '600');
  write('inbox/a.csv.gz', packed.subarray(0, -9));
  await watcher.caughtUp();
  appendFileSync(path('inbox/a.csv.gz'), packed.subarray(-9));
  await until(() => log().length === 1);
  expect(watcher.output.stderr).not.toContain('error');
});

test("of a logger's file only the new lines are read, across a restart, and a bad addition leaves the rest", async () => {
  const { watch, write, path, log, json } = await withHistory();
  const add = (text) => appendFileSync(path('inbox/day.csv'), text);
  const watcher = await watch('--settle', '0.2');
  write('inbox/day.csv', '');
  await watcher.says('day.csv: the file is empty');
  add(HEADER + monday('01', 500));
  await until(() => log().length === 1);
  add(`${'garbage\n'.repeat(30)}`);
  await watcher.says('30 counts rejected');
  add(monday('08', 0));
  await watcher.says('day.csv: grew by 1 count at 1 station, 2024-01-08: 1 anomaly');
  await watcher.stop();

  add(`${monday('15', 100)}"never closed\n`);
  const next = await watch('--settle', '0.2');
  await next.says('line 35 opens a quotation mark');
  add(monday('22', 100) + monday('29', 7));
  await until(() => log().length === 3);
  expect(logged(log())).toEqual(['01 HIGH 500', '08 LOW 0', '29 LOW 7']);
  expect(await entryOf(json, 'day.csv')).toMatchObject({ status: 'accepted', counts: 5, repeated: 0, rejected: 31 });
  const lines = [...Array.from({ length: 30 }, (_, at) => at + 3), 35];
  expect((await json('files', '--rejects')).map(({ line }) => line)).toEqual(lines);
});

test('a file that grows and is renamed before it is seen is still read on, and undoes no correction', async () => {
  const { write, path, json, log } = await withHistory();
  write('inbox/a.csv', HEADER + monday('01', 500));
  write('inbox/fix.csv', HEADER + monday('01', 100));
  await json('watch', 'inbox', '--once');
  appendFileSync(path('inbox/a.csv'), monday('08', 100));
  renameSync(path('inbox/a.csv'), path('inbox/a.1.csv'));
  expect(await json('watch', 'inbox', '--once')).toMatchObject({ counts: 1, corrected: 0, repeated: 0 });
  expect([log(), await json('files', '--forget', 'a.1.csv')]).toMatchObject([[], { counts: 2 }]);
});

test('rows that come between the earlier ones have the interval worked out again', async () => {
  const { write, path, json } = workplace();
  const hours = (from) =>
    [0, 2, 4, 6, 8, 10].map((hour) => `A,2024-01-08T${String(from + hour).padStart(2, '0')}:00,1\n`).join('');
  write('inbox/a.csv', `station,timestamp,volume\n${hours(0)}`);
  await json('watch', 'inbox', '--once');
  appendFileSync(path('inbox/a.csv'), hours(1));
  await json('watch', 'inbox', '--once');
  expect(await json('report', 'A', '--slot', 'Mon 00:00')).toMatchObject({ counts: 12, slots: [{ minutes: 60 }] });
});

test("years of a new station's counts wait while they are being copied, so that no history is judged", async () => {
  const { watch, write, path, log } = workplace();
  const text =
    HEADER +
    stamps(3 * 8760, 60, '2022-01-01T00:00')
      .map((time) => `A,${time},60,${time < '2023' ? 1 : time < '2024' ? 990 : 500}\n`)
      .join('');
  const cut = text.indexOf('2023-12-01');
  const watcher = await watch('--settle', '600');
  write('inbox/a.csv', text.slice(0, cut));
  await watcher.caughtUp();
  appendFileSync(path('inbox/a.csv'), text.slice(cut));
  await watcher.says('a.csv: 26,280 counts');
  expect(log()).toEqual([]);
});

test('--once leaves a line that is begun while it runs', async () => {
  const place = await withHistory();
  place.write('inbox/a.csv', HEADER + monday('01', 100));
  place.write('inbox/b.csv', HEADER + monday('08', 100));
  const { ended } = place.start(
    ['watch', 'inbox', '--once', '--settle', '600'],
    { STALL_WHILE: place.path('stalled') },
    STALL,
  );
  await until(() => place.lines('stalled').length > 0);
  appendFileSync(place.path('inbox/b.csv'), monday('15', 10).trimEnd());
  rmSync(place.path('stalled'));
  expect([(await ended).stderr, place.log()]).toEqual([expect.stringContaining('left for the next time'), []]);
});

test('two unnamed series with the same bytes are two stations', async () => {
  const { write, json } = workplace();
  for (const name of ['north', 'south', 'south (1)'])
    write(`inbox/${name}.csv`, 'time,count,minutes\n2024-01-08T08:00,0,15\n');
  expect(await json('watch', 'inbox', '--once')).toMatchObject({ stations: 2, duplicates: 1 });
});

test('the same name with new content is read, and the same content under a new name is not', async () => {
  const { watch, drop, path, log, json } = await withHistory();
  const watcher = await watch();
  drop('inbox/latest.csv', HEADER + monday('01', 500));
  await until(() => log().length === 1);
  drop('inbox/latest.csv', HEADER + monday('08', 501));
  await until(() => log().length === 2);
  renameSync(path('inbox/latest.csv'), path('inbox/renamed.csv'));
  copyFileSync(path('inbox/renamed.csv'), path('inbox/copy.csv'));
  await Promise.all([watcher.says('renamed.csv: nothing added'), watcher.says('copy.csv: nothing added')]);
  expect([logged(log()), await json('stations')]).toMatchObject([['01 HIGH 500', '08 HIGH 501'], [{ counts: 11 }]]);
});

test.each([
  ['deleted', ({ path }) => rmSync(path('inbox/a.csv')), ['01 HIGH 500']],
  ['replaced', ({ drop }) => drop('inbox/a.csv', HEADER + monday('08', 0)), ['01 HIGH 500', '08 LOW 0']],
  ['written over', ({ write }) => write('inbox/a.csv', HEADER + monday('08', 777)), ['08 HIGH 777']],
  ['cut short', ({ write }) => write('inbox/a.csv', HEADER + monday('08', 0)), ['08 LOW 0']],
])(
  'a file that is %s while it is being read is never half of one thing and half of another',
  async (_, disturb, expected) => {
    const place = await withHistory();
    place.write('inbox/a.csv', HEADER + monday('01', 500));
    const watcher = place.start(['watch', 'inbox'], { STALL_WHILE: place.path('stalled') }, STALL);
    await until(() => place.lines('stalled').length > 0);
    disturb(place);
    rmSync(place.path('stalled'));
    await until(() => place.log().length === expected.length);
    expect([logged(place.log()), watcher.output.stderr]).toEqual([expected, expect.not.stringContaining('error')]);
  },
);
