import { expect, test } from 'vitest';
import { stationObject } from '../../../src/render/report-rows.js';
import { plain } from '../../support/files.js';
import { state } from '../../support/state.js';
import { day, days, flat, reported, reportOn } from './support.js';

const checkIn = ({ figures }, name) => figures.checks.find(({ check }) => check === name);
const zeros = (...hours) => flat(100, Object.fromEntries(hours.map((hour) => [hour, 0])));

test('seven zero hours in a row spoil the days that they touch, even over midnight, and six do not', async () => {
  const rows = [
    ...day('2024-01-01', zeros(4, 5, 6, 7, 8, 9)),
    ...day('2024-01-02', zeros(21, 22, 23)),
    ...day('2024-01-03', zeros(0, 1, 2, 3)),
  ];
  const report = await reported(rows);
  expect(checkIn(report, 'zeros')).toMatchObject({ result: 'flagged', findings: ['7 hours from 2024-01-02T21:00'] });
  expect(report.days.map(({ reason }) => reason)).toEqual([null, '7 zero hours in a row', '7 zero hours in a row']);
  expect(report.figures).toMatchObject({ adt: 1800, days: { usable: 1, zeros: 2 } });
  expect((await reported(rows, { since: '2024-01-03' })).days).toMatchObject([{ usable: false, flaw: 'zeros' }]);
});

test('one missing quarter makes a day incomplete', async () => {
  const report = await reported([
    ...day('2024-01-01', flat(9, {}, 96)),
    ...day('2024-01-02', flat(9, { 40: null }, 96)),
  ]);
  expect(checkIn(report, 'incomplete')).toMatchObject({ result: 'flagged', findings: ['2024-01-02'] });
  expect(report.days[1].reason).toBe('23.75 of 24 hours counted');
});

test('a weekday missing from a month is flagged, but not in a short count', async () => {
  const volumes = (weekday, month) => flat(weekday === 2 && month === 1 ? null : 100);
  expect(checkIn(await reported(days('2024-01-01', 60, volumes)), 'weekday').findings).toEqual(['2024-02 lacks Wed']);
  expect(checkIn(await reported(days('2024-01-01', 31, volumes)), 'weekday').result).toBe('passed');
  expect(checkIn(await reported(days('2024-02-01', 9, volumes)), 'weekday').result).toBe('untested');
});

test.each([
  [60, 'passed'],
  [40, 'passed'],
  [61, 'flagged'],
  [39, 'flagged'],
])('a split of %i in 100 is %s', async (own, result) => {
  const rows = [...day('2024-01-01', flat(own), 'X-EB'), ...day('2024-01-01', flat(100 - own), 'X-WB')];
  expect(checkIn(await reported(rows, { id: 'X-EB' }), 'split').result).toBe(result);
});

test.each([
  [120, []],
  [80, []],
  [121, ['2024-01 +21.0%']],
  [79, ['2024-01 -21.0%']],
])('a month at %i where the year before had 100 finds %j', async (volume, findings) => {
  const rows = [...days('2023-01-02', 7, () => flat(100)), ...days('2024-01-01', 7, () => flat(volume))];
  expect(checkIn(await reported(rows), 'month')).toMatchObject({
    findings,
    result: findings[0] ? 'flagged' : 'passed',
  });
});

test('a fault in history keeps its day out too', async () => {
  const { ingest, store } = state();
  const volumes = (_weekday, _month, date) =>
    flat(0).map((_, hour) => (date === '2023-10-18' && hour >= 9 && hour < 17 ? 777 : 1000 + ((37 * hour) % 50)));
  await ingest(plain(days('2023-10-02', 21, volumes)));
  expect(stationObject(reportOn(store)).days.filter(({ usable }) => !usable)).toMatchObject([
    { date: '2023-10-18', reason: 'counter fault: stuck' },
  ]);
});

test('a counter fault keeps its day out of the averages, and a road event does not', async () => {
  const { replay, store } = state();
  const usual = (date) => flat(0).map((_, hour) => 1000 + ((37 * hour + 11 * Number(date.slice(8))) % 50));
  const odd = { '2024-01-03': 0, '2024-01-10': 0.2 };
  const volumes = (_weekday, _month, date) =>
    usual(date).map((volume, hour) =>
      date in odd && hour >= 9 && hour < 14 ? Math.round(volume * odd[date]) : volume,
    );
  await replay(plain(days('2023-10-02', 105, volumes)));
  const report = stationObject(reportOn(store));
  expect(report.incidentList.map(({ kind }) => kind).sort()).toEqual(['dead', 'drop']);
  expect(report.days.filter(({ usable }) => !usable)).toMatchObject([
    { date: '2024-01-03', reason: 'counter fault: dead' },
  ]);
  expect(report.figures.days).toMatchObject({ usable: 13, fault: 1 });
  expect(stationObject(reportOn(store, { since: '2024-01-08' }))).toMatchObject({
    incidents: 1,
    incidentList: [{ kind: 'drop' }],
  });
});
