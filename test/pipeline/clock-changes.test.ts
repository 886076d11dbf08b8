import { expect, test } from 'vitest';
import { formatTime, MAX_TIME, MIN_TIME } from '../../src/domain/time.js';
import { summaryOf } from '../../src/render/summary.js';
import { csv, plain } from '../support/files.js';
import { read } from '../support/read.js';
import { state } from '../support/state.js';

const timezone = 'America/New_York';
const settings = { timezone };
const hourly = (date, ...rows) =>
  plain(
    rows.map(([time, volume]) => ['A', `${date}T${time}`, volume]),
    60,
  );
const autumn = (...rows) => hourly('2023-11-05', ...rows);

function held({ store, station }) {
  const [day] = store.counts.days(station().key, MIN_TIME, MAX_TIME);
  const second = store.files.secondPassesOf(store.files.finishedIds());
  return [
    ...day.volumes.subarray(0, 3),
    ...second.map(({ start, volume }) => `${formatTime(start).slice(11)} ${volume}`),
  ];
}

test.each([
  ['in order', autumn(['00:00', 1], ['01:00', 2], ['01:00', 3], ['02:00', 4])],
  ['backwards', autumn(['02:00', 4], ['01:00', 3], ['01:00', 2], ['00:00', 1])],
  ['shuffled, with offsets', autumn(['01:00-05:00', 3], ['00:00-04:00', 1], ['02:00-05:00', 4], ['01:00-04:00', 2])],
  ['in UTC', autumn(['06:00Z', 3], ['04:00Z', 1], ['05:00Z', 2], ['07:00Z', 4])],
  ['a file an hour', [autumn(['00:00', 1]), autumn(['01:00', 2]), autumn(['01:00', 3]), autumn(['02:00', 4])]],
  [
    'a file an hour, with offsets and late',
    [autumn(['06:00Z', 3]), autumn(['04:00Z', 1], ['05:00Z', 2], ['07:00Z', 4])],
  ],
  [
    'with end times',
    csv(
      'station,start,end,volume',
      ...[
        ['00', '01', 1],
        ['01', '01', 2],
        ['01', '02', 3],
        ['02', '03', 4],
      ].map(([from, until, volume]) => ['A', `2023-11-05T${from}:00`, `2023-11-05T${until}:00`, volume]),
    ),
  ],
  [
    'stamped at the end',
    csv(
      'station,end time,volume,minutes',
      ...[
        ['01', 1],
        ['01', 2],
        ['02', 3],
        ['03', 4],
      ].map(([hour, volume]) => ['A', `2023-11-05T${hour}:00`, volume, 60]),
    ),
  ],
])('the repeated hour, %s: the first pass is stored, and the second is kept and is no correction', async (_, files) => {
  const own = state();
  expect(summaryOf(await own.ingest(files, { settings }))).toMatchObject({
    counts: 3,
    repeated: 1,
    secondPass: 1,
    corrected: 0,
    rejected: 0,
  });
  expect(held(own)).toEqual([1, 2, 4, '01:00 3']);
});

test('a file that covers more than the repeated hour still corrects it', async () => {
  const own = state();
  const outcome = await own.ingest([autumn(['00:00', 1], ['01:00', 2]), autumn(['00:00', 1], ['01:00', 9])], {
    settings,
  });
  expect([summaryOf(outcome).corrected, held(own)]).toEqual([1, [1, 9, -1]]);
});

const [summer, winter] = [
  autumn(['00:00-04:00', 1], ['01:00-04:00', 2]),
  autumn(['01:00-05:00', 3], ['02:00-05:00', 4]),
];
const shuffled = [
  ['01:00-05:00', 3],
  ['00:00-04:00', 1],
  ['02:00-05:00', 4],
  ['01:00-04:00', 2],
];

test.each([
  ['in one file', autumn(...shuffled)],
  [
    'on one line of JSON',
    JSON.stringify(
      shuffled.map(([time, volume]) => ({ station: 'A', timestamp: `2023-11-05T${time}`, minutes: 60, volume })),
    ),
  ],
  ['in two files', [summer, winter]],
  ['in two files, the later first', [winter, summer]],
  [
    'stamped at the end',
    csv(
      'station,end time,volume,minutes',
      ...['01:00-04:00', '01:00-05:00', '02:00-05:00', '03:00-05:00'].map((time, at) => [
        'A',
        `2023-11-05T${time}`,
        at + 1,
        60,
      ]),
    ),
  ],
])('without --timezone, offsets tell the two passes apart %s', async (_, files) => {
  const own = state();
  expect(summaryOf(await own.ingest(files))).toMatchObject({ counts: 3, repeated: 1, secondPass: 1, corrected: 0 });
  expect(held(own)).toEqual([1, 2, 4, '01:00 3']);
});

test('without --timezone, the same instant is still corrected', async () => {
  const own = state();
  await own.ingest([summer, winter]);
  expect(summaryOf(await own.ingest(autumn(['01:00-04:00', 9])))).toMatchObject({ corrected: 1, secondPass: 0 });
  expect(held(own)).toEqual([1, 9, 4, '01:00 3']);
});

test.each([null, timezone])('the scanner keeps both passes, with the zone %s', async (zone) => {
  const rows = Array.from({ length: 200 }, (_, at) =>
    shuffled.map(([time, volume]) => [`S${at % 50}`, `2023-11-05T${time}`, volume]),
  ).flat();
  const { stations, counts } = await read(plain(rows, 60), { timezone: zone });
  expect(new Set(counts.map((count) => count.slice(-10)))).toEqual(new Set(['00:00 60 1', '01:00 60 2', '02:00 60 4']));
  expect(stations.flatMap(({ days }) => days().corrections)).toEqual([]);
  for (const { days } of stations) expect(new Set(days().secondPass.map(({ volume }) => volume))).toEqual(new Set([3]));
});

test('without --timezone or offsets, the later of the two passes is stored', async () => {
  expect(summaryOf(await state().ingest(autumn(['01:00', 2], ['01:00', 3])))).toMatchObject({ corrected: 1 });
});

test.each(['', 0])('%j for the skipped hour is neither a count nor missing', async (filler) => {
  const text = hourly('2023-03-12', ['01:00', 1], ['02:00', filler], ['03:00', 3], ['04:00', '']);
  expect(await read(text, { timezone })).toMatchObject({ counts: { length: 2 }, blank: 1, warnings: [] });
});

test('traffic in the skipped hour is kept, with a warning', async () => {
  const file = await read(hourly('2023-03-12', ['02:00', 5]), { timezone });
  expect(file).toMatchObject({
    counts: ['A 2023-03-12T02:00 60 5'],
    warnings: [expect.stringContaining('line 2 has traffic')],
  });
});

test.each([
  ['2023-03-12T01:45', '2023-03-12T03:00', timezone],
  ['2023-03-12T01:45-05:00', '2023-03-12T03:00-04:00', null],
  ['2023-11-05T01:45-04:00', '2023-11-05T01:00-05:00', timezone],
  ['2023-11-05T01:45', '01:00', timezone],
])('from %s to %s is a quarter of an hour', async (start, end, timezone) => {
  const { stations } = await read(csv('station,start,end,volume', ['A', start, end, 1]), { timezone });
  expect(stations[0].minutes).toBe(15);
});
