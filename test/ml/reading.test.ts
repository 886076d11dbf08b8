import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseIsoOffset, parseIsoTime, parsePlainNumber } from '../../src/formats/records/cell-format.js';
import { readRows } from '../../src/formats/records/record-table.js';
import { textTable } from '../../src/formats/tables/text-table.js';
import { TimeReader } from '../../src/formats/values/time.js';
import { bytesOf, read } from './jams.js';

const numbers = (text, hints = {}) =>
  read(text, ['lanes', 'Speed (mph)'], (it) => it.numbers('Speed (mph)'), { hints });
const times = (text, changes = {}) =>
  read(`start\n${text}\n`, ['start'], (it) => it.times('start').wall, changes).then(({ values }) =>
    values.map((time) => new Date(time * 60_000).toISOString().slice(0, 10)),
  );

test.each([
  ['plain', 'lanes,Speed (mph)\n1,1234.5\n2,-3\n3,\n'],
  ['other headings, under a title', 'Jams\n\nSPEED_MPH,Lanes\r\n"1,234.5",1\r\n(3),2\r\nn/a,3'],
  ['decimal commas', 'lanes;Speed (mph)\n1;1.234,5\n2;3-\n3;-\n'],
  ['joined files', 'lanes,Speed (mph)\n1, $1234.50\n\nlanes,Speed (mph)\n2,−3%\n3,NULL\n'],
  ['a cell over two lines', 'lanes,Speed (mph),note\n1,1.2345e3,"a\nb"\n2,-3,""""\n3,,\n'],
  ['JSON', '[{"lanes":1,"Speed (mph)":1234.5},{"lanes":2,"Speed (mph)":"-3"},{"lanes":3}]'],
  ['gzip', gzipSync('lanes\tSpeed (mph)\n1\t1234.5\n2\t-3\n3\t\n')],
])('the same numbers come from %s', async (_, text) => {
  expect(await numbers(text)).toEqual({ values: [1234.5, -3, Number.NaN], warnings: [] });
});

test('a number that could be thousands or a fraction needs --decimal', async () => {
  const text = 'lanes;Speed (mph)\n1;1,250\n';
  await expect(numbers(text)).rejects.toThrow(/line 2: 1,250 could be .* --decimal/);
  expect((await numbers(text, { decimal: 'comma' })).values).toEqual([1.25]);
});

test('bad values and rows that are no records are reported, with their lines', async () => {
  const text = 'lanes,Speed (mph),a,b\n-,(mph),,\n1,fast,,\n2,1e99,,\n3,4,5,6,7\n4,50\nTotal,54,,\nSource: us\n';
  expect(await numbers(text)).toEqual({
    values: [Number.NaN, Number.NaN, 50],
    warnings: [
      '4 rows left out (line 2: it looks like units, not a record; also line 5, 7, 8)',
      '1 row with fewer cells than headings: the last columns count as missing (line 6)',
      '2 values in Speed (mph): not a number, so taken as missing (first on line 3: "fast")',
    ],
  });
});

test('a missing column is named, and so is one that could be either of two', async () => {
  await expect(numbers('lanes,speed\n1,2\n')).rejects.toThrow('it lacks the column "Speed (mph)"');
  await expect(numbers('lanes,speed mph,SPEED_MPH\n1,2,3\n')).rejects.toThrow('columns 2 and 3 could both be');
});

test('the order of dates is decided by the whole file, before its first record is used', async () => {
  expect((await times(`${'03/04/2024\n'.repeat(700)}25/04/2024`))[0]).toBe('2024-04-03');
  const later = (dates) => times(`${'03/04/2024\n'.repeat(700)}${dates}`, { dateOrder: 'mdy' });
  expect((await later('25/04/2024\n26/04/2024\n27/04/2024'))[0]).toBe('2024-04-03');
  expect((await later('04/25/2024\n04/26/2024\n04/27/2024')).slice(699, 701)).toEqual(['2024-03-04', '2024-04-25']);
  await expect(times('03/04/2024')).rejects.toThrow('--date-order');
  expect(await times('03/04/2024', { dateOrder: 'mdy' })).toEqual(['2024-03-04']);
  expect(await times('03/04/2024', { dateOrder: 'mdy', hints: { dateOrder: 'dmy' } })).toEqual(['2024-04-03']);
});

test('the fast splitter gives the rows that csv-parse gives', async () => {
  const cell = fc.constantFrom('', 'a', ' b', '"c,d"', '"e""f"', '""', '"g\nh"', 'i"j', ' "k"', '"l"m', '"');
  const line = fc.array(cell, { minLength: 1, maxLength: 4 }).map((cells) => cells.join());
  const rowsBy = async (reader) => {
    const rows = [];
    const take = (cells, at) => cells.join() !== '' && rows.push([at, ...cells.map((text) => text.trimStart())]);
    const end = await reader({ add: take }, { line: 2, width: 3 }).catch(({ message }) => message);
    return { rows, end };
  };
  const mask = fc.uint8Array({ minLength: 3, maxLength: 3, max: 1 });
  const property = fc.asyncProperty(fc.array(line, { maxLength: 6 }), mask, async (lines, wanted) => {
    const [splitting] = (await textTable(bytesOf(['x,y,z', ...lines, ''].join('\n')).content)).splittings();
    const whole = await rowsBy(splitting.read);
    expect(await rowsBy((...args) => readRows(splitting, ...args))).toEqual(whole);
    const projection = { wanted, isEnough: (cells) => cells.join() !== '' };
    const skimmed = await rowsBy((...args) => readRows(splitting, ...args, projection));
    const masked = ({ rows }) => rows.map((row) => row.map((cell, at) => (wanted[at - 1] === 0 ? '' : cell)));
    expect(masked(skimmed)).toEqual(masked(whole));
  });
  await fc.assert(property, { seed: 1, numRuns: 100 });
});

test('a row is a record, or is not, by all its cells, though few are used', async () => {
  const text =
    'a,b,lanes,Speed (mph),c\nx,,1,1,\n,,,,x\nx,,,,\nTotal,,2,2,x\nTotal,,3,3,\na,b,lanes,Speed (mph),c\n,,,,\n';
  expect(await numbers(text)).toEqual({
    values: [1, Number.NaN, 2],
    warnings: ['2 rows left out (line 4: it looks like a note, not a record; also line 6)'],
  });
});

test('the fast parsers give the numbers and times that the full ones give', () => {
  const joined = (...parts) =>
    fc.tuple(...parts.map((part) => fc.constantFrom(...part.split('|')))).map((all) => all.join(''));
  const quick = { numbers: 0, times: 0 };
  const number = fc.stringMatching(/^-?\d{0,10}[.e]?\d{0,8}$/);
  const time = joined(
    '1899|2023|2024',
    '-02|-12|-13',
    '-00|-29|-31',
    'T| ',
    '00|09|24',
    ':00|:59|:60',
    '|:00|:59|:60|:59.49|:59.5',
    '|Z|+05:30|-04:00|-0400',
  );
  const property = fc.property(number, time, (digits, stamp) => {
    if (!Number.isNaN(parsePlainNumber(digits)) && ++quick.numbers)
      expect(parsePlainNumber(digits)).toBe(Number(digits));
    if (Number.isNaN(parseIsoTime(stamp)) || !++quick.times) return;
    const reader = new TimeReader('mdy');
    expect([parseIsoTime(stamp), parseIsoOffset(stamp)]).toEqual([reader.read(stamp, 1), reader.offset ?? Number.NaN]);
  });
  fc.assert(property, { seed: 1, numRuns: 3000 });
  expect(Math.min(quick.numbers, quick.times)).toBeGreaterThan(100);
});
