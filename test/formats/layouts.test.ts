import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { ATR_HEADER, atr, plain, wide } from '../support/files.js';
import { read } from '../support/read.js';

const PLACE = { lon: expect.closeTo(-73.754538, 6), lat: expect.closeTo(40.714779, 6) };

describe.each([
  ['nyc-atr', atr([{}, { MM: 15 }])],
  ['nyc-wide', wide([{}])],
  ['plain', plain([['A', '2024-01-08T08:00', 5]])],
])('every layout: %s', (layout, text) => {
  const [header, ...rows] = text.trimEnd().split('\n');
  const reordered = [header, ...rows].map((line) => line.split(',').reverse().join(','));

  test('is recognised', async () => {
    expect((await read(text)).layout).toBe(layout);
  });

  test.each([
    ['gzipped', gzipSync(text)],
    ['with its columns reversed', reordered.join('\n')],
    [
      'with an index column and an extra one',
      [`,${header},note`, ...rows.map((row, index) => `${index},${row},x`)].join('\n'),
    ],
    ['with headings in capitals', [header.toUpperCase(), ...rows].join('\n')],
    ['with every field quoted', text.replace(/[^,\n]+/g, '"$&"')],
    ['with its rows reversed', [header, ...rows.toReversed()].join('\n')],
  ])('gives the same counts %s', async (_, variant) => {
    expect((await read(variant)).counts).toEqual((await read(text)).counts);
  });
});

describe("NYC's Automated Traffic Volume Counts", () => {
  test('a row is a 15-minute count at SegmentID and direction', async () => {
    const { counts, stations } = await read(
      atr([{ Vol: '"1,330"', MM: 45, Direction: 'nb - ser', street: 'EXAMPLE+AVENUE' }]),
    );
    expect(counts).toEqual(['900001-NB-SER 2024-01-08T08:45 15 1330']);
    expect(stations[0]).toMatchObject({ site: '900001', name: 'EXAMPLE AVENUE, 1 Street to 2 Street', area: 'Queens' });
  });

  test.each(['POINT (1052296.600 199785.269)', 'POINT (-73.754538 40.714779)'])(
    '%s is one place, and one id by point',
    async (WktGeom) => {
      expect((await read(atr([{ WktGeom }]))).stations[0].place).toEqual(PLACE);
      expect((await read(atr([{ WktGeom }]), { byPoint: true })).stations[0].id).toBe('900001-NB@1052297_199785');
    },
  );

  test('by point, points a foot apart are two stations, and nearer ones are one', async () => {
    const rows = ['1000000.1', '1000000.4', '1000001'].map((x, HH) => ({ HH, WktGeom: `POINT (${x} 200000)` }));
    expect((await read(atr(rows), { byPoint: true })).stations).toHaveLength(2);
    expect((await read(atr(rows))).stations).toHaveLength(1);
  });

  test('a WktGeom that is no point draws a warning', async () => {
    expect((await read(atr([{ WktGeom: 'somewhere' }]))).warnings).toEqual([expect.stringContaining('not points')]);
  });

  test('a copy without MM holds 15-minute counts at :00, and draws a warning', async () => {
    const text = atr([{ HH: 8 }, { HH: 9 }], ATR_HEADER.replace('MM,', ''));
    const { counts, warnings } = await read(text);
    expect(counts).toEqual(['900001-NB 2024-01-08T08:00 15 100', '900001-NB 2024-01-08T09:00 15 100']);
    expect(warnings).toEqual([expect.stringMatching(/no MM column.*--interval 60/)]);
    expect(await read(text, { interval: 60 })).toMatchObject({ warnings: [], stations: [{ minutes: 60 }] });
  });

  test('a study whose minutes need a finer interval gets it, and the other studies do not', async () => {
    const { counts } = await read(atr([{ D: 7, MM: 30 }, ...[0, 10, 20].map((MM) => ({ RequestID: 2, MM }))]));
    expect(counts.map((count) => count.split(' ')[2])).toEqual(['15', '10', '10', '10']);
  });

  test('one stray minute leaves the study at 15 minutes, and is kept with a warning', async () => {
    const { counts, warnings } = await read(atr([...Array.from({ length: 20 }, (_, HH) => ({ HH })), { MM: 7 }]));
    expect(counts.at(-1)).toBe('900001-NB 2024-01-08T08:07 15 100');
    expect(warnings).toEqual([expect.stringMatching(/1 count begins off .*line 22/)]);
  });

  test('the station takes the name on its latest count, wherever that row is', async () => {
    const { stations } = await read(
      atr([{ Yr: 2020, street: 'OLD' }, { street: 'NEW' }, { Yr: 2019, street: 'OLDER' }]),
    );
    expect(stations[0].name).toMatch(/^NEW/);
  });

  test.each([
    [{ SegmentID: '900001.0' }],
    [{ SegmentID: '"900,001"', Yr: '"2,024"' }],
    [{ SegmentID: '9.00001E+05', Yr: '2.024E+03' }],
    [{ Direction: 'N.B.' }],
    [{ Direction: 'ＮＢ', Yr: '２０２４', Vol: '１００' }],
  ])("a spreadsheet's or typist's spelling %j changes nothing", async (row) => {
    expect((await read(atr([row]))).counts).toEqual(['900001-NB 2024-01-08T08:00 15 100']);
  });

  test.each([
    [{ SegmentID: '9E+05' }, /lost digits/],
    [{ SegmentID: '' }, /segment id is blank/],
    [{ Direction: ' ' }, /direction is blank/],
    [{ M: 2, D: 30 }, /"2024-2-30 8:00" does not exist/],
    [{ MM: '' }, /does not exist/],
    [{ Vol: '1,330' }, /15 fields and the header 14/],
  ])('%j is rejected alone', async (row, reason) => {
    const { counts, rejects } = await read(atr([{ HH: 7 }, row]));
    expect(counts).toHaveLength(1);
    expect(rejects).toMatchObject([{ line: 3, counts: 1, reason: expect.stringMatching(reason) }]);
  });
});

describe("NYC's one-row-a-day counts", () => {
  test('each column is the hour that ends at its AM or PM time, and dates are month first', async () => {
    const { counts, stations } = await read(wide([{}]));
    expect(counts).toEqual(
      Array.from({ length: 24 }, (_, hour) => `900001-NB 2012-01-09T${String(hour).padStart(2, '0')}:00 60 ${hour}`),
    );
    expect(stations[0].name).toBe('Example Avenue, 1 St to 2 St');
  });

  test('a blank is missing, a bad cell is rejected alone, and a bad date costs the row', async () => {
    const file = await read(wide([{ volumes: ['', 'x', '0', ...Array(21).fill('5.5')] }, { date: '02/30/2012' }]));
    expect(file).toMatchObject({ blank: 1, rounded: 21, counts: { length: 22 } });
    expect(file.rejects).toMatchObject([
      { line: 2, counts: 1, reason: 'column 1:00-2:00AM: the volume "x" is not a number' },
      { line: 3, counts: 24 },
    ]);
  });

  test('a copy saved day first is read day first', async () => {
    const { counts } = await read(wide([{ date: '09/01/2012' }, { date: '13/01/2012' }]));
    expect(counts[0]).toContain('2012-01-09');
  });

  test('a zone that an export added to the date does not move the day', async () => {
    const { counts } = await read(wide([{ date: '2012-01-09T00:00:00.000Z' }]), { timezone: 'America/New_York' });
    expect(counts[0]).toContain('2012-01-09T00:00');
  });
});

describe('plain files', () => {
  test('ids keep their zeros, and control characters become spaces', async () => {
    const { stations } = await read(
      plain([
        ['0970', '2024-01-08T08:00', 1],
        ['"a\x1b[31m\nb"', '2024-01-08T08:00', 1],
      ]),
    );
    expect(stations.map(({ id }) => id)).toEqual(['0970', 'a [31m b']);
  });

  test('a direction column tells stations apart, unless the id already does', async () => {
    const rows = ['7,NB', '7,SB', '8-EB,EB'].map((station) => `${station},2024-01-08T08:00,1`);
    const { stations } = await read(['station,direction,timestamp,volume', ...rows].join('\n'), { interval: 15 });
    expect(stations.map(({ id, site }) => [id, site])).toEqual([
      ['7-NB', '7'],
      ['7-SB', '7'],
      ['8-EB', '8'],
    ]);
  });

  test('date and time may stand apart', async () => {
    const { counts } = await read('station,date,time,volume\nA,2024-01-08,8:15 PM,1\nB,2024-01-08 00:00:00,09:30,2\n', {
      interval: 15,
    });
    expect(counts).toEqual(['A 2024-01-08T20:15 15 1', 'B 2024-01-08T09:30 15 2']);
  });
});
