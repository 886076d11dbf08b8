import { describe, expect, test } from 'vitest';
import { csv, stamps } from '../support/files.js';
import { read } from '../support/read.js';

const table = (header, row, length = 12) => csv(header, ...stamps(length, 60).map(row));
const volume = (at) => 40 + ((at * 7) % 13);
const missing = ({ counts }, station, length = 12) =>
  stamps(length, 60).flatMap((time, at) =>
    counts.some((count) => count.startsWith(`${station} ${time.replace(' ', 'T')}`)) ? [] : [at],
  );

describe('a row that is marked', () => {
  test.each([
    ['valid', 'Y', 'N'],
    ['isValid', 'TRUE', 'FALSE'],
    ['count_valid', '1.0', '0.0'],
    ['Status', 'ok', 'bad'],
    ['Detector Status', 'Working', 'Sensor Error'],
    ['QC flag', '', 'INVALID'],
    ['is_faulty', '0', '1'],
    ['error code', '0', '17'],
    ['imputed', 'no', 'yes'],
    ['% Observed', '100', '0'],
    ['Gültig', 'ja', 'nein'],
    ['Etat', 'Valide', 'Invalide'],
    ['Estado', 'correcto', 'erróneo'],
  ])('by a column %s of %s and %s is blank, however far down', async (heading, usual, bad) => {
    const row = (time, at) => ['A', time, volume(at), at === 690 || at === 695 ? bad : usual];
    const file = await read(table(`station,timestamp,volume,${heading}`, row, 700));
    expect(missing(file, 'A', 700)).toEqual([690, 695]);
    expect(file).toMatchObject({
      blank: 2,
      warnings: [
        `2 volumes are marked as invalid or not observed in column "${heading}", and left blank (first on line 692)`,
      ],
    });
  });

  test.each([
    ['Etat arc', 'Ouvert', 'Invalide'],
    ['speed_valid', 'Y', 'N'],
    ['road status', 'open', 'bad'],
    ['battery ok', 'yes', 'no'],
    ['status', 'open', 'closed'],
    ['status', 'A', 'N'],
    ['validated', 'Y', 'N'],
    ['% Observed', '100', '50'],
    ['error', '4', '1'],
  ])('by a column %s of %s and %s is a count, since that says nothing against it', async (heading, usual, odd) => {
    const row = (time, at) => ['A', time, volume(at), at === 3 ? odd : usual];
    expect(await read(table(`station,timestamp,volume,${heading}`, row))).toMatchObject({ blank: 0, warnings: [] });
  });

  test('is blank whatever its volume holds, and a mark of ones and zeros is no counter', async () => {
    const file = await read(
      table('time,Elm St,invalid', (time, at) => (at === 3 ? [time, 'ERR', 1] : [time, volume(at), 0])),
    );
    expect(file).toMatchObject({ blank: 1, rejects: [], stations: [{ id: 'Elm St' }] });
  });

  test('is blank for a whole day or hour where that is what it holds', async () => {
    const hours = Array.from({ length: 24 }, (_, hour) => hour);
    const days = csv(
      ['site', 'date', ...hours.map((hour) => `${hour}:00`), 'valid'],
      ['A', '2024-01-08', ...hours.map(volume), 'Y'],
      ['A', '2024-01-09', ...hours.map(volume), 'N'],
    );
    expect(await read(days)).toMatchObject({ layout: 'day-rows', blank: 24, counts: { length: 24 } });
    const quarters = table('site,time,:00,:15,:30,:45,status', (time, at) => [
      'A',
      time,
      5,
      7,
      6,
      4,
      at ? 'ok' : 'fault',
    ]);
    expect(await read(quarters)).toMatchObject({ layout: 'hour-rows', blank: 4, counts: { length: 44 } });
  });
});

test.each([
  ['time,Elm St,Elm St status,Oak St,Oak St status', 'Elm St', 'Oak St'],
  ['time,Elm St,Status,Oak St,Status', 'Elm St', 'Oak St'],
  ['time,Elm St,Status,Oak St,Status.1', 'Elm St', 'Oak St'],
  [',Elm St,,Oak St,\ntime,Volume,Status,Volume,Status', 'Elm St', 'Oak St'],
  ['time,101 (Elm),101-status,102 (Oak),102-status', '101 (Elm)', '102 (Oak)'],
  ['time,NB volume,NB valid,SB volume,SB valid', 'counts-NB', 'counts-SB'],
])("under %j each mark is its own counter's", async (header, first, second) => {
  const mark = (isBad) => (isBad ? 'invalid' : 'ok');
  const file = await read(
    table(header, (time, at) => [time, volume(at), mark(at === 2), volume(at + 4), mark(at === 5)]),
  );
  expect([missing(file, first), missing(file, second), file.blank]).toEqual([[2], [5], 2]);
});

test.each([
  ['station file', undefined, (time, observed) => [time, 700001, 7, 5, 'N', 'ML', '.43', 30, observed, 120, '.02', 68]],
  [
    'station report',
    '5 Minutes,Lane 1 Flow (Veh/5 Minutes),# Lane Points,% Observed',
    (time, observed) => [time, 120, 1, observed],
  ],
])("a flow that PeMS's %s did not observe is blank", async (_, header, row) => {
  const rows = [100, 0, 50, '0.0', 100].map((observed, at) => row(`01/13/2024 00:${10 + 5 * at}:00`, observed));
  expect(await read(csv(...(header ? [header] : []), ...rows))).toMatchObject({ blank: 2, counts: { length: 3 } });
});

test.each([12, 700])('a space after a closing quote is no part of the cell, among %i rows', async (length) => {
  const row = (time, at) => (at % 9 === 5 ? ['"elm" ', `"${time}"  `, '"1,330" '] : ['"elm"', time, 900 + volume(at)]);
  const file = await read(table('"station" ,timestamp,volume', row, length));
  expect(file).toMatchObject({ stations: [{ id: 'elm', cells: length }], rejects: [] });
  expect(file.counts[5]).toBe('elm 2024-01-08T05:00 60 1330');
});
