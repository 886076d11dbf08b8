import fc from 'fast-check';
import { parquetReadObjects } from 'hyparquet';
import { describe, expect, test } from 'vitest';
import { csvLine } from '../../src/util/csv.js';
import { csvRows, exported, pick, rowsOf, series } from '../analytics/export/support.js';
import { atr, plain, stamps } from '../support/files.js';
import { EFFORT } from '../support/outside.js';
import { state } from '../support/state.js';

const READABLE = ['csv', 'json', 'jsonl', 'parquet'];
const countsIn = async (store) => pick(await rowsOf(store), 'station', 'timestamp', 'minutes', 'volume', 'name');
const parquetRows = (bytes) => parquetReadObjects({ file: new Uint8Array(bytes).buffer });

async function readBack(bytes) {
  const { store, ingest } = state();
  await ingest([bytes]);
  return store;
}

describe('an export that is ingested into a new state', () => {
  const text = fc.constantFrom('A', '007', '1-NB', '=cmd()', "'+1", '-5', 'a,"b";c', '<script>', 'Straße 1', '2024');
  const station = fc.record({
    id: text,
    name: text,
    minutes: fc.constantFrom(5, 15, 60, 1440),
    from: fc.constantFrom('2023-12-31T00:00', '2024-02-29T23:30'),
    volumes: fc.array(fc.oneof(fc.nat(300), fc.constantFrom(0, 70_000, '')), { minLength: 1, maxLength: 30 }),
  });

  test.each(READABLE)('gives the same counts from %s', (format) =>
    fc.assert(
      fc.asyncProperty(fc.array(station, { minLength: 1, maxLength: 4 }), async (stations) => {
        const lines = stations.flatMap(({ id, name, minutes, from, volumes }) =>
          stamps(volumes.length + 1, minutes, from).map((time, at) =>
            csvLine([id, time, minutes, volumes[at] ?? 1, name]),
          ),
        );
        const store = await readBack(`station,timestamp,minutes,volume,name\n${lines.join('\n')}\n`);
        const counts = await countsIn(store);
        expect(counts).not.toEqual([]);
        expect(await countsIn(await readBack((await exported(store, { format })).bytes))).toEqual(counts);
      }),
      { seed: 7, numRuns: 8 * EFFORT },
    ),
  );

  test.each(READABLE)('never takes an estimate in %s for a count', async (format) => {
    const store = await readBack(plain(series(24 * 14, 60, (at) => (at % 50 === 30 ? undefined : 10 + (at % 3)))));
    const { bytes, stats } = await exported(store, { format, fill: true });
    expect(stats.estimates).toBe(7);
    expect(await countsIn(await readBack(bytes))).toEqual(await countsIn(store));
  });
});

describe('a street with a dangerous name', () => {
  const NAME = '=cmd()</script><script>';
  const named = () => readBack(atr([{ street: NAME, fromSt: '', toSt: '' }]));

  test('is no formula in CSV', async () => {
    expect(csvRows((await exported(await named(), { format: 'csv' })).text)[0].name).toBe(`'${NAME}`);
  });

  test.each(['json', 'jsonl', 'geojson'])('is no tag in %s, and reads as itself', async (format) => {
    const { text } = await exported(await named(), { format });
    expect(text).not.toContain('<');
    expect(JSON.stringify(JSON.parse(text))).toContain(`"name":"${NAME}"`);
  });

  test('is itself in Parquet', async () => {
    expect((await parquetRows((await exported(await named(), { format: 'parquet' })).bytes))[0].name).toBe(NAME);
  });
});

test('Parquet of several row groups holds every row, with times unshifted', async () => {
  const store = await readBack(plain(series(40_000, 15, (at) => at)));
  const rows = await parquetRows((await exported(store, { format: 'parquet' })).bytes);
  expect(rows.map(({ volume }) => volume).join()).toBe([...Array(40_000).keys()].join());
  expect(rows[1].timestamp.toISOString()).toBe('2024-01-01T00:15:00.000Z');
});

test('GeoJSON puts longitude first, and keeps a station that has no place', async () => {
  const { store, ingest } = state();
  await ingest([atr([{}]), plain([['A', '2024-01-01T00:00', 1]])]);
  const { features } = JSON.parse((await exported(store, { format: 'geojson' })).text);
  expect(pick(features, 'id', 'geometry')).toEqual([
    ['900001-NB', { type: 'Point', coordinates: [expect.closeTo(-73.754538, 5), expect.closeTo(40.714779, 5)] }],
    ['A', null],
  ]);
});

describe('TMG records', () => {
  const day = (station) => series(95, 15, (at) => Math.floor(at / 4), { station, from: '2024-01-07T00:00' });

  test('have 143 characters, with an hour that is not whole left blank', async () => {
    const store = await readBack(plain(day('345-SB')));
    const { text, bytes } = await exported(store, { format: 'tmg', fips: '36', functionalClass: '3U' });
    const hours = Array.from({ length: 23 }, (_, hour) => String(4 * hour).padStart(5, '0'));
    expect(text).toBe(`3363U00034550202401071${hours.join('')}     0\n`);
    expect(text).toHaveLength(144);

    const again = await readBack(bytes);
    expect(pick(await rowsOf(again), 'station', 'volume')).toEqual(hours.map((hour) => ['36-000345-SB', Number(hour)]));
    expect((await exported(again, { format: 'tmg', functionalClass: '3U' })).text).toBe(text);
  });

  test('have pipes where an id is too long', async () => {
    const { text, bytes } = await exported(await readBack(plain(day('9001234-EB'))), { format: 'tmg', fips: '36' });
    expect(text).toMatch(/^3\|36\|\|9001234\|3\|0\|2024\|01\|07\|1\|00000\|00004\|/);
    expect(await rowsOf(await readBack(bytes))).toHaveLength(23);
  });

  test('leave out, and report, stations that they cannot tell apart or name', async () => {
    const store = await readBack(plain(['1-NB', '01-NB', '2-NB', 'elm'].flatMap(day)));
    const { text, warnings } = await exported(store, { format: 'tmg', fips: '36' });
    expect(text.match(/^.{11}/gm)).toEqual(['336  000002']);
    expect(warnings).toEqual([expect.stringContaining('"01-NB", "1-NB", "elm"')]);
  });
});
