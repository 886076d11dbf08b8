import { describe, expect, test } from 'vitest';
import { history, plain } from '../../support/files.js';
import { state } from '../../support/state.js';
import { exported, pick, rowsOf, series } from './support.js';

const JUDGED = [
  ['A', '2024-01-08T08:00', 120],
  ['A', '2024-01-08T08:15', 121],
  ['A', '2024-01-08T08:45', 5],
];

describe('counts', () => {
  test('each has its verdict, and the band that it was judged against', async () => {
    const { store, replay } = state();
    await replay(plain([...history(), ...JUDGED]));
    expect(pick((await rowsOf(store)).slice(8), 'timestamp', 'volume', 'verdict', 'mean', 'stddev', 'samples')).toEqual(
      [
        ['2023-01-16T08:30', 110, 'history', null, null, null],
        ['2024-01-08T08:00', 120, 'normal', 100, 10, 3],
        ['2024-01-08T08:15', 121, 'anomaly', 100, 10, 3],
        ['2024-01-08T08:45', 5, 'unscored', null, null, null],
      ],
    );
  });

  test('a later year is judged against the years before it', async () => {
    const { store, replay } = state();
    await replay(plain([...history(), JUDGED[0], ['A', '2025-01-06T08:00', 105]]), { from: '2024' });
    expect(pick(await rowsOf(store, { since: '2024' }), 'mean', 'samples')).toEqual([
      [100, 3],
      [105, 4],
    ]);
  });

  test('a period includes its start and not its end', async () => {
    const { store, replay } = state();
    await replay(plain([...history(), ...JUDGED]));
    const rows = await rowsOf(store, { since: '2024-01-08T08:15', until: '2024-01-08T08:45' });
    expect(pick(rows, 'volume', 'verdict')).toEqual([[121, 'anomaly']]);
  });

  test("under --resample a count has its sum's verdict, and no band of its own", async () => {
    const { store, replay } = state();
    const hour = (date, volume) => series(4, 15, () => volume, { from: `${date}T08:00` });
    const rows = [...hour('2023-01-02', 9), ...hour('2023-01-09', 11), ...hour('2024-01-08', 50)];
    await replay(plain(rows), { settings: { resample: 60 } });
    expect(pick(await rowsOf(store, { since: '2024' }), 'verdict', 'mean')).toEqual(Array(4).fill(['anomaly', null]));
  });
});

describe('sums', () => {
  test('an hour is judged against the sums of its history', async () => {
    const { store, replay } = state();
    const hour = (date, volume) => series(4, 15, () => volume, { from: `${date}T08:00` });
    const weeks = { '2023-01-02': 9, '2023-01-09': 10, '2023-01-16': 11, '2024-01-08': 12, '2024-01-15': 13 };
    await replay(plain(Object.entries(weeks).flatMap(([date, volume]) => hour(date, volume))));
    expect(pick((await rowsOf(store, { per: 'hour' })).slice(2), 'volume', 'verdict', 'mean', 'stddev')).toEqual([
      [44, 'history', null, null],
      [48, 'normal', 40, 4],
      [52, 'anomaly', 40, 4],
    ]);
  });

  test('a day that is not whole has no volume, and says what was counted', async () => {
    const { store, ingest } = state();
    await ingest(plain(series(47, 60, () => 10)));
    expect(pick(await rowsOf(store, { per: 'day' }), 'minutes', 'volume', 'countedMinutes', 'countedVolume')).toEqual([
      [1440, 240, 1440, 240],
      [1440, null, 1380, 230],
    ]);
  });

  test('time held at two interval lengths counts once', async () => {
    const { store, ingest } = state();
    await ingest([plain(series(13, 60, () => 100)), plain(series(48, 15, () => 1, { from: '2024-01-01T12:00' }))]);
    expect(pick(await rowsOf(store, { per: 'day' }), 'volume')).toEqual([[13 * 100 + 11 * 4]]);
  });

  test('the day on which the clocks go forward is whole with 23 hours, and is not filled', async () => {
    const { store, ingest } = state();
    const rows = series(72, 60, (at) => (at === 26 ? undefined : 10), { from: '2024-03-09T00:00' });
    await ingest(plain(rows), { settings: { timezone: 'America/New_York' } });
    expect(pick(await rowsOf(store, { per: 'day', fill: true }), 'volume', 'estimated')).toEqual([
      [240, false],
      [230, false],
      [240, false],
    ]);
  });

  test('counts that run over the hour are reported, and never split', async () => {
    const { store, ingest } = state();
    await ingest(plain(series(3, 60, () => 10, { from: '2024-01-01T08:30' })));
    const { text, stats } = await exported(store, { format: 'json', per: 'hour' });
    expect([JSON.parse(text), stats.straddling]).toEqual([[], 3]);
  });
});

describe('--fill', () => {
  const WEEK = 7 * 24;
  const usual = (at) => 1000 + 100 * (at % 24);
  const estimates = async (store, request) =>
    pick(
      (await rowsOf(store, { fill: true, ...request })).filter((row) => row.estimated),
      'timestamp',
      'volume',
      'verdict',
    );

  test('marks each estimate, and the sum that holds one', async () => {
    const { store, ingest } = state();
    await ingest(plain(series(4 * WEEK, 60, (at) => (at === WEEK + 8 ? undefined : usual(at)))));
    expect(await estimates(store)).toEqual([['2024-01-08T08:00', 1800, 'estimated']]);
    expect(await estimates(store, { per: 'day' })).toEqual([['2024-01-08T00:00', 51_600, 'estimated']]);
  });

  test('follows the counts around the gap, whatever period is asked for', async () => {
    const { store, ingest } = state();
    const volumeAt = (at) => (at === 2 * WEEK + 8 ? undefined : usual(at) / (Math.floor(at / 24) === 14 ? 2 : 1));
    await ingest(plain(series(5 * WEEK, 60, volumeAt)));
    const [estimate] = await estimates(store);
    expect(estimate[1]).toBeGreaterThan(900);
    expect(estimate[1]).toBeLessThan(1100);
    expect(await estimates(store, { since: '2024-01-15T08:00', until: '2024-01-15T09:00' })).toEqual([estimate]);
  });

  test('leaves a gap of more than a week, and one with no like day', async () => {
    const { store, ingest } = state();
    const long = series(4 * WEEK, 60, (at) => (at >= WEEK && at <= 2 * WEEK ? undefined : 10));
    await ingest(plain([...long, ...series(3, 60, (at) => (at === 1 ? undefined : 10), { station: 'B' })]));
    const { stats } = await exported(store, { format: 'csv', fill: true });
    expect(stats).toMatchObject({ estimates: 0, longGaps: 1, unknownGaps: 1 });
  });
});
