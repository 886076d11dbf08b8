import { describe, expect, test } from 'vitest';
import { reportFields } from '../../../src/app/report.js';
import { basisSentence } from '../../../src/render/key-figures.js';
import { stationObject } from '../../../src/render/report-rows.js';
import { rowOf } from '../../../src/render/rows.js';
import { plain } from '../../support/files.js';
import { state } from '../../support/state.js';
import { after, street, upTo } from '../../support/traffic.js';
import { day, days, flat, reported, reportOn } from './support.js';

const near = (value) => expect.closeTo(value, 6);
const total = (rows) => rows.reduce((sum, [, , volume]) => sum + volume, 0);

/** The rows of `street`, with their interval, in `[since, until)`. 1 January 2024 was a Monday. */
const count = (since, until, { minutes = 60, ...rest } = {}) =>
  upTo(after(street({ from: since.slice(0, 10), days: 12, minutes, ...rest }), since), until).map((row) => [
    ...row,
    minutes,
  ]);

describe("a short count's ADT", () => {
  test.each([
    ['noon to noon', '2024-01-02T12:00', '2024-01-03T12:00', 60, 1],
    ['48 hours from 10:00', '2024-01-02T10:00', '2024-01-04T10:00', 60, 2],
    ['24 hours from 10:15', '2024-01-02T10:15', '2024-01-03T10:15', 15, 1],
    ['Friday to Monday', '2024-01-05T14:00', '2024-01-08T14:00', 120, 3],
    ['a week from Wednesday', '2024-01-03T09:35', '2024-01-10T09:35', 5, 7],
  ])('uses all the hours of %s', async (_, since, until, minutes, length) => {
    const rows = count(since, until, { minutes });
    expect((await reported(rows)).figures.adt).toEqual(near(total(rows) / length));
  });

  test('from noon to noon comes with peaks, a profile and a split', async () => {
    const [north, south] = ['X-NB', 'X-SB'].map((id) =>
      count('2024-01-02T12:15', '2024-01-03T12:15', { id, minutes: 15 }),
    );
    const { figures, profile, days: all } = await reported([...north, ...south], { id: 'X-NB' });
    expect(figures).toMatchObject({
      weekdayAdt: near(total(north)),
      weekendAdt: null,
      amPeak: { start: expect.stringMatching(/^07/), days: 1 },
      split: { twoWayAdt: near(total(north) + total(south)) },
    });
    expect(profile.weekday.reduce((sum, volume) => sum + volume)).toEqual(near(total(north)));
    expect(all).toMatchObject(Array(2).fill({ usable: false, averaged: true }));
    expect(basisSentence(figures)).toMatch(/^2 partial days from 2024-01-02 to 2024-01-03\. No AADT/);
  });

  test('is not given where some time of day was never counted', async () => {
    const { figures } = await reported(count('2024-01-02T12:00', '2024-01-03T11:00'));
    expect(figures).toMatchObject({ adt: null, amPeak: null });
  });

  test('weighs each weekday once', async () => {
    const { figures } = await reported(days('2024-01-06', 9, (weekday) => flat(weekday < 5 ? 100 : 50)));
    expect(figures.adt).toEqual(near((24 * (5 * 100 + 2 * 50)) / 7));
  });
});

describe('zeros', () => {
  const padded = (rows, from, until) => rows.map((row) => (row[1] < from || row[1] >= until ? row.with(2, 0) : row));

  test('that pad each count are in no figure, though they stay stored', async () => {
    const spans = [
      ['2023-03-06', '2023-03-07T11:00', '2023-03-09T11:00', '2023-03-11'],
      ['2024-03-04', '2024-03-05T03:00', '2024-03-07T21:00', '2024-03-08'],
    ];
    const rows = spans.flatMap(([since, laid, lifted, until]) => padded(count(since, until), laid, lifted));
    const [report, bare] = [await reported(rows), await reported(rows.filter(([, , volume]) => volume > 0))];
    expect(report.counts).toBe(rows.length);
    expect([report.years, report.days, report.profile]).toEqual([bare.years, bare.days, bare.profile]);
    expect((await reported(rows, { since: '2023-03-10', until: '2023-03-11' })).figures.adt).toBeNull();
  });

  const path = (weekday) => flat(0).map((_, hour) => (hour >= (weekday < 5 ? 7 : 10) && hour < 19 ? 60 : 0));

  test.each([1, 2, 7, 35])('of a path that is empty at night leave all its %i days usable', async (length) => {
    const { figures } = await reported(days('2024-01-01', length, path));
    expect(figures.days).toMatchObject({ usable: length, zeros: 0 });
    expect(figures.adt).toEqual(near(length < 7 ? 720 : (5 * 720 + 2 * 540) / 7));
  });

  test("that run through such a path's day still keep it out", async () => {
    const volumes = (weekday, _, date) => (date === '2024-01-10' ? path(weekday).fill(0, 12) : path(weekday));
    const { days: all } = await reported(days('2024-01-01', 21, volumes));
    expect(all.filter(({ usable }) => !usable).map(({ date }) => date)).toEqual(['2024-01-10', '2024-01-11']);
  });
});

test.each([
  ['whole at both lengths', flat(100), flat(25, {}, 96), 2400],
  [
    'half at each, with hours in common',
    [...flat(100, {}, 14), ...flat(null, {}, 10)],
    [...flat(null, {}, 41), ...flat(25, {}, 55)],
    2400,
  ],
  ['as a daily total too', [2400], flat(25, {}, 96), 2400],
])('a day held %s has its vehicles counted once', async (_, long, short, volume) => {
  const rows = [...day('2024-01-01', long), ...day('2024-01-01', short), ...day('2024-01-02', flat(1))];
  expect(await reported(rows)).toMatchObject({ volume: volume + 24, days: [{ volume }, { volume: 24 }] });
  expect((await reported(rows, { until: '2024-01-02' })).volume).toBe(volume);
});

test.each([
  ['months', days('2023-03-06', 14, () => flat(100)), days('2024-03-04', 7, () => flat(110))],
  ['weekdays', days('2023-03-06', 7, () => flat(100)), days('2024-05-07', 2, () => flat(110)).slice(12, 36)],
  ['workdays', days('2023-03-07', 1, () => flat(100)), days('2024-05-09', 1, () => flat(110))],
])("the list and the station's own report give one change, by %s", async (basis, before, now) => {
  const { ingest, store } = state();
  await ingest(plain([...days('2019-03-04', 7, () => flat(500)), ...before, ...now]), {
    settings: { detectors: ['sigma'] },
  });
  const change = { changePercent: near(10), dailyVolume: near(2640), earlierDailyVolume: near(2400) };
  expect(rowOf(reportFields(store), store.stations.byId('A'))).toMatchObject(change);
  expect(stationObject(reportOn(store))).toMatchObject({
    ...change,
    figures: { change: { percent: near(10), basis } },
  });
});
