import { expect, test } from 'vitest';
import { addPeriod } from '../../src/app/feedback.js';
import { forget } from '../../src/app/forget.js';
import { MAX_TIME, parseMoment } from '../../src/domain/time.js';
import { csv, plain } from '../support/files.js';
import { state } from '../support/state.js';
import { after, during, incidentsIn, street, upTo } from '../support/traffic.js';

const FROM = { from: '2024-02-05' };
const calm = (id, seed) => street({ id, seed, minutes: 60 });
const storm = (id, seed) => during(calm(id, seed), '2024-02-14T09:00', '2024-02-14T15:00', (volume) => volume * 0.4);
const STORMY = ['A', 'B', 'C'].map(storm);
/** With these beside them, three sites are under a fifth of those counting. */
const UNTOUCHED = Array.from({ length: 13 }, (_, at) => [`calm${at}`, '2024-02-14T12:00', 500]);

const sizes = (own) =>
  incidentsIn(own, { all: true, kinds: ['drop'], since: parseMoment('2024-02-14'), until: parseMoment('2024-02-15') })
    .filter(({ status }) => status === 'closed')
    .map(({ areaStations }) => areaStations);

test('many sites that move together are one area-wide event, and one alone or two directions are not', async () => {
  const own = state();
  const closure = (rows) => during(rows, '2024-02-21T10:00', '2024-02-21T14:00', (volume) => volume * 0.2);
  const rows = [...['1-NB', '1-SB', '2-NB'].map(storm).map(closure), storm('3-NB', 9)].flat();
  await own.replay(plain(rows, 60), FROM);
  const all = incidentsIn(own, { severities: ['medium', 'high'] });
  expect(all.map(({ areaStations }) => areaStations)).toEqual([4, 4, 4, 4, 0, 0, 0]);
  expect(new Set(all.slice(0, 4).map(({ areaEvent }) => areaEvent)).size).toBe(1);
});

test('a muted station completes an event, though nothing is told of it', async () => {
  const own = state();
  await own.replay(plain([...STORMY[0], ...STORMY[1], ...upTo(STORMY[2], '2024-02-14')], 60), FROM);
  expect(sizes(own)).toEqual([0, 0]);
  await own.run((run) => addPeriod(run, { kind: 'mute', key: own.station('C').key, until: MAX_TIME, note: '' }));
  await own.watch(plain(after(STORMY[2], '2024-02-14'), 60));
  expect(sizes(own)).toEqual([3, 3, 3]);
});

test('an event ends when one of its three incidents becomes history', async () => {
  const own = state();
  await own.replay(plain(STORMY.flat(), 60), FROM);
  expect(sizes(own)).toEqual([3, 3, 3]);
  await own.replay(plain(STORMY[0], 60), { from: '2024-02-19' });
  expect(sizes(own)).toEqual([0, 0]);
});

test('late counts of untouched sites undo an event, and forgetting them brings it back', async () => {
  const own = state();
  await own.replay(plain(STORMY.flat(), 60), FROM);
  await own.replay(plain(UNTOUCHED, 60), FROM);
  expect(sizes(own)).toEqual([0, 0, 0]);
  await own.run((run) => forget(run, '0001.csv'));
  expect(sizes(own)).toEqual([3, 3, 3]);
});

test('sites that a later file puts side by side are an event of their neighbourhood, until it is forgotten', async () => {
  const own = state();
  await own.replay(plain([...STORMY.flat(), ...UNTOUCHED], 60), FROM);
  expect(sizes(own)).toEqual([0, 0, 0]);
  const placed = STORMY.map((rows) => [...rows.at(-1), 60, 40.7, -74]);
  await own.watch(csv('station,timestamp,volume,minutes,lat,lon', ...placed));
  expect(sizes(own)).toEqual([3, 3, 3]);
  await own.run((run) => forget(run, '0001.csv'));
  expect(sizes(own)).toEqual([0, 0, 0]);
});
