import { existsSync } from 'node:fs';
import { parse } from 'csv-parse/sync';
import { describe, expect, test } from 'vitest';
import { workplace } from '../support/command.js';
import { atr, history, plain, stamps } from '../support/files.js';
import { deadMonday, pastWeeks } from '../support/serving.js';

/** One NYC street with 90, 100 and 110 on Mondays at 08:00, then 0, 100 and 130; and a station with no history. */
async function replayed() {
  const place = workplace();
  const rows = [
    ...[90, 100, 110].map((Vol, week) => ({ Yr: 2023, D: 2 + 7 * week, Vol })),
    ...[0, 100, 130].map((Vol, week) => ({ D: 1 + 7 * week, Vol })),
    { Direction: 'SB', street: '=cmd()\x1b[2J' },
  ];
  await place.json('replay', place.write('nyc.csv', atr(rows)));
  return place;
}

const NAME = 'EXAMPLE AVENUE, 1 Street to 2 Street';

describe('report', () => {
  test('has a row a station, with no percentage where nothing was judged', async () => {
    const { json } = await replayed();
    expect(await json('report')).toMatchObject([
      { station: '900001-NB', name: NAME, history: 3, anomalies: 2, normal: 1, unscored: 0, anomalyPercent: 200 / 3 },
      { station: '900001-SB', history: 0, anomalies: 0, normal: 0, unscored: 1, anomalyPercent: null },
    ]);
    expect(await json('report', '--top', '1')).toMatchObject([{ station: '900001-NB' }]);
  });

  test('--top takes those with most counts, history included, and the lower id in a tie', async () => {
    const { json, write } = workplace();
    const rowsOf = (id, ...lengths) =>
      lengths.flatMap((length, year) => stamps(length, 15, `${2023 + year}-01-09T00:00`).map((time) => [id, time, 5]));
    const rows = [...rowsOf('D', 2, 2), ...rowsOf('C', 4, 1), ...rowsOf('B', 0, 4), ...rowsOf('A', 0, 3)];
    await json('replay', write('counts.csv', plain(rows)));
    for (const period of [[], ['--since', '2023']])
      expect(await json('report', '--top', '2', ...period)).toMatchObject([{ station: 'C' }, { station: 'B' }]);
  });

  test('of one station gives its worst anomalies, and a slot its history, band and histogram', async () => {
    const { json, run } = await replayed();
    const report = await json('report', 'example', 'nb', '--slot', 'Mon 8:00');
    expect(report).toMatchObject({ station: '900001-NB', anomalies: 2, worst: [{ volume: 0 }, { volume: 130 }] });
    const [slot] = report.slots;
    expect(slot).toMatchObject({ slot: 'Mon 08:00', samples: 3, mean: 100, stddev: 10, low: 80, high: 120 });
    expect(slot.history.map(({ volume }) => volume)).toEqual([90, 100, 110]);
    expect(slot.judged.map(({ verdict }) => verdict)).toEqual(['anomaly', 'normal', 'anomaly']);
    expect(slot.histogram.filter((bin) => bin.history + bin.judged > 0)).toEqual([
      { from: 0, to: 19, history: 0, judged: 1 },
      { from: 80, to: 99, history: 1, judged: 0 },
      { from: 100, to: 119, history: 2, judged: 1 },
      { from: 120, to: 139, history: 0, judged: 1 },
    ]);
    expect((await run('report', '900001-NB', '--slot', 'Mon 8:00')).stdout).toMatch(
      /Normal is 80\.0 to 120\.0.*100–119 ┃ ██░/s,
    );
    expect((await run('report', '900001-NB', '--slot', 'Tue 8:00')).stdout).toContain(
      'No count at this station begins on Tue 08:00',
    );
  });

  test('says why counts are unscored, and what to do', async () => {
    const { stdout } = await (await replayed()).run('report', '900001-SB');
    expect(stdout.replaceAll('\n', ' ')).toMatch(/unscored.*no history before 2024-01-01.*--from/);
  });

  test('of many stations shows those with most anomalies, and how to see the rest', async () => {
    const { write, run, json } = workplace();
    const quiet = Array.from({ length: 300 }, (_, index) => [`quiet${index}`, '2024-01-01T08:00', 1]);
    await json('replay', write('many.csv', plain([...quiet, ...history('zulu'), ['zulu', '2024-01-01T08:00', 0]])));
    const lines = (await run('report')).stdout.split('\n');
    expect(lines.length).toBeLessThan(40);
    expect(lines.join('\n')).toMatch(/^No incidents\.\n\nstation .*\nzulu/);
    expect(lines.join('\n')).toMatch(/of 301 stations.*report --all/s);
    expect((await run('report', '--all')).stdout.match(/^quiet/gm)).toHaveLength(300);
    expect((await run('stations')).stdout.split('\n').length).toBeLessThan(50);
    expect(await json('report')).toHaveLength(301);
  });

  test('--out writes the format of its extension', async () => {
    const { run, lines } = await replayed();
    await run('report', '--out', 'out.csv');
    expect(`${lines('out.csv').join('\n')}\n`).toBe((await run('report', '--format', 'csv')).stdout);
    expect(lines('out.csv')).toHaveLength(3);
  });
});

test('tail gives the latest anomalies, oldest first', async () => {
  const { json } = await replayed();
  const high = {
    station: '900001-NB',
    timestamp: '2024-01-15T08:00',
    volume: 130,
    mean: 100,
    stddev: 10,
    samples: 3,
    z: 3,
    side: 'high',
  };
  expect(await json('tail', '--all')).toMatchObject([{ volume: 0, z: -10, side: 'low' }, high]);
  expect(await json('tail', '-n', '1')).toMatchObject([high]);
  expect(await json('tail', '--since', '2024-01-15T08:00')).toMatchObject([high]);
  expect(await json('tail', '--station', '900001-SB')).toEqual([]);
});

test('stations finds by words, and gives totals and place', async () => {
  expect(await (await replayed()).json('stations', 'example')).toEqual([
    {
      station: '900001-NB',
      name: NAME,
      counts: 6,
      volume: 530,
      first: '2023-01-02T08:00',
      last: '2024-01-15T08:00',
      cutoff: '2024-01-01T00:00',
      lon: expect.closeTo(-73.754538, 6),
      lat: expect.closeTo(40.714779, 6),
      area: 'Queens',
    },
  ]);
});

test.each(['report', 'stations', 'tail', 'files'])('%s gives the same rows in every format', async (command) => {
  const { run, json } = await replayed();
  const rows = await json(command);
  const as = async (format) => (await run(command, '--format', format)).stdout;
  expect(
    (await as('jsonl'))
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line)),
  ).toEqual(rows);
  const asText = (row) =>
    Object.fromEntries(Object.entries(row).map(([name, value]) => [name, String(value ?? '').replace(/^=/, "'=")]));
  expect(parse(await as('csv'), { columns: true })).toEqual(rows.map(asText));
  expect(await as('table')).not.toContain('\x1b');
});

test('with no state, a list is empty, says why, and makes no folder', async () => {
  const { run, path } = workplace();
  expect(await run('report', '--format', 'json')).toEqual({
    code: 0,
    stdout: '[]\n',
    stderr: expect.stringContaining('No counts are stored'),
  });
  expect(existsSync(path('state'))).toBe(false);
});

test('a closed pipe ends a command quietly', async () => {
  const { start } = await replayed();
  const { child, ended } = start(['tail', '--all']);
  child.stdout.destroy();
  expect(await ended).toMatchObject({ code: 0, stderr: '' });
});

test("a station's report mentions the faults in its history, and words name it to tail and incidents", async () => {
  const { run, json, write } = workplace();
  await json('ingest', write('old.csv', pastWeeks('A')), write('dead.csv', deadMonday('A')));
  const past = await json('incidents', '--all');
  expect(past.map(({ kind }) => kind)).toContain('dead');
  expect((await run('report', 'A')).stdout).toContain(`No incidents to show. In its history: ${past.length}.`);
  await json('replay', 'dead.csv', write('other.csv', pastWeeks('FDR')), '--from', '2024-02-05');
  const named = await Promise.all([
    json('incidents', 'a'),
    json('incidents', 'fdr'),
    json('tail', 'a', '-n', '1'),
    json('tail', 'fdr'),
  ]);
  expect(named.map(({ length }) => length > 0)).toEqual([true, false, true, false]);
  expect(await json('incidents', named[0][0].id.slice(0, 4))).toEqual([named[0][0]]);
});
