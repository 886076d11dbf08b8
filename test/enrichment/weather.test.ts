import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { ingestFiles } from '../../src/app/ingest.js';
import { afterLastCount } from '../../src/domain/cutoff.js';
import { parseMoment } from '../../src/domain/time.js';
import { readingsOf } from '../../src/domain/weather.js';
import { contextState, hourlyWeather } from '../support/context.js';
import { csv } from '../support/files.js';

const PLACE = 'latitude,longitude,elevation,utc_offset_seconds,timezone,timezone_abbreviation';
const DAY_OF_RAIN = { low: 0, high: 10, precipitation: 1.06, snowfall: 0.21, snowDepth: 2.54 };

test("Open-Meteo's CSV is moved from UTC to the zone of its place, and its rain to the hour in which it fell", async () => {
  const state = contextState();
  const rows = ['2023-07-01T15:00,68,0', '2023-07-01T16:00,77,0.5'];
  const file = await state.add(
    csv(PLACE, '40.7,-74.0,32,0,GMT,GMT', '', 'time,temperature_2m (°F),precipitation (inch)', ...rows),
  );
  expect(file).toMatchObject({ layout: 'open-meteo', warnings: [], rejects: [] });
  expect(state.at('2023-07-01T11:00')).toEqual({ low: 20, high: 20, precipitation: 12.7 });
  expect(state.at('2023-07-01T12:00')).toEqual({ low: 25, high: 25 });
});

test("a download in summer has summer's offset on its winter hours, and that is undone", async () => {
  const state = contextState();
  await state.add(
    csv(
      PLACE,
      '40.7,-74.0,32,-14400,America/New_York,EDT',
      '',
      'time,temperature_2m (°C)',
      '2023-01-05T09:00,1',
      '2023-01-05T10:00,2',
    ),
  );
  expect(state.at('2023-01-05T09:00').high).toBe(2);
});

test('JSON for two places, packed, gives each station the nearer; hours come before days; a far station gets none', async () => {
  const state = contextState();
  const answer = (latitude, degrees) => ({
    latitude,
    longitude: -74,
    utc_offset_seconds: 0,
    hourly_units: { temperature_2m: '°C', snow_depth: 'm' },
    hourly: { time: [1672930800, 1672934400], temperature_2m: [degrees, null], snow_depth: [0.12, 0.12] },
    daily_units: { temperature_2m_max: '°C' },
    daily: { time: ['2023-01-05'], temperature_2m_max: [9] },
  });
  await state.add(gzipSync(JSON.stringify([answer(40.6, 3), answer(40.9, -2)], null, 1)));
  expect(state.at('2023-01-05T10:00', { lon: -74, lat: 40.65 })).toEqual({ low: 3, high: 3, snowDepth: 12 });
  expect(state.at('2023-01-05T10:00', { lon: -74, lat: 40.85 }).high).toBe(-2);
  expect(state.at('2023-01-05T11:00', { lon: -74, lat: 40.85 }).high).toBe(9);
  expect(state.at('2023-01-05T10:00', { lon: -87, lat: 41.9 })).toEqual({});
});

const cells = (value) => `${String(value).padStart(5)}   ${'-9999   '.repeat(30)}`;
const ELEMENTS = Object.entries({ TMIN: 0, TMAX: 100, PRCP: 254, SNOW: 51, SNWD: 25, AWND: 30 });
const WIDE = 'STATION,DATE,PRCP,SNOW,SNWD,TMAX,TMIN';
test.each([
  ['in US units', csv(WIDE, 'USW00000001,2023-01-01,1.00,2.0,1.0,50,32', 'USW00000001,2023-01-02,0.03,0,0,50,32')],
  ['in metric units', csv(WIDE, 'USW00000001,2023-01-01,25.4,51,25,10.0,0.0', 'USW00000001,2023-01-02,0,0,0,7.2,1.1')],
  ['in tenths', csv(WIDE, 'USW00000001,2023-01-01,  254,51,25,  100,0', 'USW00000001,2023-01-02,0,0,0,172,11')],
  ['by element', csv(...ELEMENTS.map(([name, value]) => `USW00000001,20230101,${name},${value},,,W,`))],
  ['as .dly', csv(...ELEMENTS.map(([name, value]) => `USW00000001202301${name}${cells(value)}`))],
])('GHCN daily %s', async (_, content) => {
  const state = contextState();
  expect(await state.add(content)).toMatchObject({ status: 'accepted', warnings: [], rejects: [] });
  for (const [name, value] of Object.entries(DAY_OF_RAIN))
    expect(state.at('2023-01-01T08:00')[name]).toBeCloseTo(value, 1);
});

test.each([
  ['a heading in tenths', csv('date,rain (0.1 mm)', '2023-01-01,２４０')],
  ['pasted JSON', '```json\n{"daily_units":{"rain_sum":"mm"},"daily":{"time":["2023-01-01"],"rain_sum":[24]}}\n```\n'],
  ['GHCN with a column added', csv('STATION,DATE,PRCP,Mine', 'USW00000001,2023-01-01,0.945,x')],
  [
    "Open-Meteo's columns in another order",
    csv(PLACE, '40.7,−74,32,0,GMT,GMT', 'wind (km/h),rain_sum (mm),time', '3,24,2023-01-01'),
  ],
])('%s', async (_, content) => {
  const state = contextState();
  expect(await state.add(content)).toMatchObject({ warnings: [], rejects: [] });
  expect(state.at('2023-01-01T08:00')).toEqual({ precipitation: 1 });
});

test('GHCN values that fit any units are refused until the units are given', async () => {
  const [state, content] = [contextState(), csv('STATION,DATE,TMAX', 'USW00000001,2023-01-01,32')];
  expect((await state.add(content)).reason).toContain('--units');
  await state.add(content, { units: 'us' });
  expect(state.at('2023-01-01T08:00')).toEqual({ high: 0 });
});

test('an impossible or unreadable reading is rejected alone, with its line', async () => {
  const state = contextState();
  const rows = [
    '2023-01-01 08:00;-273;1,5',
    '2023-01-01 09:00;2,5;9831',
    '2023-01-01 10:00;warm;-1',
    '2023-02-30 10:00;1;0',
    '2023-01-01 11:00;-9999;T',
  ];
  expect((await state.add(csv('time;temp_c;rain_mm', ...rows))).rejects).toEqual([
    '2: a temperature of -273 °C is impossible',
    '3: precipitation of 9831 mm is impossible',
    '4: the temp_c "warm" is not a number',
    '4: precipitation of -1 mm is impossible',
    '5: the date or time "2023-02-30 10:00" does not exist',
  ]);
  expect(['08', '09', '10', '11'].map((hour) => state.at(`2023-01-01T${hour}:00`))).toEqual([
    { precipitation: 1.5 },
    { low: 2.5, high: 2.5 },
    {},
    { precipitation: 0 },
  ]);
});

test('named columns, day-first dates and quarter hours: amounts add up, a repeat does not, and the units found are named', async () => {
  const state = contextState();
  const rows = ['13.01.2023,08:00,60,0.1', '13.01.2023,08:15,76,0.1', '13.01.2023,08:15,76,0.1'];
  const hints = { timeColumn: ['Tag', 'Uhr'], temperatureColumn: 'Luft', rainColumn: 'Regen' };
  const { warnings } = await state.add(csv('Tag,Uhr,Luft,Regen', ...rows), hints);
  expect(warnings).toEqual([expect.stringContaining('temperature in °F, precipitation in inches')]);
  expect(state.at('2023-01-13T08:00')).toEqual({ low: 20, high: 20, precipitation: 5.08 });
});

test('days that are warmest at 20:00 are refused while no zone is known, and moved once it is given', async () => {
  const state = contextState();
  expect((await state.add(hourlyWeather(15))).warnings).toEqual([]);
  expect((await state.add(hourlyWeather(20))).reason).toMatch(/warmest around 20:00.*--zone UTC.*--timezone/);
  expect((await state.add(hourlyWeather(20), { zone: 'UTC' })).reason).toContain('--timezone');
  expect((await state.add(hourlyWeather(20), { zone: 'UTC', timezone: 'America/New_York' })).warnings).toEqual([]);
  expect(state.store.context.weatherSources()).toHaveLength(2);
  expect(state.at('2023-07-02T12:00').precipitation).toBe(6);
  expect(state.at('2023-07-02T16:00')).toMatchObject({ high: 25, precipitation: 0 });
});

test.each([
  ['{"latitude":40.7,"utc_offset_seconds":0,"hourly":{"time":["2023', 'not valid JSON'],
  ['{"utc_offset_seconds":0,"hourly":{"time":["2023-01-01T00:00"],"rain":[]}}', 'a value for each time'],
  ['time,rain (mm)\n', 'no readings'],
  ['station,timestamp,volume\nA,2023-01-01T00:00,4\n', 'neither weather nor road events'],
  ['date,rain (mm)\n01/02/2023,1\n05/06/2023,1\n', '--date-order'],
])('%s is refused, and leaves nothing', async (content, reason) => {
  const state = contextState();
  expect(await state.add(content)).toMatchObject({ status: 'refused', reason: expect.stringContaining(reason) });
  expect(state.store.files.list()).toHaveLength(1);
});

const OPEN_METEO = 'time,temperature_2m (°C),precipitation (mm)';
const stationsAt = (...places) =>
  csv('station,timestamp,minutes,volume,lat,lon', ...places.map((at, id) => `S${id},2023-07-01T08:00,60,5,${at}`));
const take = (state, ...contents) => {
  const paths = contents.map((content, at) => state.folder.write(`taken-${at}.csv`, content));
  return state.act((run) => ingestFiles(run, paths, {}, afterLastCount));
};

test('weather in UTC that does not say so is moved to the zone of the counts that come with it', async () => {
  const state = contextState();
  await take(state, stationsAt('40.7,-74'), hourlyWeather(20, OPEN_METEO));
  expect(state.at('2023-07-02T12:00').precipitation).toBe(0);
  // Open-Meteo's rain of 16:00 UTC fell in the hour before.
  expect(state.at('2023-07-02T11:00').precipitation).toBe(6);
  expect(state.at('2023-07-02T16:00').high).toBe(25);
});

test.each([
  ['warmest at 15:00 in New York', hourlyWeather(15, OPEN_METEO), 'America/New_York', 'accepted'],
  ['warmest at 14:00 in Berlin, as either clock could be', hourlyWeather(14, OPEN_METEO), 'Europe/Berlin', 'refused'],
  ['too short to show', hourlyWeather(15, OPEN_METEO, 2), 'America/New_York', 'refused'],
  ['warmest at 04:00, on neither clock', hourlyWeather(4), 'America/New_York', 'refused'],
])('weather with no zone, %s', async (_, content, timezone, status) => {
  const state = contextState();
  expect(await state.add(content, { timezone })).toMatchObject({ status });
  expect((await state.add(content, { timezone, zone: timezone })).status).toBe('accepted');
});

test.each([
  ['a winter that either scale could have', 'date,temp,rain', '2023-01-10,32,1', 'temperature and precipitation'],
  ['rain alone', 'date,rain', '2023-01-10,1', 'precipitation'],
  ['snow beside °C, which may be in cm or mm', 'date,temp_c,snow', '2023-01-10,-2,1', 'snow'],
])('%s is refused until --units', async (_, header, row, unknown) => {
  const state = contextState();
  const { reason } = await state.add(csv(header, row));
  for (const word of [...unknown.split(' and '), '--units']) expect(reason).toContain(word);
  expect(await state.add(csv(header, row), { units: 'us' })).toMatchObject({ status: 'accepted', warnings: [] });
});

test.each([
  ['a summer in °C', 'date,temp,rain,snow', '2023-07-10,20,2,0', { high: 20, precipitation: 2 }],
  ['a summer in °F', 'date,temp,rain', '2023-07-10,68,1', { high: 20, precipitation: 25.4 }],
  ['°F beside inches', 'date,temp,rain (in)', '2023-01-10,32,1', { high: 0, precipitation: 25.4 }],
  ["OpenWeather's kelvin and mm", 'date,temp,snow_1h', '2023-01-10,273.15,20', { high: 0, snowfall: 2 }],
])('the units of %s are inferred from the file', async (_, header, row, readings) => {
  const state = contextState();
  await state.add(csv(header, row));
  const day = state.store.context.weatherDays(state.store.context.weatherSources()).get(parseMoment(row.slice(0, 10)));
  for (const [measure, value] of Object.entries(readings))
    expect(readingsOf(day.readings, measure).reduce((a, b) => (measure === 'high' ? b : a + b))).toBeCloseTo(value, 3);
});

test('weather with no place is refused until --place, where the stations lie far apart', async () => {
  const state = contextState();
  await take(state, stationsAt('40.7,-74', '47.6,-122.3'));
  expect((await state.add(hourlyWeather(15))).reason).toContain('--place');
  expect((await state.add(hourlyWeather(15), { place: { lat: 47.5, lon: -122.3 } })).status).toBe('accepted');
});

test('one station with wrong coordinates does not keep weather with no place from a city', async () => {
  const state = contextState();
  await take(state, stationsAt('42.7,-73.7', ...Array.from({ length: 24 }, (_, at) => `40.7${at},-74`)));
  expect((await state.add(hourlyWeather(15))).status).toBe('accepted');
});
