import { expect, test } from 'vitest';
import { workplace } from '../support/command.js';
import { contextState } from '../support/context.js';
import { csv, history, plain } from '../support/files.js';

async function read(...lines) {
  const state = contextState();
  return { file: await state.add(csv(...lines)), events: state.events() };
}

test('an NYC collision has a place, or a street corner, or is rejected', async () => {
  const { file, events } = await read(
    'CRASH DATE,CRASH TIME,LATITUDE,LONGITUDE,ON STREET NAME,CROSS STREET NAME,NUMBER OF PERSONS INJURED',
    '04/05/2024,7:05,40.7,-73.9,EXAMPLE AVENUE,1 STREET,2',
    '04/06/2024,0:00,0,0,EXAMPLE AVENUE,2 STREET,0',
    '04/07/2024,9:00,,,EXAMPLE AVENUE,,0',
  );
  expect(events).toMatchObject([
    {
      kind: 'crash',
      start: '2024-04-05T07:05',
      end: '2024-04-05T07:05',
      lat: 40.7,
      text: 'EXAMPLE AVENUE at 1 STREET, 2 injured',
    },
    { start: '2024-04-06T00:00', end: '2024-04-06T00:00', lat: null, streets: 'EXAMPLE AVENUE 2 STREET' },
  ]);
  expect(file.rejects).toEqual(['4: it has neither coordinates nor a street corner']);
});

test("an accident's time is local though a copy has added Z, and a congestion's offset is real", async () => {
  const row = '2,41.8,-87.6,2022-08-16T20:32:00Z,2022-08-16T21:00:00Z,US/Central';
  const accidents = await read('Severity,Start_Lat,Start_Lng,Start_Time,End_Time,Timezone', row);
  const congestion = await read(
    'DelayFromTypicalTraffic(mins),Start_Lat,Start_Lng,StartTime,EndTime,LocalTimeZone',
    row,
  );
  expect(accidents.events).toMatchObject([{ kind: 'crash', start: '2022-08-16T20:32', end: '2022-08-16T21:00' }]);
  expect(congestion.events).toMatchObject([{ kind: 'congestion', start: '2022-08-16T15:32', end: '2022-08-16T16:00' }]);
});

test('in a plain list a date alone is the whole day, and a bad row is rejected', async () => {
  const { file, events } = await read(
    'start,end,lat,lon,station,kind,description',
    '2024-05-01,,,,900001,Parade,May Day',
    '2024-05-02 08:00,2024-05-03,40.7,-73.9,,closure,"Paving, both lanes"',
    '2024-05-04T12:00Z,,40.7,-73.9,,,Visit',
    '2024-05-05,,,,,,Marathon',
    '2024-05-06,2024-05-01,40.7,-73.9,,,Backwards',
    '2024-05-06,,407,-73.9,,,Nowhere',
  );
  expect(events.map(({ kind, start, end }) => `${kind} ${start} ${end}`)).toEqual([
    'parade 2024-05-01T00:00 2024-05-02T00:00',
    'closure 2024-05-02T08:00 2024-05-04T00:00',
    'event 2024-05-04T08:00 2024-05-04T08:00',
    'event 2024-05-05T00:00 2024-05-06T00:00',
  ]);
  expect(file.rejects).toEqual([
    '6: it ends before it starts',
    '7: "407, -73.9" is not a latitude and longitude in degrees',
  ]);
  expect(file.warnings).toEqual([expect.stringContaining('every station')]);
});

test('a night closure given as a date and two times of day ends on the next day', async () => {
  const { events } = await read('Date;From;To;Street;Closure', '13.05.2024;22:00;05:00;Example Avenue;Paving');
  expect(events).toMatchObject([
    { kind: 'closure', start: '2024-05-13T22:00', end: '2024-05-14T05:00', streets: 'Example Avenue' },
  ]);
});

test('an event in the hour that the clocks repeat is kept, and lasts no day', async () => {
  const [start, end] = ['2022-11-06T06:50Z', '2022-11-06T07:10Z'];
  const congestion = await read(
    'DelayFromTypicalTraffic(mins),Start_Lat,Start_Lng,StartTime,EndTime,LocalTimeZone',
    `2,41.8,-87.6,${start},${end},US/Central`,
  );
  const listed = await read('start,end,lat,lon,description', `${start},${end},41.8,-87.6,Works`);
  const accident = await read(
    'Severity,Start_Lat,Start_Lng,Start_Time,End_Time',
    '2,41.8,-87.6,2022-11-06 01:50,2022-11-06 01:10',
  );
  for (const { events } of [congestion, listed, accident])
    expect(events).toMatchObject([{ start: '2022-11-06T01:50', end: '2022-11-06T01:50' }]);
});

test('a heading that says UTC is believed, as in weather', async () => {
  const state = contextState();
  await state.add(csv('seen_utc,lat,lon,description', '2024-05-04 12:00,40.7,-73.9,Visit'), {
    timeColumn: ['seen_utc'],
  });
  expect(state.events()).toMatchObject([{ start: '2024-05-04T08:00' }]);
});

test('an event at a station that is not known draws a warning', async () => {
  const { write, run } = workplace();
  await run('ingest', write('counts.csv', plain(history())));
  const events = csv('start,end,station,description', '2024-01-08,2024-01-09,A,Works', '2024-01-08,2024-01-09,Z9,Fair');
  expect(await run('context', 'add', write('events.csv', events))).toMatchObject({
    code: 0,
    stderr: expect.stringContaining('no station matches "Z9", so'),
  });
});
