import { expect, test } from 'vitest';
import { plain } from '../support/files.js';
import { state } from '../support/state.js';
import { during, incidentsIn, street } from '../support/traffic.js';

async function found(rows, { minutes = 15, from = '2024-02-05', ...settings } = {}) {
  const own = state();
  await own.replay(plain(rows, minutes), { from, settings });
  return incidentsIn(own);
}

const NORMAL = street();
const [TEN, ONE] = ['2024-02-14T10:00', '2024-02-14T13:00'];
const span = { start: TEN, end: '2024-02-14T12:45', status: 'closed' };

test.each([1, 5, 15, 60, 1440])('ordinary traffic in %i-minute counts raises nothing', async (minutes) => {
  expect(await found(street({ minutes, days: 42 }), { minutes })).toEqual([]);
});

test('a drop is one incident, which opens with its first counts and says what it cost', async () => {
  const [drop, ...others] = await found(during(NORMAL, TEN, ONE, (volume) => volume * 0.38));
  expect([drop, others]).toMatchObject([{ ...span, kind: 'drop', cause: 'road', severity: 'high' }, []]);
  expect(drop.openedAt <= '2024-02-14T10:15').toBe(true);
  expect(drop.summary).toMatch(/^6\d% below normal for 3 h; about 7\d0 vehicles fewer$/);
});

test.each([
  ['surge', 'road', (volume) => volume * 1.8, /^[78]\d% above normal for 3 h; about [\d,]+ vehicles more$/],
  [
    'dead',
    'counter',
    () => 0,
    /^no vehicles for 3 h; about 1,[12]00 were expected\. The counter is dead, or the road closed$/,
  ],
  ['stuck', 'counter', () => 97, /^the same count, 97, 12 times over 3 h$/],
  ['missing', 'counter', () => undefined, /^no counts for 3 h$/],
])('%s is one incident of the %s', async (kind, cause, change, summary) => {
  expect(await found(during(NORMAL, TEN, ONE, change))).toMatchObject([
    { ...span, kind, cause, summary: expect.stringMatching(summary) },
  ]);
});

test.each([
  [4, '1 h late'],
  [-4, '1 h early'],
  [48, '12 h out of place'],
])('a day displaced by %i intervals is a clock fault', async (cells, words) => {
  const rows = during(NORMAL, '2024-02-13', '2024-02-16', (_, at) => NORMAL[at - cells][2]);
  expect(await found(rows)).toMatchObject([
    { kind: 'clock', status: 'closed', summary: expect.stringContaining(words) },
  ]);
});

test('a clock that is 12 hours ahead over a weekend is still one fault', async () => {
  const rows = during(NORMAL, '2024-02-14', '2024-02-21', (_, at) => NORMAL[at - 48][2]);
  expect(await found(rows)).toMatchObject([{ kind: 'clock' }]);
});

test('an hour of zeros on a busy road is as severe as a closure', async () => {
  const rows = during(NORMAL, '2024-02-14T07:30', '2024-02-14T08:30', () => 0);
  expect(await found(rows)).toMatchObject([{ kind: 'dead', severity: 'high' }]);
});

test('directions that are exchanged are a swap at each', async () => {
  const [north, south] = [street({ id: '7-NB' }), street({ id: '7-SB', seed: 2 })];
  const swapped = (own, other) => during(own, '2024-02-13', '2024-02-16', (_, at) => other[at][2]);
  const all = await found([...swapped(north, south), ...swapped(south, north)]);
  expect(all.map(({ station, kind }) => `${station} ${kind}`).sort()).toEqual(['7-NB swap', '7-SB swap']);
});

test('a lasting new level is one shift, and a closure after it is still seen', async () => {
  const lower = during(NORMAL, '2024-02-06', '2025', (volume) => volume * 0.55);
  const all = await found(during(lower, '2024-02-21T10:00', '2024-02-21T12:00', (volume) => volume * 0.2));
  expect(all).toMatchObject([
    { kind: 'shift', start: '2024-02-06T00:00', summary: expect.stringMatching(/^4\d% below the weeks before/) },
    { kind: 'drop', start: '2024-02-21T10:00' },
  ]);
});

test('the end of long roadworks is no surge', async () => {
  const all = await found(during(street({ days: 84 }), '2024-02-06', '2024-02-20', (volume) => volume * 0.3));
  expect(all.filter(({ start }) => start < '2024-03')).toMatchObject([
    { kind: 'shift', start: '2024-02-06T00:00', severity: 'high' },
    {
      kind: 'shift',
      start: '2024-02-20T00:00',
      severity: 'low',
      summary: expect.stringContaining('back to its level'),
    },
  ]);
});

test('a closure of three days is one drop, and no shift', async () => {
  const all = await found(during(NORMAL, '2024-02-06T11:00', '2024-02-09T11:00', (volume) => volume * 0.3));
  expect(all).toMatchObject([{ kind: 'drop', start: '2024-02-06T11:00', end: '2024-02-09T10:45' }]);
});

test('a drift of 1% a day is a shift, and nothing sudden', async () => {
  const all = await found(
    during(street({ days: 84 }), '2024-02-05', '2025', (volume, at) => volume * 0.99 ** (at / 96 - 35)),
  );
  expect([...new Set(all.map(({ kind }) => kind))]).toEqual(['shift']);
});

test('a new short count at a fifth of the earlier ones is one shift, and its end is no silence', async () => {
  const week = (from, peak) => street({ from, days: 9, minutes: 60, peak });
  const rows = [...week('2012-03-05', 2000), ...week('2016-10-03', 2000), ...week('2019-10-07', 400)];
  const all = await found([...rows, ...street({ id: 'B', from: '2019-10-07', minutes: 60 })], {
    minutes: 60,
    from: '2019',
  });
  expect(all).toMatchObject([
    { kind: 'shift', severity: 'high', summary: expect.stringMatching(/^(79|8\d)% below its earlier/) },
  ]);
});

test('with no history at all, dead and stuck still work', async () => {
  const dead = during(street({ days: 1 }), '2024-01-01T09:00', '2024-01-01T12:00', () => 0);
  const all = await found(
    during(dead, '2024-01-01T15:00', '2024-01-01T19:00', () => 120),
    { from: '2024-01-01' },
  );
  expect(all.map(({ kind, start }) => `${kind} ${start.slice(11)}`)).toEqual(['dead 09:00', 'stuck 15:00']);
});

test('a dead counter that counts the odd vehicle is one incident', async () => {
  const all = await found(during(NORMAL, TEN, '2024-02-16T10:00', (volume, at) => (at % 7 === 6 ? volume * 0.04 : 0)));
  expect(all).toMatchObject([
    {
      kind: 'dead',
      start: TEN,
      end: '2024-02-16T09:45',
      summary: expect.stringMatching(/^next to no vehicles for 2 days/),
    },
  ]);
});

test('a closure that lets a little through is a drop, though an interval in it is empty, or it began with none', async () => {
  const closed = during(NORMAL, TEN, '2024-02-14T18:00', (volume) => volume * 0.05);
  expect(await found(during(closed, ONE, '2024-02-14T13:15', () => 0))).toMatchObject([
    { kind: 'drop', start: TEN, end: '2024-02-14T17:45' },
  ]);
  const lasting = during(NORMAL, TEN, '2024-02-17', (volume) => Math.max(1, volume * 0.15));
  const kinds = (await found(during(lasting, TEN, '2024-02-14T11:00', () => 0))).map(({ kind }) => kind);
  expect(kinds).toEqual(['dead', 'drop']);
});

test('the empty nights of a quiet lane are not a dead counter', async () => {
  expect(await found(street({ peak: 25 }))).toEqual([]);
});

test('zeros in the hour that the clocks skip are no dead counter, unlike those of another night', async () => {
  const night = (date) => during(street({ days: 77, peak: 9000 }), `${date}T02:00`, `${date}T03:00`, () => 0);
  const dead = async (date) => (await found(night(date))).filter(({ start }) => start.startsWith(date));
  expect([await dead('2024-03-10'), await dead('2024-03-11')]).toMatchObject([[], [{ kind: 'dead' }]]);
});

test('a fault stays out of what is normal', async () => {
  const all = await found(during(NORMAL, '2024-02-05', '2024-02-17', () => 0));
  expect(all).toMatchObject([{ kind: 'dead', end: '2024-02-16T23:45', severity: 'high' }]);
});

test.each([
  [{ holidays: 'none' }, 1],
  [{ holidays: 'US' }, 0],
  [{ holidays: 'AU-VIC' }, 1],
  [{ holidayDates: ['02-19'] }, 0],
  [{ holidayDates: ['2023-02-19'] }, 1],
])('the third Monday of February, as quiet as a Sunday, under %j', async (settings, least) => {
  const rows = during(NORMAL, '2024-02-19', '2024-02-20', (_, at) => NORMAL[at - 96][2]);
  expect(Math.min(1, (await found(rows, settings)).length)).toBe(least);
});

test('sensitivity and the list of detectors choose what opens', async () => {
  const slight = during(NORMAL, TEN, '2024-02-14T12:00', (volume) => volume * 0.78);
  const kinds = async (rows, settings) => (await found(rows, settings)).map(({ kind }) => kind);
  expect(await kinds(slight, { sensitivity: 0.25 })).toEqual([]);
  expect(await kinds(slight, { sensitivity: 3 })).toContain('drop');
  const dead = during(NORMAL, TEN, ONE, () => 0);
  expect(await kinds(dead, { detectors: ['sigma', 'stuck'] })).toEqual([]);
  expect(await kinds(dead, { detectors: ['sigma'] })).toEqual([]);
});
