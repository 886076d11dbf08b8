import { expect, test } from 'vitest';
import { seeded } from '../../src/ml/random.js';
import { workplace } from '../support/command.js';
import { csv, stamps } from '../support/files.js';

const DAYS = 150;
const HOURS = stamps(24 * DAYS, 60, '2023-09-04T00:00');
/** Every eleventh day is wet, and has half the traffic. On the wet 14 January the road is also shut from 08:00 to 11:00. */
const isWet = (day) => day % 11 === 0;
const isShut = (time) => time >= '2024-01-14 08:00' && time < '2024-01-14 11:00';

function countRows(place = '40.7,-74') {
  const random = seeded(1);
  return HOURS.map((time, at) => {
    const usual = 600 - 500 * Math.cos((at * Math.PI) / 12);
    const volume = usual * (isWet(Math.floor(at / 24)) ? 0.5 : 1) * (isShut(time) ? 0.1 : 1) * (0.95 + 0.1 * random());
    return ['A-NB', time, 60, Math.round(volume), '"Example Avenue, 1 St to 2 St"', place];
  });
}

const counts = (rows = countRows()) => csv('station,timestamp,minutes,volume,name,lat,lon', ...rows);
const weather = (from = 0, until = DAYS, place = '40.8,-74') =>
  csv(
    'date,temperature (°C),rain (mm),lat,lon',
    ...Array.from({ length: DAYS }, (_, day) => [HOURS[24 * day].slice(0, 10), 12, isWet(day) ? 10 : 0, place]).slice(
      from,
      until,
    ),
  );
const EVENTS = csv(
  'start,lat,lon,street,kind,description',
  '2024-01-14 07:50,40.701,-74,,crash,Beside it',
  '2024-01-14 07:55,40.75,-73.95,,crash,Across town',
  '2024-01-13 18:00,40.701,-74,,crash,Hours before',
  '2024-01-14,,,example ave 2 st,parade,Named street',
  '2024-01-14,,,other ave,parade,Other street',
);

async function replayed(...contents) {
  const place = workplace();
  await place.json('replay', ...contents.map((content, at) => place.write(`${at}.csv`, content)));
  return place;
}
const starts = (incidents) => incidents.map(({ kind, start }) => `${kind} ${start.slice(0, 10)}`);

test('a crash beside a drop is named in it, though it came later, and one across town is not', async () => {
  const place = await replayed(counts());
  const shut = async () => (await place.json('incidents', '--since', '2024-01-14T09:00'))[0];
  expect(await shut()).toMatchObject({ kind: 'drop', related: null });
  await place.json('context', 'add', place.write('events.csv', EVENTS));
  const { related } = await shut();
  expect(related.split('; ').sort()).toEqual([
    'crash at 07:50, 110 m away (Beside it)',
    'parade on 2024-01-14 (Named street)',
  ]);
  expect((await place.run('incidents')).stdout.replace(/\s+/g, ' ')).toContain(`Possibly related: ${related}`);
  await place.run('context', 'set', '--radius', '10000');
  expect((await shut()).related).toContain('Across town');
});

test('rain stops raising incidents, a closure in it still does, and the report has what was learned', async () => {
  const place = await replayed(counts());
  const before = await place.json('incidents');
  expect(starts(before)).toEqual(expect.arrayContaining(['drop 2024-01-03', 'drop 2024-01-25']));
  await place.json('context', 'add', place.write('weather.csv', weather()));
  expect(await place.json('incidents')).toMatchObject([
    { kind: 'drop', start: '2024-01-14T08:00', weather: '10 mm of rain, 12 °C that day' },
  ]);
  const [, heavy] = (await place.json('report', 'A-NB')).weatherEffects;
  expect(heavy.workingDay.percent).toBeLessThan(-40);
  expect(heavy.workingDay.percent).toBeGreaterThan(-65);
  expect((await place.run('report', 'A-NB')).stdout).toMatch(/15 mm of rain +[-−]\d\d/);
  for (const name of ['report.html', 'report.md']) {
    await place.run('report', 'A-NB', '--out', name);
    expect(place.lines(name).join()).toMatch(
      /Possibly related: weather: 10 mm of rain.*What weather does.*15 mm of rain/,
    );
  }

  await place.json('files', '--forget', 'weather.csv');
  expect(await place.json('incidents')).toEqual(before);
  expect((await place.json('report', 'A-NB')).weatherEffects).toEqual([]);
});

test('weather far away changes nothing', async () => {
  const [alone, far] = await Promise.all([replayed(counts()), replayed(counts(), weather(0, DAYS, '41.9,-87.6'))]);
  expect(await far.json('incidents')).toEqual(await alone.json('incidents'));
});

test('the order and the pieces in which counts, places and weather come do not change the answer', async () => {
  const whole = await replayed(weather(), counts());
  expect(whole.lines('state/incidents.log')).toEqual([
    expect.stringMatching(/DROP.*possibly related: weather: 10 mm of rain/),
  ]);
  const pieces = workplace();
  const [placeless, placed] = [countRows('50,0'), countRows()];
  const files = [
    weather(60, 130),
    counts(placeless.slice(0, 3000)),
    weather(0, 60),
    counts(placeless.slice(3000, 3400)),
    counts(placed.slice(3400, 3500)),
    weather(130, 147),
    counts(placed.slice(3500)),
    weather(147),
  ];
  for (const [at, content] of files.entries()) {
    pieces.write(`inbox/${at}.csv`, content);
    await pieces.json('watch', 'inbox', '--once');
  }
  expect(await pieces.json('incidents')).toEqual(await whole.json('incidents'));
  expect((await pieces.json('report', 'A-NB')).weatherEffects).toEqual(
    (await whole.json('report', 'A-NB')).weatherEffects,
  );
});

test('svm runs only when it is chosen, and then finds the closure', async () => {
  const place = await replayed(counts(), weather());
  expect(await place.json('incidents', '--kind', 'svm')).toEqual([]);
  await place.json('doctor', '--detectors', 'svm');
  expect(starts(await place.json('incidents'))).toContain('svm 2024-01-14');
  expect((await place.json('incidents')).length).toBeLessThan(5);
});
