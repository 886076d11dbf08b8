import { expect, test } from 'vitest';
import { plain } from '../support/files.js';
import { state } from '../support/state.js';
import { after, during, incidentsIn, street, upTo } from '../support/traffic.js';

const FROM = '2024-01-01';
const zeroed = (rows, ...spans) => spans.reduce((own, [since, until]) => during(own, since, until, () => 0), rows);
const outline = (own) => incidentsIn(own).map(({ kind, start, end }) => `${kind} ${start} ${end}`);

async function found(rows, minutes = 60) {
  const own = state();
  await own.replay(plain(rows, minutes), { from: FROM });
  return outline(own);
}

const count = (from, days = 9) => street({ from, days, minutes: 60 });

test('zeros that pad each of several counts are no incident, whole days among them', async () => {
  const rows = zeroed(
    [...count('2024-01-01'), ...count('2024-06-03')],
    ['2024-01-01', '2024-01-01T11:00'],
    ['2024-01-08T09:00', '2024-06-05T14:00'],
    ['2024-06-11T11:00', '2024-07'],
  );
  expect(await found(rows)).toEqual([]);
});

test.each([
  ['dies in the middle and recovers', '2024-01-05T10:00', '2024-01-06T10:00', '2024-01-06T09:00'],
  ['dies in the middle for good', '2024-01-05T10:00', '2025', '2024-01-09T23:00'],
  ['never works', '2024-01-01T00:00', '2025', '2024-01-09T23:00'],
])('a short count whose counter %s is a fault', async (_, since, until, end) => {
  expect(await found(zeroed(count(FROM), [since, until]))).toEqual([`dead ${since} ${end}`]);
});

test('a continuous station alerts within the hour of its counter dying, though it has just had a gap', async () => {
  const rows = during(count(FROM, 60), '2024-02-20', '2024-02-24', () => undefined);
  const own = state();
  await own.watch(plain(upTo(rows, '2024-02-26T10:00'), 60), { from: FROM });
  await own.watch(plain([['A', '2024-02-26T10:00', 0]], 60));
  expect(incidentsIn(own).filter(({ kind }) => kind === 'dead')).toMatchObject([
    { start: '2024-02-26T10:00', status: 'open' },
  ]);
});

test('a count that comes in parts, after a long history, has the incidents of the whole', async () => {
  const history = count(FROM, 50);
  const recount = zeroed(
    count('2024-06-03'),
    ['2024-06-03', '2024-06-04T15:00'],
    ['2024-06-06T10:00', '2024-06-08T10:00'],
    ['2024-06-10T11:00', '2025'],
  );
  const own = state();
  await own.watch(plain(history, 60), { from: FROM });
  for (let at = 0; at < recount.length; at += 9) await own.watch(plain(recount.slice(at, at + 9), 60));
  const whole = await found([...history, ...recount]);
  expect(outline(own)).toEqual(whole);
  expect(whole.filter((line) => line.includes(' 2024-06') && !line.startsWith('missing'))).toEqual([
    'dead 2024-06-06T10:00 2024-06-08T09:00',
  ]);
});

test.each([
  [60, 300, '07', '19'],
  [15, 1200, '08', '17'],
  [60, 3000, '06', '22'],
])(
  'a path counted every %i minutes with a peak of %i, and open from %s to %s, has no dead nights',
  async (minutes, peak, opens, closes) => {
    const isOpen = (time) => time.slice(11) >= opens && time.slice(11) < closes;
    const rows = street({ days: 35, minutes, peak }).map(([id, time, volume]) => [id, time, isOpen(time) ? volume : 0]);
    const dead = async (own) => (await found(own, minutes)).filter((line) => line.startsWith('dead'));
    expect(await dead(rows)).toEqual([]);
    expect(await dead(upTo(after(rows, '2024-01-02T12'), '2024-01-04T12'))).toEqual([]);
    expect(await dead(during(rows, '2024-01-04', '2024-02-02', () => undefined))).toEqual([]);
    expect(await dead(zeroed(rows, ['2024-01-24T10:00', '2024-01-24T14:00']))).toHaveLength(1);
  },
);
