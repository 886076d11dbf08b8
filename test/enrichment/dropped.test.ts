import { appendFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { isContextHeader } from '../../src/enrichment/kinds.js';
import { workplace } from '../support/command.js';
import { hourlyWeather } from '../support/context.js';
import { csv, stamps } from '../support/files.js';

const EVENTS = csv('start,end,lat,lon,description', '2023-07-01 08:00,2023-07-01 12:00,40.7,-74,Parade');
const MIXED = csv(
  'time,temp_c,rain_mm,Harbour Bridge',
  ...stamps(30, 60).map((time, at) => [time, 4.5, 0.2, 100 + ((at * 7) % 11)]),
);

test.each([
  'holiday,temp,rain_1h,snow_1h,clouds_all,weather_main,weather_description,date_time,traffic_volume',
  'Date,Day,High Temp (°F),Low Temp (°F),Precipitation,Harbour Bridge,Total',
  'time,temperature_2m (°C),bikes',
  'date,Snow Hill,Rain Street',
  'STATION,DATE,PRCP,TMAX,Cars',
  'station,start,end,type,volume',
  'start,end,description,NB,SB',
  'date,name,lat,lon,total',
])('a table headed %s stays one of counts', (header) => expect(isContextHeader(header.split(','))).toBe(false));

test('dropped weather and events are ingested once, read again when they grow, and can be forgotten', async () => {
  const place = workplace();
  place.write(
    'atrwatch.config.json',
    JSON.stringify({ mappings: { utc: { files: 'utc-*', zone: 'UTC', place: '40.7,-74' } } }),
  );
  const watcher = await place.watch();
  place.drop('inbox/utc-weather.csv', hourlyWeather(20));
  place.drop('inbox/events.csv', EVENTS);
  place.drop('inbox/mixed.csv', MIXED);
  await watcher.says('utc-weather.csv: 8 days of hourly weather');
  await watcher.says('events.csv: 1 road event,');
  await watcher.says('mixed.csv: 30 counts');
  place.drop('inbox/copy.csv', EVENTS);
  await watcher.says('copy.csv: nothing added');
  appendFileSync(place.path('inbox/events.csv'), '2023-07-02,,40.7,-74,Fair\n');
  await watcher.says('grew to 2 road events');
  expect(await place.json('context', 'list')).toEqual(
    expect.toSatisfy(
      (rows) =>
        rows
          .map(({ events, times }) => events ?? times)
          .sort()
          .join() === '2,moved to America/New_York',
    ),
  );
  for (const name of ['events.csv', 'utc-weather.csv']) await place.json('files', '--forget', name);
  await watcher.caughtUp();
  expect(await place.json('context', 'list')).toEqual([]);
});

test('counts whose weather columns were added as context are still counts when they are dropped', async () => {
  const place = workplace();
  expect(await place.json('context', 'add', place.write('inbox/mixed.csv', MIXED))).toMatchObject([
    { held: '2 days of hourly weather' },
  ]);
  expect(await place.json('watch', 'inbox', '--once')).toMatchObject({ counts: 30 });
  expect(await place.json('context', 'list')).toMatchObject([{ stations: 1 }]);
});

test.each(['list --zone UTC', 'set', 'add x --place 200,1'])('context %s is wrong usage', async (line) =>
  expect((await workplace().run('context', ...line.split(' '))).code).toBe(2),
);

test('inspect does not pass weather off as counts', async () => {
  const place = workplace();
  const { stdout, stderr } = await place.run(
    'inspect',
    place.write('w.csv', hourlyWeather(15, 'time,temp_c,humidity')),
  );
  expect([stdout.trim(), stderr]).toEqual(['', expect.stringContaining('weather or road events')]);
});
