import { existsSync, readFileSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { checkFiles } from '../../src/app/check.js';
import { openState } from '../../src/index.js';
import { checkPage, checkRows } from '../../src/render/check.js';
import { workplace } from '../support/command.js';
import { csv, plain } from '../support/files.js';
import { serving } from '../support/serving.js';
import { state, storedStations } from '../support/state.js';
import { after, during, street, upTo } from '../support/traffic.js';

/** Tuesday 2024-03-05 to Thursday. */
const count = (options = {}) => street({ from: '2024-03-05', days: 3, minutes: 60, ...options });
const lastYear = (options = {}) => count({ from: '2023-03-07', seed: 9, ...options });
const southbound = (options = {}) => count({ id: 'A-SB', seed: 2, ...options });
const withVolumes = (rows, volumeAt) => rows.map(([id, time, volume], at) => [id, time, volumeAt(at) ?? volume]);
const times = (rows, factor) => withVolumes(rows, (at) => Math.round(rows[at][2] * factor));
const late = (rows, hours) => withVolumes(rows, (at) => rows.at((at - hours) % rows.length)[2]);
const wednesday = (rows, from, until, change) => during(rows, `2024-03-06T${from}`, `2024-03-06T${until}`, change);

async function check(rows, { earlier = undefined, minutes = 60, ...request } = {}) {
  const place = state();
  if (earlier) await place.ingest(plain(earlier, 60));
  const delivery = await checkFiles(place.store, place.save(plain(rows, minutes)), { readConfig: {}, ...request });
  const all = checkRows(delivery);
  return {
    delivery,
    flags: all.filter(({ result }) => result === 'flagged').map((row) => `${row.station} ${row.check}`),
    row: (name) => all.find((row) => row.check === name),
  };
}

test.each([
  [5, 1200],
  [15, 30],
  [60, 8],
  [60, 5000],
])('a sound count of %i minutes, with %i vehicles at the peak, has no flag', async (minutes, peak) => {
  const rows = [...count({ id: 'A-NB', minutes, peak }), ...southbound({ minutes, peak })];
  expect((await check(rows, { minutes, earlier: lastYear({ id: 'A-NB', peak }) })).flags).toEqual([]);
});

const sound = count();

test.each([
  [
    'copied',
    withVolumes(sound, (at) => sound[at - 48]?.[2]),
    'on Thu 2024-03-07 repeat those counted on Tue 2024-03-05',
  ],
  ['copied', wednesday(sound, '08', '16', (_, at) => sound[at - 24][2]), 'on Wed 2024-03-06 from 08:00 to 16:00'],
  ['copied', wednesday(sound, '00', '24', (_, at) => sound[at - 24][2] * 1.1), /changed by \+10.0%/],
  ['clock', late(sound, 12), 'AM and PM seem to be exchanged'],
  ['clock', late(sound, 7), 'hours out'],
  ['clock', wednesday(sound, '00', '24', (_, at) => sound[24 + ((at + 12) % 24)][2]), 'on Wed 2024-03-06'],
  ['clock', withVolumes(sound, (at) => 800 + ((at * at * 37) % 150)), 'vehicles that are not there'],
  ['spike', wednesday(sound, '11', '13', (volume) => volume * 6), '1 more period'],
  ['zeros', wednesday(sound, '10', '13', () => 0), 'for 3 hours on Wed 2024-03-06 from 10:00 to 13:00'],
  ['zeros', during(sound, '2024-03-07T12', '2025', () => 0), 'for 12 hours'],
  ['zeros', times(sound, 0), 'Every count is zero'],
  ['stuck', wednesday(sound, '10', '16', () => 400), '6 counts in a row are all 400'],
  ['gaps', wednesday(sound, '10', '12', () => undefined), 'missing for 2 hours'],
  ['duplicates', [...sound, ['A', '2024-03-06T03:00', 41]], 'and as 41'],
  ['duration', upTo(sound, '2024-03-05T20'), 'has 20 hours, and needs 24'],
  ['holiday', count({ from: '2024-12-24' }), 'Wed 2024-12-25 is a holiday'],
])('%s alone is flagged, and says where (%#)', async (name, rows, detail) => {
  const { flags, row } = await check(rows);
  expect(flags).toEqual([`A ${name}`]);
  expect(row(name).detail).toMatch(detail);
  expect(row(name).chart.periods).not.toEqual([]);
});

test('one direction written for both flags both, and a copy of another site in another week is found', async () => {
  const copy = (options) => withVolumes(count(options), (at) => sound[at][2]);
  expect((await check([...copy({ id: 'A-NB' }), ...copy({ id: 'A-SB' })])).flags).toEqual([
    'A-NB copied',
    'A-SB copied',
  ]);
  expect((await check([...sound, ...copy({ id: 'B', from: '2024-03-12' })])).flags).toEqual(['A copied', 'B copied']);
});

test('the stored counts show a copy, a small shift of the clock and a large change', async () => {
  const earlier = lastYear();
  const resent = await check(
    withVolumes(sound, (at) => earlier[at][2]),
    { earlier },
  );
  expect(resent.row('copied').detail).toContain('of an earlier count from Tue 2023-03-07');
  expect((await check(late(sound, 1), { earlier })).row('clock').detail).toContain('1 hour later');
  expect((await check(times(sound, 0.5), { earlier })).flags).toEqual(['A change']);
  expect((await check(times(sound, 1.2), { earlier })).flags).toEqual([]);
});

test('a file that is stored already is no copy of itself, and a road that is busy by night may stay so', async () => {
  expect((await check(sound, { earlier: sound })).flags).toEqual([]);
  expect((await check(late(sound, 12), { earlier: late(lastYear(), 12) })).flags).toEqual([]);
});

test('an uneven split is flagged, unless it was so before, evens out over the lanes, or may be a one-way road', async () => {
  const rows = [...count({ id: 'A-NB' }), ...southbound({ peak: 400 })];
  expect((await check(rows)).flags).toEqual(['A-NB split', 'A-SB split']);
  const earlier = [...lastYear({ id: 'A-NB' }), ...lastYear({ id: 'A-SB', peak: 400, seed: 8 })];
  expect((await check(rows, { earlier })).flags).toEqual([]);
  const lanes = Object.entries({ 'NB-L1': 900, 'NB-L2': 300, 'SB-L1': 300, 'SB-L2': 900 });
  expect((await check(lanes.flatMap(([lane, peak], seed) => count({ id: `A-${lane}`, peak, seed })))).flags).toEqual(
    [],
  );
  const oneWay = await check([...count({ id: 'A-NB' }), ...southbound({ peak: 3 })]);
  expect([oneWay.flags, oneWay.row('split').result]).toEqual([[], 'untested']);
});

test("a direction's total is no copy of its only lane", async () => {
  expect((await check([...count({ id: 'A-NB' }), ...count({ id: 'A-NB-L1' })])).flags).toEqual([]);
});

test('padding, the hour that the clocks skip, and the break between two counts are no faults', async () => {
  const padded = during(
    during(sound, '2024', '2024-03-05T11', () => 0),
    '2024-03-07T11',
    '2025',
    () => 0,
  );
  const { flags, row } = await check(padded);
  expect([flags, row('duration').detail]).toEqual([[], 'It has 48 hours of counts, and needs 24.']);
  const spring = during(count({ from: '2024-03-09' }), '2024-03-10T02', '2024-03-10T03', () => undefined);
  expect((await check(spring)).flags).toEqual([]);
  expect((await check([...sound, ...count({ from: '2024-04-02' })])).flags).toEqual([]);
});

test('counts of two peaks pass where so few hours were ordered, and what they cannot show is untested', async () => {
  const peaks = wednesday(after(upTo(sound, '2024-03-06T18'), '2024-03-06T07'), '09', '16', () => undefined);
  expect((await check(peaks)).flags).toEqual(['A gaps', 'A duration']);
  const { flags, row } = await check(peaks, { minHours: 4 });
  expect(flags).toEqual([]);
  for (const name of ['clock', 'holiday', 'split', 'change']) expect(row(name).result).toBe('untested');
  const daily = await check(count({ minutes: 1440 }), { minutes: 1440 });
  expect([daily.flags, daily.row('copied').detail]).toEqual([[], 'The counts do not add up to whole hours.']);
});

test("a region's holidays are flagged in a short count alone", async () => {
  const settings = { holidays: 'US' };
  expect((await check(count({ from: '2024-07-02' }), { settings })).flags).toEqual(['A holiday']);
  expect((await check(count({ from: '2024-07-02', days: 8 }), { settings })).flags).toEqual([]);
});

test('files are named and joined as ingest does it, and the state stays as it was', async () => {
  const place = state();
  await place.ingest(plain(lastYear(), 60));
  const before = [storedStations(place.store), place.store.files.list()];
  const unnamed = (seed) => csv('timestamp,volume', ...count({ seed }).map(([, ...rest]) => rest));
  const paths = [
    place.folder.write('in/elm/counts.csv', unnamed(3)),
    place.folder.write('in/oak/counts.csv', unnamed(4)),
    ...place.save(
      [upTo(sound, '2024-03-05T12'), after(sound, '2024-03-05T12')].map((rows) => plain(rows, 60)),
      'in',
    ),
  ];
  const delivery = await checkFiles(place.store, paths, { readConfig: {} });
  expect(checkRows(delivery).filter(({ result }) => result === 'flagged')).toEqual([]);
  expect([storedStations(place.store), place.store.files.list()]).toEqual(before);

  const library = openState(place.folder.path('state'));
  onTestFinished(library.close);
  const out = place.folder.path('page.html');
  const rows = await library.check(paths, { minHours: 96, out, title: 'March' });
  expect(rows.find((row) => row.check === 'duration')).toMatchObject({ result: 'flagged', since: '2024-03-05T00:00' });
  expect(readFileSync(out, 'utf8')).toContain('<h1>March</h1>');
  await library.ingest(paths);
  expect(delivery.stations.map(({ id }) => id)).toEqual(library.stations().map(({ station }) => station));
});

test('the page has a chart for each flag, keeps names as text, and names no command or folder', async () => {
  const { store, save, folder } = state();
  const faulty = wednesday(count({ id: '<b>' }), '10', '11', (volume) => volume * 10);
  const paths = save([plain([...faulty, ['<b>', '2024-02-31T00:00', 5]], 60), 'a,b\n1,2\n']);
  const page = checkPage(await checkFiles(store, paths, { readConfig: {} }), '<i>');
  expect(page.match(/<figure/g)).toHaveLength(1);
  expect(page).toMatch(/0000\.csv.*1 count cannot be read.*0001\.csv.*It cannot be read/s);
  expect(page.split('<body>')[1]).not.toMatch(/<b>|<i>|--[a-z]|atrwatch/);
  expect(page).not.toContain(folder.root);
});

test('the command exits with 1 on a flag or a refused file, and makes no state', async () => {
  const { run, write, path } = workplace();
  const good = write('good.csv', plain(sound, 60));
  expect(await run('check', good)).toMatchObject({ code: 0, stdout: expect.stringContaining('Accepted') });
  const { code, stdout } = await run('check', good, 'absent.csv', '--format', 'json', '--out', 'page.html');
  expect([code, JSON.parse(stdout)[0]]).toMatchObject([
    1,
    { file: 'absent.csv', check: 'readable', result: 'flagged' },
  ]);
  expect([existsSync(path('page.html')), existsSync(path('state'))]).toEqual([true, false]);
});

test('the API checks an upload, as rows or as a page, and stores nothing', async () => {
  const server = await serving(workplace());
  const body = plain(late(sound, 12), 60);
  const { json } = await server.post('/api/check?name=march.csv', body);
  expect(json.filter(({ result }) => result === 'flagged')).toMatchObject([{ station: 'A', check: 'clock' }]);
  expect((await server.post('/api/check?format=html&title=March', body)).text).toContain('<h1>March</h1>');
  expect(await server.get('/api/files')).toEqual([]);
});
