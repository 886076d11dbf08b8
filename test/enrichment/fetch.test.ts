import { expect, test } from 'vitest';
import { ingestFiles } from '../../src/app/ingest.js';
import { latestYear } from '../../src/domain/cutoff.js';
import { OpenMeteo } from '../../src/enrichment/open-meteo.js';
import { fetchWeather } from '../../src/pipeline/enrichment/fetch-weather.js';
import { workplace } from '../support/command.js';
import { contextState } from '../support/context.js';
import { csv } from '../support/files.js';
import { dateAgo, weatherService } from '../support/open-meteo.js';

const counts = (days, ...places) =>
  csv(
    'station,timestamp,minutes,volume,lat,lon',
    ...places.map((place, id) => `S${id},${dateAgo(days)}T08:00,60,5,${place}`),
  );
const limit = (period) => [429, JSON.stringify({ error: true, reason: `${period} API request limit exceeded.` })];

async function fetcher(content, faults) {
  const [state, { asked, url }, waits] = [contextState(), await weatherService(faults), []];
  await state.act((run) => ingestFiles(run, [state.folder.write('counts.csv', content)], {}, latestYear));
  const clock = { now: () => waits.reduce((a, b) => a + b, 0), wait: async (ms) => waits.push(ms) };
  return { ...state, asked, waits, fetch: () => state.act((run) => fetchWeather(run, { server: url, clock })) };
}

test('the command asks once for neighbouring stations, in UTC, and the next time only for the forecast', async () => {
  const [place, { asked, url }] = [workplace(), await weatherService()];
  await place.json('ingest', place.write('counts.csv', counts(20, '40.71,-73.99', '40.72,-74.01')));
  const [source] = await place.json('context', 'fetch', '--server', url);
  expect(source).toMatchObject({
    kind: 'hourly weather',
    lat: 40.7,
    lon: -74,
    stations: 2,
    last: dateAgo(-15),
    times: 'moved to America/New_York',
  });
  expect(await place.json('context', 'fetch', '--server', url)).toEqual([source]);
  expect(asked).toMatchObject([
    { pathname: '/v1/archive', start_date: dateAgo(21), end_date: dateAgo(7), timezone: 'GMT' },
    { pathname: '/v1/forecast', past_days: '6', forecast_days: '16' },
    { pathname: '/v1/forecast' },
  ]);
});

test("a transient error and the minute's limit are retried, and history and forecast meet without a hole", async () => {
  const state = await fetcher(counts(20, '40.7,-74'), { 1: [502, '<html>'], 2: limit('Minutely') });
  await state.fetch();
  expect(state.waits).toEqual([500, 60_000]);
  expect(['12', '23'].map((hour) => state.at(`${dateAgo(7)}T${hour}:00`).high)).toEqual([10, 20]);
});

test('a response that the service cut off under load is asked for again', async () => {
  const cut = { 1: [200, 'Unexpected error while streaming data: timeoutReached'], 2: [200, ''] };
  const state = await fetcher(counts(20, '40.7,-74'), cut);
  await state.fetch();
  expect(state.waits).toEqual([500, 1000]);
});

test('days that the archive does not have yet stop nothing, and are asked for again', async () => {
  const state = await fetcher(counts(20, '40.7,-74'), { 1: 30, 3: 48 });
  for (let run = 0; run < 4; run++) await state.fetch();
  const asked = state.asked.map(({ start_date = 'forecast' }) => start_date);
  expect(asked).toEqual([...[21, 8, 8].flatMap((days) => [dateAgo(days), 'forecast']), 'forecast']);
  expect(state.notes).toContain(`the archive has nothing yet for open-meteo:40.7,-74 from ${dateAgo(8)}`);
  expect(state.at(`${dateAgo(7)}T12:00`).high).toBe(10);
});

test("the day's limit stops it at once, and the next fetch goes on from there", async () => {
  const state = await fetcher(counts(500, '40.7,-74'), { 2: limit('Daily') });
  await expect(state.fetch()).rejects.toThrow(/429: Daily API request limit exceeded\. What was fetched is kept/);
  await state.fetch();
  expect(state.asked.map(({ start_date }) => start_date)).toEqual([
    dateAgo(501),
    dateAgo(135),
    dateAgo(135),
    undefined,
  ]);
  expect(state.waits).toEqual([]);
});

test('it pauses before it would make 600 calls in a minute, at a call for each 14 days of 10 variables', async () => {
  const [{ url, asked }, notes, waits] = [await weatherService({ 59: limit('Hourly') }), [], []];
  const clock = { now: () => waits.length * 60_001, wait: async (ms) => waits.push([asked.length, ms]) };
  const signal = new AbortController().signal;
  const client = new OpenMeteo({ server: url, signal, clock, note: (text) => notes.push(text) });
  const year = () => client.get({ service: 'forecast', query: { past_days: 0, forecast_days: 1 }, days: 366 });
  while (asked.length < 58) await year();
  await expect(year()).rejects.toThrow('Hourly');
  // 57 years of 4 variables are 596 calls, and 58 are 607.
  expect([waits, notes]).toEqual([[[57, 60_001]], [expect.stringContaining('waiting 60 s')]]);
});

test.each([
  [[400, '{"error":true,"reason":"Latitude must be in range"}'], 'answered 400: Latitude must be in range'],
  [[200, '<html>'], 'did not answer with JSON'],
  [[200, '{}'], 'cannot be used'],
])('the response %j is an error that says why', async (fault, message) => {
  const state = await fetcher(counts(20, '40.7,-74'), { 1: fault });
  await expect(state.fetch()).rejects.toThrow(message);
  expect([state.asked.length, state.store.context.weatherSources()]).toEqual([1, []]);
});

test('stations without a place get a hint of --place, and no request is made', async () => {
  const state = await fetcher(counts(20, ','));
  await expect(state.fetch()).rejects.toThrow('--place');
  expect(state.asked).toEqual([]);
});
