import { describe, expect, test } from 'vitest';
import { plain } from '../support/files.js';
import { read } from '../support/read.js';

const withVolumes = (volumes) =>
  plain(volumes.map((volume, index) => [`S${index}`, '2024-01-08T08:00', `"${volume}"`]));
const withTimes = (times) => plain(times.map((time, index) => [`S${index}`, `"${time}"`, 1]));
const column = async (index, text, options?) =>
  (await read(text, options)).counts.map((count) => count.split(' ')[index]);
const volumesOf = async (volumes, options?) => (await column(3, withVolumes(volumes), options)).map(Number);
const timesOf = (times, options?) => column(1, withTimes(times), options);

describe('volumes', () => {
  test.each([
    [
      ['0', ' 7 ', '+8', '127.0', '70000', '2147483646'],
      [0, 7, 8, 127, 70_000, 2_147_483_646],
    ],
    [
      ['1,330', '1 330', '1\u202f330', "1'330", '1.33E+03'],
      [1330, 1330, 1330, 1330, 1330],
    ],
    [
      ['0.5', '1.5', '2.5', '2.499', '0.49999999999999999'],
      [1, 2, 3, 2, 0],
    ],
    [
      ['1.330', '127'],
      [1330, 127],
    ],
    [
      ['1.333', '127,5'],
      [1333, 128],
    ],
    [
      ['1.333', '127.5'],
      [1, 128],
    ],
    [
      ['1,333', '127,5'],
      [1, 128],
    ],
    [
      ['1.333', '1270'],
      [1, 1270],
    ],
  ])('%j are %j', async (written, volumes) => {
    expect(await volumesOf(written)).toEqual(volumes);
  });

  test('only fractions count as rounded', async () => {
    expect((await read(withVolumes(['127.0', '127.5', '3.01']))).rounded).toBe(2);
  });

  test('1.333 is refused where nothing settles it, until --decimal does', async () => {
    await expect(volumesOf(['12', '1.333'])).rejects.toThrow(/line 3.*--decimal comma for thousands/);
    expect(await volumesOf(['12', '1.333'], { decimal: 'comma' })).toEqual([12, 1333]);
    expect(await volumesOf(['12', '1.333'], { decimal: 'point' })).toEqual([12, 1]);
  });

  test('a blank is missing, not zero', async () => {
    expect(await read(withVolumes(['1', '', ' ', 'NA', 'NaN', '-', 'null']))).toMatchObject({
      counts: { length: 1 },
      blank: 6,
      rejects: [],
    });
  });

  test.each([
    ['-2', 'negative'],
    ['-0.2', 'negative'],
    ['12abc', 'not a number'],
    ['0x10', 'not a number'],
    ['1.2.3', 'not a number'],
    ['Infinity', 'not a number'],
    ['2147483648', 'too large'],
    ['1e999', 'too large'],
  ])('%s is rejected as %s', async (volume, reason) => {
    expect((await read(withVolumes(['1', volume]))).rejects).toMatchObject([
      { line: 3, reason: expect.stringContaining(reason) },
    ]);
  });
});

describe('times', () => {
  test.each([
    '2024-01-31T20:15',
    '2024-01-31 20:15:00.000',
    '2024/1/31 20:15',
    '01/31/2024 08:15:00 PM',
    '31.01.2024 20:15',
    '1/31/24 8:15 pm',
    'Jan 31, 2024 8:15 PM',
    'Wed, 31 January 2024 20:15',
    '31-Jan-24 20:15',
    '2024 Jan 31 08:15:00 PM',
    '202401312015',
    '45322.84375',
    '1706732100',
    '1706732100000',
    '2024-01-31T20:14:59.997',
    '2024-01-31T20:15Z',
    '2024-01-31T20:15:00-05:00',
  ])('%s is 2024-01-31T20:15', async (time) => {
    expect(await timesOf([time])).toEqual(['2024-01-31T20:15']);
  });

  test('12 AM opens a day and 24:00 closes it', async () => {
    expect(await timesOf(['2024-01-31 12:00 AM', '2024-01-31 12:00 PM', '2024-01-31 24:00'])).toEqual([
      '2024-01-31T00:00',
      '2024-01-31T12:00',
      '2024-02-01T00:00',
    ]);
  });

  test('with a time zone, offsets are converted by the rules of their own date, and other times are not', async () => {
    const times = ['2024-01-15T13:00Z', '2024-07-15T13:00Z', '2024-07-15T13:00+05:30', '2024-07-15T13:00'];
    expect(await timesOf(times, { timezone: 'America/New_York' })).toEqual([
      '2024-01-15T08:00',
      '2024-07-15T09:00',
      '2024-07-15T03:30',
      '2024-07-15T13:00',
    ]);
  });

  test('seconds are dropped with a warning', async () => {
    expect((await read(withTimes(['2024-01-31T20:15:30']))).warnings).toEqual([
      '1 time has seconds, which are dropped',
    ]);
  });

  test.each([
    [['01/02/2024', '13/02/2024'], '2024-02-01T00:00'],
    [['01/02/2024', '01/13/2024'], '2024-01-02T00:00'],
    [['01/02/2024', '02/02/2024', '03/02/2024'], '2024-02-01T00:00'],
    [['01/02/2024', '01/03/2024', '01/04/2024'], '2024-01-02T00:00'],
    [['24-01-02', '24-01-03', '24-01-04'], '2024-01-02T00:00'],
    [['02/02/2024'], '2024-02-02T00:00'],
  ])('the whole file settles the order of %j', async (dates, first) => {
    expect((await timesOf(dates))[0]).toBe(first);
  });

  test.each([[['01/02/2024']], [['01/02/2024', '05/07/2024']], [['13/01/2024', '01/14/2024', '01/02/2024']]])(
    '%j is refused, until --date-order settles it',
    async (dates) => {
      await expect(timesOf(dates)).rejects.toThrow(/^line \d.*--date-order dmy/);
      expect(await timesOf(dates, { dateOrder: 'dmy' })).toContain('2024-02-01T00:00');
    },
  );

  test('a count more than two days ahead of the clock is rejected, and one a day ahead is not', async () => {
    const inDays = (days) => new Date(Date.now() + days * 86_400_000).toISOString().slice(0, 13).concat(':00');
    const { counts, rejects } = await read(withTimes([inDays(1), inDays(3), '2023-02-29T08:00', 'soon']));
    expect(counts).toHaveLength(1);
    expect(rejects.map(({ reason }) => reason)).toEqual([
      expect.stringContaining('ahead of the clock'),
      expect.stringContaining('does not exist'),
      expect.stringContaining('not a date'),
    ]);
  });
});
