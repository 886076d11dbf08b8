import { pathToFileURL } from 'node:url';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import { Spool } from '../../src/formats/collect/spool.js';
import { InputError } from '../../src/formats/errors.js';
import { BlockReader } from '../../src/formats/scan/block-reader.js';
import { OrderedThread } from '../../src/util/ordered-thread.js';
import { ROOT } from '../support/command.js';
import { ATR_HEADER } from '../support/files.js';
import { EFFORT } from '../support/outside.js';
import { read } from '../support/read.js';
import { scratch } from '../support/scratch.js';

const workerScript = pathToFileURL(`${ROOT}dist/scan-worker.js`);

/** Mostly the usual, and now and then one of the others. */
const mostly = (usual, ...others) =>
  fc.oneof({ arbitrary: usual, weight: 14 }, { arbitrary: fc.constantFrom(...others), weight: 1 });
const number = (min, max, ...others) =>
  mostly(fc.integer({ min, max }).map(String), '', '07', '"3"', ' 4', '1.0', '-1', ...others);
const volume = number(0, 1200, '"1,330"', '12.5', '127.0', 'NA', '""', 'x', '2147483647', '2147483648', '999999999');
const id = mostly(fc.constantFrom('1', '2', '30'), '', '"2"', '2.0', ' 30', 'é');
const name = mostly(
  fc.constantFrom('Elm', '"Oak, West"', 'Café'),
  '"two\nlines"',
  '"three\r\n\nlines"',
  '"say ""hi"""',
  '6" pipe',
  ' "spaced, out"',
  '"a"b',
  '\ufeff"x,y"',
  'a\0b',
  'a,b',
  '',
);
const two = (min, max) => fc.integer({ min, max }).map((value) => String(value).padStart(2, '0'));
const stamp = mostly(
  fc
    .tuple(
      two(3, 5),
      fc.constantFrom('T', ' '),
      two(0, 3),
      fc.constantFrom('00', '30'),
      mostly(fc.constant(''), ':00', ':00.000', ':30', 'Z', '-05:00', ':00-04:00', '+1'),
    )
    .map(([day, gap, hour, minute, rest]) => `2023-11-${day}${gap}${hour}:${minute}${rest}`),
  '11/13/2023 1:00 AM',
  '2023-02-29T00:00',
  '2023-11-04 24:00',
  '1969-12-31T23:30',
  '2099-01-01T00:00',
  '"2023-11-05T01:00"',
  '1699146000',
  'soon',
  '',
);
const joined = (...cells) => fc.tuple(...cells).map((all) => all.join(','));
const fixed = fc.constant;

const LAYOUTS = [
  [
    ATR_HEADER,
    joined(
      number(1, 2),
      fixed('Queens'),
      number(2023, 2024, '23', '1969', '2099'),
      number(1, 2, '13'),
      number(28, 30),
      number(0, 2, '24'),
      mostly(fc.constantFrom('0', '15'), '7', '60'),
      volume,
      id,
      fixed('POINT (1052296.6 199785.2)'),
      name,
      fixed('1 St'),
      fixed('2 St'),
      mostly(fc.constantFrom('NB', 'SB'), 'nb', '', '"NB"'),
    ),
  ],
  ['name,station,timestamp,volume', joined(name, id, stamp, volume)],
  ['station,timestamp,volume,valid', joined(id, stamp, volume, mostly(fixed('Y'), 'N', '"N" ', '0', ''))],
  [
    'station,date,time,minutes,volume,name',
    joined(
      id,
      mostly(fixed('11/13/2023'), '11/14/2023'),
      mostly(fixed('8:00'), '9:00 PM', ''),
      mostly(fixed('30'), '60', '7'),
      volume,
      name,
    ),
  ],
  ['station,start,end,volume', joined(id, stamp, stamp, volume)],
  [
    'station,date,time,volume',
    joined(
      id,
      fixed('11/13/2023'),
      mostly(fc.constantFrom('8:00-8:30', '8:30-9:00'), '9:00-10:00', '9:00', ''),
      volume,
    ),
  ],
  [
    'station,date,0:00,6:00,12:00,18:00,name',
    joined(
      id,
      mostly(
        two(13, 15).map((day) => `11/${day}/2023`),
        '2099-01-01',
        '',
      ),
      volume,
      volume,
      volume,
      volume,
      name,
    ),
  ],
  ['station,timestamp,:00,:30', joined(id, stamp, volume, volume)],
  ['timestamp,Elm St,Oak St,Ash St', joined(stamp, volume, volume, volume)],
  ['timestamp,Elm St,Status,Oak St,Status', joined(stamp, volume, mostly(fixed('ok'), 'bad'), volume, fixed('ok'))],
  [
    'Timestamp,Station,District,Freeway #,Direction of Travel,Lane Type,Samples,% Observed,Total Flow,Avg Speed,,',
    joined(
      two(0, 3).map((hour) => `11/13/2023 ${hour}:30:00`),
      id,
      fixed('4,101,N,ML,20'),
      fc.constantFrom('100', '50', '0'),
      volume,
      fc.constantFrom('61.5', '61.5,', '61.5,,', ''),
    ),
  ],
];

const files = fc.constantFrom(...LAYOUTS).chain(([header, row]) =>
  fc
    .tuple(
      fc.constantFrom('', '', 'A "title\n\n', '\ufeff', 'A title\r'),
      fc.array(
        fc.tuple(mostly(row, '', header, 'Total,,5', '# note', ',,,'), mostly(fixed('\n'), '\r\n', '\r\n', ',\n')),
        { minLength: 1, maxLength: 60, size: 'max' },
      ),
      mostly(fixed(''), '"open', 'cr\ralone\n'),
      fc.nat(),
      fc.boolean(),
    )
    .map(([title, rows, trouble, where, isCut]) => {
      const lines = rows.map((parts) => parts.join('')).toSpliced(where % (rows.length + 1), 0, trouble);
      return `${title}${header}\n${lines.join('')}`.slice(0, isCut ? -1 : undefined);
    }),
);

const ways = fc.record({
  blockBytes: fc.integer({ min: 12, max: 700 }),
  runLength: fc.integer({ min: 1, max: 40 }),
  timezone: fc.constantFrom(null, 'America/New_York'),
  byPoint: fc.boolean(),
  pack: fc.constantFrom(
    (text) => text,
    (text) => Buffer.from(text, 'latin1'),
    gzipSync,
  ),
});

async function outcomeOf(content, options) {
  try {
    const { stations, modified: _, inode: __, ...rest } = await read(content, { interval: 30, ...options });
    return { ...rest, stations: stations.map(({ days, ...station }) => ({ ...station, ...days() })) };
  } catch (error) {
    if (error instanceof InputError) return { refusal: error.message, rejects: error.rejects };
    throw error;
  }
}

test.each([
  [0, 300],
  [2, 25],
])(
  'with %i threads the scanner and the ordinary reader give the same counts, names, rejects and line numbers',
  async (threads, runs) => {
    const folder = scratch();
    const [blocks, threaded] = [vi.spyOn(BlockReader.prototype, 'read'), vi.spyOn(OrderedThread.prototype, 'ask')];
    let taken = 0;
    const property = fc.asyncProperty(files, ways, async (text, { blockBytes, runLength, pack, ...settings }) => {
      // With no budget every run goes to the disk, so that is held to the same answer too.
      const spool = new Spool(folder.root, 0, runLength);
      const tuning = { minRows: 0, blockBytes, threads, blocksBeforeThreads: 1, waitsForThreads: true, workerScript };
      const scanned = await outcomeOf(pack(text), { ...settings, folder, spool, tuning });
      spool.clear();
      expect(scanned).toEqual(await outcomeOf(pack(text), { ...settings, folder, tuning: null }));
      taken += Number(scanned.refusal === undefined);
    });
    await fc.assert(property, { seed: 6, numRuns: EFFORT * runs, endOnFailure: true });
    expect(taken).toBeGreaterThan(runs / 2);
    expect(blocks.mock.calls.length).toBeGreaterThan(2 * runs);
    const answers = await Promise.all(threaded.mock.settledResults.map(({ value }) => value));
    expect(answers.filter((lines) => lines > 0).length >= runs).toBe(threads > 0);
    vi.restoreAllMocks();
  },
);

test('where no thread can be started, the main one does the scanning', async () => {
  const text = `station,timestamp,volume\n${Array.from({ length: 50 }, (_, at) => `${at},2024-01-08T08:00,1\n`).join('')}`;
  const tuning = {
    minRows: 0,
    blockBytes: 64,
    threads: 1,
    blocksBeforeThreads: 0,
    waitsForThreads: true,
    workerScript: new URL('nowhere.js', workerScript),
  };
  expect((await read(text, { interval: 15, tuning })).counts).toHaveLength(50);
});
