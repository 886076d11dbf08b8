import { appendFileSync, utimesSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { forget } from '../../src/app/forget.js';
import { ingestFiles } from '../../src/app/ingest.js';
import { seriesIn, seriesText } from '../../src/cluster/message.js';
import { seriesOf } from '../../src/cluster/publisher.js';
import { ofCounts } from '../../src/domain/breakdown.js';
import { afterLastCount } from '../../src/domain/cutoff.js';
import { between } from '../../src/domain/day-counts.js';
import { MAX_TIME, MIN_TIME, parseMoment } from '../../src/domain/time.js';
import { runPipeline } from '../../src/pipeline/pipeline.js';
import { natsSource } from '../../src/sources/nats.js';
import { described, storedBreakdowns } from '../support/breakdowns.js';
import { csv, stamps } from '../support/files.js';
import { state } from '../support/state.js';

const [EIGHT, QUARTER_PAST] = ['2024-01-08T08:00', '2024-01-08T08:15'];
const file = (header, ...rows) =>
  csv(`station,time,minutes,${header}`, ...rows.map((row, at) => ['A', [EIGHT, QUARTER_PAST][at], 15, row]));
const CLASSES = file('cars,trucks', '90,10', '45,5');
const SPEEDS = file('speed 0-30,speed 30+', '60,38', '20,30');

describe('a later file', () => {
  const LATER = [
    ['with other classes replaces them', [file('light,heavy', '70,20')], 'light=70, heavy=20'],
    ['with another volume alone removes them', [file('volume', '120')], undefined],
    ['with another volume and its mean speed removes them', [file('volume,speed', '120,33')], 'mean=33'],
    ['with the same volume alone leaves them', [file('volume', '100')], 'car=90, truck=10'],
    ['of speeds leaves the classes', [SPEEDS], 'car=90, truck=10; 0-30=60, 30-=38'],
    [
      'of volumes, after one of speeds, leaves both',
      [SPEEDS, file('volume', '100')],
      'car=90, truck=10; 0-30=60, 30-=38',
    ],
    [
      'that goes back to the first volume brings nothing back',
      [file('volume', '120'), file('count', '100')],
      undefined,
    ],
  ];

  test.each(LATER)('%s, until it is forgotten', async (_, files, expected) => {
    const { store, ingest, run } = state();
    await ingest([CLASSES, ...files]);
    expect(storedBreakdowns(store)[EIGHT]).toBe(expected);
    expect(storedBreakdowns(store)[QUARTER_PAST]).toContain('car=45, truck=5');
    for (const { id } of store.files.list().slice(1)) await run((session) => forget(session, id));
    expect(storedBreakdowns(store)).toEqual({ [EIGHT]: 'car=90, truck=10', [QUARTER_PAST]: 'car=45, truck=5' });
  });

  test.each(LATER)("%s in a cluster's state too", async (_, files) => {
    const [publisher, worker] = [state(), state()];
    await publisher.ingest([CLASSES, ...files]);
    for (const { id } of publisher.store.files.list()) {
      const sent = [...seriesOf({ store: publisher.store, logger: { progress() {} } }, { id })].map(seriesText);
      const { series } = seriesIn({ body: Buffer.from(`[${sent}]`), at: Date.now() }, null);
      await worker.run((session) => {
        worker.store.stage(() => worker.store.cluster.openEntry(session, 'stream'));
        return runPipeline(session, natsSource([{ series, isLive: false, savePosition() {}, ack() {} }]));
      });
    }
    expect(storedBreakdowns(worker.store)).toEqual(storedBreakdowns(publisher.store));
  });
});

test.each([
  [{ kind: 'classes', classes: ['car', 'bus'] }, [[1]], 'a number for each class'],
  [{ kind: 'classes', classes: ['car'] }, [[-1]], 'a number for each class'],
  [{ kind: 'classes', classes: ['car'] }, [[1], [2]], 'as many values as there are volumes'],
  [{ kind: 'speeds', bins: [{ from: 0 }, { from: 20 }] }, [[1, 2]], 'rising'],
  [{ kind: 'meanSpeed', unit: 'knots' }, [[1]], 'mph or km/h'],
])('a message with %j and %j is set aside', (scheme, values, reason) => {
  const count = { station: 'A', timestamp: EIGHT, minutes: 15, volume: 9, breakdowns: [{ scheme, values }] };
  const { rejects } = seriesIn({ body: Buffer.from(JSON.stringify(count)), at: Date.now() }, null);
  expect(rejects).toMatchObject([{ reason: expect.stringContaining(reason) }]);
});

test('the class file and the speed file of a place are one station, by their names alone', async () => {
  const { store, folder, run } = state();
  const write = (name, header, parts) =>
    folder.write(name, csv(`time,${header}`, ...stamps(8).map((time) => [time, parts])));
  const paths = [write('elm_class.csv', 'cars,trucks', '9,1'), write('elm_speed.csv', '0-30 mph,30+ mph', '5,4')];
  await run((session) => ingestFiles(session, paths, {}, afterLastCount, { isLive: false }));
  expect(storedBreakdowns(store, 'elm')['2024-01-08T00:00']).toBe('car=9, truck=1; 0-30=5, 30-=4 mph');
});

test('a state of volumes alone has no breakdowns', async () => {
  const { store, ingest } = state();
  await ingest(file('volume', '100'));
  expect([store.counts.hasBreakdowns(), storedBreakdowns(store)]).toEqual([false, {}]);
  await ingest(CLASSES);
  expect(store.counts.hasBreakdowns(store.stations.keyIfKnown('A'))).toBe(true);
});

test('--speed-unit can come later, and never overrules a file', async () => {
  const { store, ingest, run } = state();
  await ingest([file('volume,speed_mph', '9,31', '8,32'), file('volume,speed', '9,50')]);
  expect(Object.values(storedBreakdowns(store)).sort()).toEqual(['mean=32 mph', 'mean=50']);
  await run(() => {}, { speedUnit: 'km/h' });
  expect(Object.values(storedBreakdowns(store)).sort()).toEqual(['mean=32 mph', 'mean=50 km/h']);
});

test('another --speed-unit is for later files, and the stored speeds keep theirs', async () => {
  const { store, ingest, run, notes } = state();
  await ingest(file('volume,speed', '9,31', '8,32'));
  await run(() => {}, { speedUnit: 'mph' });
  await ingest(file('volume,speed', '9,50'), { settings: { speedUnit: 'km/h' } });
  expect(Object.values(storedBreakdowns(store)).sort()).toEqual(['mean=32 mph', 'mean=50 km/h']);
  expect(notes).toContainEqual(expect.stringContaining('the stored speeds stay in mph'));
});

test('a count that is left out of the volumes is left out of the classes', async () => {
  const { store, ingest, station } = state();
  await ingest(CLASSES);
  const [days, breakdowns] = ['days', 'breakdowns'].map((what) =>
    store.counts[what](station().key, MIN_TIME, MAX_TIME),
  );
  const kept = between(days, parseMoment(QUARTER_PAST), MAX_TIME);
  expect(described(ofCounts(breakdowns, kept))).toEqual({ [QUARTER_PAST]: 'car=45, truck=5' });
});

test('classes move with their counts to another zone, through a repeated hour', async () => {
  const rows = stamps(30, 60, '2024-11-02T20:00').map((time, at) => ['A', `${time}Z`, 50 + ((at * 7) % 31), at]);
  const text = csv('station,time,cars,trucks', ...rows);
  const [moved, direct] = [state(), state()];
  await moved.ingest(text);
  for (const timezone of ['America/New_York', 'Europe/Paris']) await moved.run(() => {}, { timezone });
  await direct.ingest(text, { settings: { timezone: 'Europe/Paris' } });
  expect(Object.keys(storedBreakdowns(direct.store))).toHaveLength(30);
  expect(storedBreakdowns(moved.store)).toEqual(storedBreakdowns(direct.store));
});

test.each([
  ['a column', 'cars,bus', (time, at) => [['A', time, 20 + (at % 5), 1]]],
  [
    'a row',
    'class,count',
    (time, at) => [
      ['A', time, 'car', 20 + (at % 5)],
      ['A', time, 'bus', 1],
    ],
  ],
  [
    'a vehicle',
    'class,speed',
    (time, at) => [7, 31, 40 + at].map((second) => ['A', `${time}:${String(second).padStart(2, '0')}`, 'car', 30 + at]),
  ],
])('a growing file with classes by %s ends as if it had come whole', async (_, header, rowsAt) => {
  const rows = stamps(18, 5).flatMap(rowsAt);
  const [grown, whole] = [state(), state()];
  await whole.watch(csv(`station,time,${header}`, ...rows));
  const cut = 2 * (rows.length >> 2) + 1;
  await grown.watch(csv(`station,time,${header}`, ...rows.slice(0, cut)));
  const path = grown.folder.path('inbox/0000.csv');
  appendFileSync(path, csv(...rows.slice(cut)));
  utimesSync(path, new Date(), new Date(Date.now() - 60_000));
  await grown.watch([]);
  expect(Object.keys(storedBreakdowns(whole.store)).length).toBeGreaterThan(4);
  expect([storedBreakdowns(grown.store), grown.station().volume]).toEqual([
    storedBreakdowns(whole.store),
    whole.station().volume,
  ]);
});
