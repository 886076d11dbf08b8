import { cpSync } from 'node:fs';
import { expect, test } from 'vitest';
import { parseMoment } from '../../src/domain/time.js';
import { readingsOf } from '../../src/domain/weather.js';
import { Store } from '../../src/store/store.js';
import { linesOf, wordsOf } from '../manual/lines.js';
import { workplace } from '../support/command.js';
import { needsRealData, realData } from '../support/outside.js';

needsRealData();

test('the real files of road events load, and every row is an event or a reject', async () => {
  const rows = {
    nyc_collisions_2021_2022: 14_999,
    chicago_crashes_2019: 10_000,
    us_accidents_2016_2020_national: 10_000,
    us_congestion_2022_four_cities: 14_125,
  };
  const place = workplace();
  const files = await place.json(
    'context',
    'add',
    ...Object.keys(rows).map((name) => realData(`events/${name}.csv.gz`)),
  );
  expect(files.map(({ layout }) => layout)).toEqual([
    'nyc-collisions',
    'chicago-crashes',
    'us-accidents',
    'us-congestion',
  ]);
  const sources = await place.json('context', 'list');
  expect(sources.map(({ events }, at) => events + files[at].rejected)).toEqual(Object.values(rows));
  for (const [at, { events }] of sources.entries()) expect(files[at].rejected / events).toBeLessThan(0.04);
});

test("New York's hourly weather is found to be in UTC, and is warmest in the stations' afternoon", async () => {
  const place = workplace();
  await place.json('ingest', realData('counts/nyc-atr-upper-west-side.csv.gz'));
  const add = async (...args) => {
    const [{ warning }] = await place.json(
      'context',
      'add',
      realData('counts/weather/nyc-hourly-2016-2022.csv.gz'),
      ...args,
    );
    const store = Store.open(place.path('state'));
    const days = [
      ...store.context
        .weatherDays(store.context.weatherSources(), parseMoment('2019-06'), parseMoment('2019-09'))
        .values(),
    ];
    store.close();
    const sums = Array.from({ length: 24 }, (_, hour) =>
      days.reduce((sum, { readings }) => sum + readingsOf(readings, 'high')[hour], 0),
    );
    return { warning, warmest: sums.indexOf(Math.max(...sums)) };
  };
  const before = await add();
  expect(before.warning).toContain('show it to be in UTC');
  expect(await add('--zone', 'UTC')).toEqual({ warning: null, warmest: before.warmest });
  expect([14, 15, 16]).toContain(before.warmest);
});

test('on Fremont Bridge the weather takes a fifth off the error, and raises recall at no higher alert load', async () => {
  const place = workplace();
  const weather = 'seattle-ghcn-daily-2012-2021.csv.gz';
  cpSync(realData('scoreboard/fremont.csv.gz'), place.path('fremont.csv.gz'));
  cpSync(realData(`counts/weather/${weather}`), place.path(weather));
  const score = async (line) => (await place.json(...wordsOf(line))).find(({ detector }) => detector === 'incidents');
  const [line, ...others] = linesOf('fremont');
  expect(others).toEqual([]);
  const [without, aware] = await Promise.all([score(line.replace(weather, '')), score(line)]);
  expect(aware.expectationMae).toBeLessThan(0.8 * without.expectationMae);
  expect(aware.recall).toBeGreaterThan(without.recall);
  expect(aware.alerts).toBeLessThanOrEqual(without.alerts);
});
