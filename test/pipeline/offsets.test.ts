import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { forget } from '../../src/app/forget.js';
import { formatTime, MAX_TIME, MIN_TIME } from '../../src/domain/time.js';
import { csv, plain } from '../support/files.js';
import { parquet } from '../support/packing.js';
import { read } from '../support/read.js';
import { scratch } from '../support/scratch.js';
import { state } from '../support/state.js';

const settings = { timezone: 'America/New_York' };
const file = (...times) =>
  plain(
    times.map((time) => ['A', time, 5]),
    60,
  );
const reach = ({ station }) => [station().first, station().last].map((time) => formatTime(time));

const CHANGES = [
  ['an offset to UTC', '2024-01-08T08:00-05:00', '2024-01-08T14:00Z'],
  ['UTC to an offset', '2024-01-08T13:00Z', '2024-01-08T09:00-05:00'],
  ['local time to UTC', '2024-01-08T08:00', '2024-01-08T14:00Z'],
  ['UTC to local time', '2024-01-08T13:00+00:00', '2024-01-08T09:00'],
  ['local time to seconds since 1970', '2024-01-08T08:00', '1704722400'],
  ['seconds since 1970 to local time', '1704718800', '2024-01-08T09:00'],
  ['one offset to the next, in January', '2024-01-08T08:00-05:00', '2024-01-08T10:00-04:00'],
  ['an offset of one hour to UTC', '2024-01-08T14:00+01:00', '2024-01-08T14:00Z'],
];

test.each(CHANGES)('a change from %s is refused, and --timezone settles it', async (_, first, second) => {
  const [apart, together, mixed] = [state(), state(), state()];
  await apart.ingest(file(first));
  await apart.watch(file(second));
  await together.watch([file(first), file(second)]);
  await mixed.ingest(file(first, second));
  for (const own of [apart, together, mixed]) expect(own.refusals()).toEqual([expect.stringContaining('--timezone')]);

  await apart.watch([], { settings });
  expect([apart.refusals(), reach(apart)]).toEqual([[], ['2024-01-08T08:00', '2024-01-08T09:00']]);
});

test.each([
  ['New York in spring', '2024-03-10T01:00-05:00', '2024-03-10T03:00-04:00'],
  ['London in spring', '2024-03-31T00:00Z', '2024-03-31T02:00+01:00', '2024-03-31T03:00'],
  ['Sydney over a year', '2023-01-09T08:00+11:00', '2023-07-03T08:00+10:00', '2024-01-08T08:00+11:00'],
  ['local time with and without its offset', '2024-01-08T08:00', '2024-01-08T09:00-05:00', '2024-01-08T10:00'],
  ['UTC in two spellings', '2024-01-08T13:00Z', '1704722400'],
])('%s is one clock', async (_, ...times) => {
  const own = state();
  for (const time of times) await own.ingest(file(time));
  expect(own.refusals()).toEqual([]);
});

test('a feed that stays in UTC when London goes on to summer time is refused', async () => {
  const own = state();
  await own.ingest(['2023-07-03T08:00+01:00', '2024-01-08T08:00Z', '2024-07-01T08:00Z'].map((time) => file(time)));
  expect(own.refusals()).toEqual([expect.stringContaining('2024-07-01')]);
});

test('each station has its own way, and a forgotten file has no say', async () => {
  const own = state();
  await own.ingest(
    plain(
      [
        ['A', '2024-01-08T08:00Z', 1],
        ['B', '2024-01-08T08:00', 1],
      ],
      60,
    ),
  );
  await own.run((session) => forget(session, '0000.csv'));
  await own.ingest(file('2024-01-08T09:00'));
  expect(own.refusals()).toEqual([]);
});

test('days that are stamped at their end begin at midnight once the zone is given', async () => {
  const own = state();
  await own.ingest(
    csv('station,end time,volume,minutes', ['A', '2024-03-10T05:00Z', 1, 1440], ['A', '2024-03-11T04:00Z', 2, 1440]),
  );
  await own.ingest([], { settings });
  expect(reach(own)).toEqual(['2024-03-09T00:00', '2024-03-10T00:00']);
});

test('a change of zone that fails half way leaves the old clock', async () => {
  const own = state();
  await own.ingest(
    plain(
      ['A', 'B'].map((id) => [id, '2024-01-08T13:00Z', 1]),
      60,
    ),
  );
  const { counts } = own.store;
  const [replace, before] = [counts.replace.bind(counts), counts.days(own.station().key, MIN_TIME, MAX_TIME)];
  counts.replace = (key, ...rest) =>
    key === own.station('B').key ? expect.unreachable('the disk is full') : replace(key, ...rest);
  await expect(own.ingest([], { settings })).rejects.toThrow('the disk is full');
  expect([own.store.settings.get().timezone, counts.days(own.station().key, MIN_TIME, MAX_TIME)]).toEqual([
    null,
    before,
  ]);
});

test('the zone does not change under another writer', async () => {
  const own = state();
  await own.ingest(file('2024-01-08T13:00Z'));
  await expect(own.run(() => own.ingest([], { settings }))).rejects.toThrow('Stop that first');
});

test('weather that was put on another clock must be ingested again', async () => {
  const own = state();
  const hours = Array.from({ length: 24 }, (_, hour) => [`2024-01-08T${String(hour).padStart(2, '0')}:00Z`, 3, 0]);
  const weather = csv('time,temperature (°C),precipitation (mm)', ...hours);
  await own.ingest([file('2024-01-08T13:00Z'), weather], { settings: { timezone: 'America/Toronto' } });
  await own.ingest([], { settings });
  await expect(own.ingest([], { settings: { timezone: 'America/Chicago' } })).rejects.toThrow(
    /0001.csv were put on another clock/,
  );
});

test('a state of version 1 keeps its zone while it holds files that may have had offsets', async () => {
  const folder = scratch();
  folder.write('state/atrwatch.db', gunzipSync(readFileSync(new URL('../states/v1/atrwatch.db.gz', import.meta.url))));
  const own = state(folder);
  const change = () => own.ingest([], { settings: { timezone: 'America/Chicago' } });
  await expect(change()).rejects.toThrow(/did not record which times were UTC.*files --forget/);
  expect(own.store.settings.get()).toMatchObject(settings);
});

test("Parquet's INT96 times are instants", async () => {
  // Nanoseconds of the day, then the Julian day of 8 January 2024.
  const time = Buffer.alloc(12);
  time.writeBigInt64LE(13n * 3600n * 10n ** 9n);
  time.writeInt32LE(2_460_318, 8);
  const schema = [
    { name: 'root', num_children: 2 },
    { name: 'timestamp', type: 'FIXED_LEN_BYTE_ARRAY', type_length: 12, repetition_type: 'REQUIRED' },
    { name: 'volume', type: 'INT32', repetition_type: 'REQUIRED' },
  ];
  // The writer has no INT96, so the type's number in the footer is changed from 7 to 3.
  const bytes = parquet(
    [
      ['timestamp', 'volume'],
      [time, 5],
    ],
    { schema, statistics: false },
  )
    .toString('latin1')
    .replaceAll('\x15\x0e', '\x15\x06');
  const { counts } = await read(Buffer.from(bytes, 'latin1'), { ...settings, interval: 60, station: 'A' });
  expect(counts).toEqual(['A 2024-01-08T08:00 60 5']);
});

test('counts of less than a minute are refused, and stray seconds are dropped', async () => {
  const times = ['00:00', '00:30', '01:00', '01:30', '02:00', '02:30', '03:00', '03:30', '04:00', '04:30'];
  await expect(
    read(
      plain(
        times.map((time, at) => ['A', `2024-01-08T08:${time}`, at]),
        1,
      ),
    ),
  ).rejects.toThrow('whole minutes');
  const rows = [
    ['A', '2024-01-08T08:00:02', 1],
    ['B', '2024-01-08T08:00:05', 2],
  ];
  expect((await read(plain(rows, 60))).counts).toEqual(['A 2024-01-08T08:00 60 1', 'B 2024-01-08T08:00 60 2']);
});
