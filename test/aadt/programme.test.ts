// A count programme from its files on: the library, the API, and the commands that the manual shows.
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import * as xlsx from '@e965/xlsx';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { aadtOf } from '../../src/analytics/figures/period.js';
import { openState } from '../../src/index.js';
import { PROGRAMME_ROUTES } from '../../src/web/api/programme.js';
import { linesOf, play } from '../manual/lines.js';
import { workplace } from '../support/command.js';
import { csv, plain } from '../support/files.js';
import { serving } from '../support/serving.js';
import { daysOf, rowsOf } from './town.js';

const folder = mkdtempSync(join(tmpdir(), 'atrwatch-'));
const STATE = join(folder, 'state');
const written = (name, content) => {
  writeFileSync(join(folder, name), content);
  return join(folder, name);
};
const PERIODS = { before: '2024-03-01..2024-04-01', after: '2024-05-01..2024-06-01' };
const NAME = '=<b>Elm</b> Street';
const state = openState(STATE, { detectors: ['sigma'] });

beforeAll(async () => {
  const lowered = (rows) =>
    rows.map(([id, time, volume]) => [id, time, time < '2024-04-15' ? volume : Math.round(0.75 * volume)]);
  const rows = [
    ...[1, 2, 3].flatMap((seed) => rowsOf(`C${seed}`, daysOf(seed, '2023', '2025'))),
    ...lowered(['34512-NB', '34512-SB'].flatMap((id, at) => rowsOf(id, daysOf(10 + at, '2024-03', '2024-06')))),
    ...['S-NB', 'S-SB'].flatMap((id, at) => rowsOf(id, daysOf(20 + at, '2024-07-09', '2024-07-11'))),
    ...rowsOf('OLD', daysOf(22, '2023-07-11', '2023-07-13')),
    ...rowsOf('BIKE', daysOf(23, '2024-07-09', '2024-07-11', 'path')),
  ];
  const list = csv(
    'station,name,lat,lon,class,route,mode',
    ...['C1', 'C2', 'C3', 'S', 'OLD'].map((id, at) => [id, '', 51 + at / 100, 7, 'urban', '', '']),
    ['34512', NAME, 51, 7.01, 'urban', 'A40', ''],
    ['BIKE', '', '', '', '', '', 'Bicycle'],
  );
  await state.ingest([written('counts.csv', plain(rows, 60))]);
  await state.importStations(written('list.csv', list));
}, 60_000);

afterAll(() => {
  state.close();
  rmSync(folder, { recursive: true });
});

test("each site has a year's AADT and its method, or the reason that it has none", () => {
  const rows = Object.fromEntries(state.figures({ level: 'site', year: 2024 }).map((row) => [row.station, row]));
  expect(Object.values(rows).map((row) => `${row.station} ${row.aadtMethod}`)).toEqual([
    '34512 same-day',
    'BIKE none',
    ...['C1', 'C2', 'C3'].map((id) => `${id} continuous`),
    'OLD grown',
    'S same-day',
  ]);
  const truthOf = (seed) => aadtOf(daysOf(seed, '2024', '2025'));
  expect(rows.C1).toMatchObject({
    aadt: truthOf(1),
    aadtEstimate: truthOf(1),
    aadtLow: truthOf(1),
    aadtHigh: truthOf(1),
  });
  expect(rows.S.aadtEstimate / (truthOf(20) + truthOf(21))).toBeCloseTo(1, 1);
  expect([rows.S.aadt, rows.S.aadtLow < rows.S.aadtEstimate, rows.S.aadtHigh > rows.S.aadtEstimate]).toEqual([
    null,
    true,
    true,
  ]);
  expect(rows.OLD).toMatchObject({ period: '2023', aadtYear: 2024 });
  expect(rows.OLD.aadtEstimate / truthOf(22)).toBeCloseTo(1, 1);
  expect(rows.BIKE).toMatchObject({
    aadtEstimate: null,
    aadtLow: null,
    aadtNote: expect.stringContaining('"bicycle"'),
  });
});

test("an agency's groups are found by the attribute that heads them, and a table that fits no station is refused", async () => {
  const own = openState(STATE);
  const july = () =>
    own.figures({ since: '2024-07-09', until: '2024-07-10' }).find(({ station }) => station === 'S-NB');
  await own.useFactors(written('factors.csv', 'Class,Jul\nURBAN,0.5\nrural,2\n'));
  expect(july()).toMatchObject({ aadtMethod: 'agency', aadtEstimate: july().adt / 2 });
  await own.useFactors(written('factors.csv', 'Group,Jul\nurban,0.5\n'));
  expect(july).toThrow('Give --group-by');
  expect(own.figures({ year: 2024, groupBy: 'class' }).at(-1).aadtMethod).toBe('agency');
  own.close();
});

test('a comparison of a site says what happened in a sentence', () => {
  const result = state.compare('34512', PERIODS);
  expect([result.lowPercent < -25, result.highPercent > -25, result.changed]).toEqual([true, true, true]);
  expect(result.controls.toSorted()).toEqual(['C1', 'C2', 'C3']);
  expect(result.times.map(({ time, start }) => start ?? time)).toEqual([
    'day',
    'weekdays',
    'weekends',
    '08:00',
    '17:00',
  ]);
  expect(result.sentence).toMatch(
    /^Traffic at .* Street \(34512\) averaged [\d,]+ a day before \(1 to 31 March 2024\) and [\d,]+ after \(1 to 31 May 2024\)\. Allowing for the change at 3 similar places on the same days, it fell by 2\d% \(90% interval: 2\d% to 2\d%\)\.$/,
  );
  expect(state.compare('34512', { ...PERIODS, after: '2024-05..2025' }).sentence).toContain('after (1 to 31 May 2024)');
  expect(state.compare([], { ...PERIODS, where: 'route=A40' })).toEqual(result);
  expect(state.compare(['34512-NB', '34512-SB'], PERIODS).places).toHaveLength(2);
  expect(state.compare('34512-NB', { ...PERIODS, control: '34512-SB' }).netPercent).toBeCloseTo(0, -0.5);
  expect(state.compare('C1', { ...PERIODS, notControl: '34512' }).controls.toSorted()).toEqual(['C2', 'C3']);
});

test.each([
  ['S', {}, 'S has no counts from 2024-03-01 and before 2024-04-01'],
  ['C1', { control: 'OLD' }, 'OLD has no counts'],
  ['34512', { control: '34512-NB' }, '34512-NB holds counts of 34512'],
  ['C1', { control: 'C1' }, 'C1 holds counts of C1'],
  ['C1', { after: '2024-05..2024-12', control: '34512' }, 'the control 34512 lacks too many of the days'],
  ['C1', { after: '2024-03-15..2024-05' }, 'on 2024-04-01 at the earliest'],
  ['C1', { before: '2024-03-01..2024-03-01' }, 'whose second date is later'],
])('a comparison of %s with %j is refused', (station, options, cause) =>
  expect(() => state.compare(station, { ...PERIODS, ...options })).toThrow(cause),
);

test('the annual report has every site, and keeps its title and names as text', async () => {
  const page = String(await state.annualReport(2024, { title: '<i>Our</i> year' }));
  expect(page).toContain('<h1>&#60;i&#62;Our&#60;/i&#62; year</h1>');
  expect(page).toContain('Sites, sized by their AADT');
  expect(page).not.toContain('<b>Elm');

  const { Sheets } = xlsx.read(await state.annualReport(2024, { format: 'xlsx' }));
  const [headings, ...data] = xlsx.utils.sheet_to_json(Sheets.Sites, { header: 1, defval: null });
  const column = (heading) => data.map((row) => row[headings.indexOf(heading)]);
  expect(column('AADT')).toEqual(state.figures({ level: 'site', year: 2024 }).map(({ aadtEstimate }) => aadtEstimate));
  expect([column('name')[0], column('change')[2], column('complete')[2]]).toEqual([NAME, expect.closeTo(0.05, 1), 1]);
  await expect(state.annualReport(2020)).rejects.toThrow('no site has counts in 2020 or before');
});

test('the API gives what the library does, as its description says', async () => {
  const server = await serving(workplace(), ['serve', '--state', STATE]);
  const expected = {
    '/api/factors': ['?year=2023', state.factors({ year: 2023 })],
    '/api/factors/validation': ['', state.validateFactors()],
    '/api/compare': [`?station=34512&${new URLSearchParams(PERIODS)}`, state.compare('34512', PERIODS)],
  };
  for (const { config } of PROGRAMME_ROUTES.filter(({ config }) => config.path in expected)) {
    const answer = await server.get(config.path + expected[config.path][0]);
    expect(answer).toEqual(expected[config.path][1]);
    expect(config.responses[200].content['application/json'].schema.safeParse(answer).error).toBeUndefined();
  }
  expect(await server.get('/api/figures?year=2024')).toEqual(state.figures({ year: 2024 }));
  expect((await server.ask('/api/annual/2024?title=Ours')).text).toContain('<h1>Ours</h1>');
  expect((await server.ask('/api/reports/S?format=html')).text).toContain('AADT, estimated');
  expect((await server.ask('/api/factors?year=2019')).json.error).toContain('the latest year with factors is 2024');
});

test('GeoJSON carries the latest AADT', async () => {
  const { stdout } = await workplace().run('export', '--format', 'geojson', '--level', 'site', '--state', STATE);
  const sites = Object.fromEntries(JSON.parse(stdout).features.map(({ id, properties }) => [id, properties]));
  expect(sites.C1).toMatchObject({ aadtEstimate: aadtOf(daysOf(1, '2024', '2025')), aadtMethod: 'continuous' });
  expect(sites.OLD).toMatchObject({ aadtEstimate: expect.any(Number), aadtMethod: 'same-day', aadtYear: 2023 });
});

test("the manual's commands for a count programme run", { timeout: 120_000 }, async () => {
  const place = workplace();
  place.write('factors.csv', /^ {4}(class,.*\n(?: {4}.*\n)+)/m.exec(readFileSync('docs/aadt.md', 'utf8'))[1]);
  // The corridor's two years are here two months.
  for (const line of linesOf('programme'))
    await play(place, line.replace('--before 2023 --after 2024', '--before 2024-03 --after 2024-05'), {
      ATRWATCH_STATE: STATE,
    });
  expect(place.lines('traffic-2024.html').join()).toContain('<h1>Traffic in Exampleton</h1>');
  expect(place.lines('traffic-2024.xlsx')[0]).toMatch(/^PK/);
  expect(place.lines('a40.html').join()).toContain('expected, had it followed the controls');
});
