import { readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { until, workplace } from '../support/command.js';
import { atr, history, plain } from '../support/files.js';

/** A and B each have three anomalies in 2024, at times that interleave. C has one count. */
function network() {
  const place = workplace();
  const latest = (station, times) => times.map((time) => [station, `2024-01-${time}`, 0]);
  const rows = [
    ...history('A'),
    ...latest('A', ['01T08:00', '01T08:30', '08T08:15']),
    ...history('B'),
    ...latest('B', ['01T08:15', '08T08:00', '08T08:30', '09T08:00']),
    ['=C', '2024-01-01T08:00', 5],
  ];
  place.write('counts.csv', plain(rows));
  return place;
}

const stationsIn = (log) => log.map((line) => line.split(/ +/)[1]).join('');

test('flat out, it goes station by station, and doing it again adds nothing', async () => {
  const { json, log } = network();
  const verdicts = { files: 1, history: 18, anomalies: 6, normal: 0, unscored: 2 };
  expect(await json('replay', 'counts.csv')).toMatchObject({
    ...verdicts,
    counts: 26,
    repeated: 0,
    corrected: 0,
    blank: 0,
    rejected: 0,
  });
  expect(await json('replay', 'counts.csv')).toMatchObject({ ...verdicts, counts: 0, repeated: 26 });
  expect(stationsIn(log())).toBe('AAABBB');
});

test('--speed streams all stations together in time order, to the same result', async () => {
  const [paced, flat] = [network(), network()];
  const { stdout } = await paced.run('replay', 'counts.csv', '--speed', '9000');
  await flat.json('replay', 'counts.csv');
  expect(stationsIn(paced.log())).toBe('ABABAB');
  expect(stdout.split('\n').filter((line) => line.includes(' expected '))).toEqual(paced.log());
  expect(await paced.json('report')).toEqual(await flat.json('report'));
});

test.each([
  ['SIGINT', 130],
  ['SIGKILL', 'SIGKILL'],
])('a slow stream holds back what is not yet due, and after %s the next writer finishes it', async (signal, code) => {
  const { start, json, log } = network();
  const replay = start(['replay', 'counts.csv', '--speed', '1']);
  await until(() => log().length > 0);
  expect(await json('tail')).toHaveLength(1);
  expect((await replay.stop(signal)).code).toBe(code);
  expect([(await json('tail')).length, log().length]).toEqual([6, 1]);
  await json('doctor');
  expect(log()).toHaveLength(6);
});

test.each([[[]], [['--speed', '9000']]])(
  '--into %j stores the history, and a watcher judges the stream',
  async (flags) => {
    const [split, whole] = [network(), network()];
    expect(await split.json('replay', 'counts.csv', '--into', 'inbox', ...flags)).toMatchObject({
      history: 18,
      anomalies: 0,
      streamed: 8,
    });
    expect(readdirSync(split.path('inbox'))[0]).toMatch(/^replay-2024-01-01T0\d00\.csv$/);
    expect(await split.json('watch', 'inbox', '--once')).toMatchObject({ counts: 8, anomalies: 6, unscored: 2 });
    await whole.json('replay', 'counts.csv');
    for (const command of ['report', 'stations']) expect(await split.json(command)).toEqual(await whole.json(command));
  },
);

test("--into keeps a station's point, street and place", async () => {
  const [split, whole] = [workplace(), workplace()];
  await split.json('replay', split.write('nyc.csv', atr([{}])), '--by-point', '--into', 'inbox');
  await split.json('watch', 'inbox', '--once');
  await whole.json('replay', whole.write('nyc.csv', atr([{}])), '--by-point');
  expect(await split.json('stations')).toEqual(await whole.json('stations'));
});

test.each([
  [['--top', '2'], ['A', 'B'], 1],
  [['--top', '1'], ['B'], 13],
  [['--station', 'a', '--station', '=C'], ['=C', 'A'], 13],
])('%j takes only %j', async (flags, ids, skipped) => {
  const { json } = network();
  expect(await json('replay', 'counts.csv', ...flags)).toMatchObject({ skipped });
  expect((await json('report')).map(({ station }) => station)).toEqual(ids);
});

test('files go in the order given, and those of a folder in path order', async () => {
  const { write, json } = workplace();
  for (const volume of [2, 3, 1]) write(`counts/${volume}.csv`, plain([['A', '2024-01-01T08:00', volume]]));
  await json('replay', 'counts');
  expect(await json('stations')).toMatchObject([{ volume: 3 }]);
  await json('replay', 'counts/2.csv', 'counts/1.csv');
  expect(await json('stations')).toMatchObject([{ volume: 1 }]);
});

test("--verbose shows the memo's hits and misses", async () => {
  expect((await network().run('replay', 'counts.csv', '--verbose')).stderr).toContain(
    'baseline memo: 3 hits, 3 misses',
  );
});

test("the machine's zone and locale change nothing", async () => {
  const outputs = [];
  for (const env of [{ TZ: 'UTC' }, { TZ: 'Pacific/Kiritimati', LANG: 'de_DE.UTF-8', LC_ALL: 'de_DE.UTF-8' }]) {
    const { start, log } = network();
    outputs.push([await start(['replay', 'counts.csv'], env).ended, log()]);
  }
  expect(outputs[1]).toEqual(outputs[0]);
});
