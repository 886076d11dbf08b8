import { expect, test } from 'vitest';
import { formatTime, parseMoment } from '../../src/domain/time.js';
import { plain } from '../support/files.js';
import { read } from '../support/read.js';

/** Each station's counts begin so many minutes after a midnight. */
const spaced = (stations) =>
  [
    'station,timestamp,volume',
    ...Object.entries(stations).flatMap(([id, times]) =>
      times.map((time) => `${id},${formatTime(parseMoment('2024-01-08') + time)},1`),
    ),
  ].join('\n');

const every = (minutes, times, from = 0) => Array.from({ length: times }, (_, index) => from + index * minutes);
const intervals = async (text, options?) => (await read(text, options)).stations.map(({ minutes }) => minutes);
const stored = (minutes) => ({ storedInterval: () => minutes });

test('the commonest gap gives the interval, station by station, in any row order', async () => {
  expect(await intervals(spaced({ A: [45, 0, 15, 120, 30, 60], B: every(60, 6), C: every(1440, 6) }))).toEqual([
    15, 60, 1440,
  ]);
});

test('breaks between studies are not gaps', async () => {
  expect(await intervals(spaced({ A: [0, 15, 10_080, 10_095, 20_160, 20_175] }))).toEqual([15]);
});

test("a station with one row takes its file's interval", async () => {
  expect(await intervals(spaced({ A: every(5, 6), B: [0] }))).toEqual([5, 5]);
});

test('the stored interval decides where no volumes show a change, unless the rows are closer', async () => {
  expect(await intervals(spaced({ A: [0] }), stored(15))).toEqual([15]);
  expect(await intervals(spaced({ A: [0, 60, 120] }), stored(15))).toEqual([15]);
  expect(await intervals(spaced({ A: every(60, 24) }), stored(15))).toEqual([15]);
  expect(await intervals(spaced({ A: every(15, 24) }), stored(60))).toEqual([15]);
});

test.each([
  ['one row', [0], undefined],
  ['two rows', [0, 60], undefined],
  ['uneven rows', [0, 7, 19, 50, 61], undefined],
  ['rows too close for the stored interval', [0, 15], 60],
])('%s are refused, naming --interval', async (_, times, minutes) => {
  await expect(read(spaced({ A: times }), stored(minutes))).rejects.toThrow(/at A; give --interval/);
});

test('--interval beats the gaps, but not a length that the file states', async () => {
  expect(await intervals(spaced({ A: every(60, 24) }), { interval: 15 })).toEqual([15]);
  const { stations, warnings } = await read(plain([['A', '2024-01-08T08:00', 1]], 60), { interval: 15 });
  expect([stations[0].minutes, warnings]).toEqual([60, [expect.stringContaining('--interval does not apply')]]);
});

test.each([
  ['2024-01-08T23:45', '2024-01-09T00:00', 15],
  ['2024-01-08T08:00', '2024-01-08T08:59', 60],
  ['2024-01-08T23:30', '00:00', 30],
])('from %s to an end time of %s is %i minutes', async (start, end, minutes) => {
  expect(await intervals(`station,timestamp,end_time,volume\nA,${start},${end},1`)).toEqual([minutes]);
});

test('a stated length that does not divide a day is rejected', async () => {
  const { rejects } = await read(
    plain([
      ['A', '2024-01-08T08:00', 1],
      ['A', '2024-01-08T09:00', 1, 7],
    ]),
  );
  expect(rejects).toMatchObject([{ line: 3, reason: expect.stringContaining('divides a day') }]);
});
