import { describe, expect, test } from 'vitest';
import { networkStatus } from '../../src/app/dashboard.js';
import { checkAndRepair } from '../../src/app/doctor.js';
import { addPeriod, excludeIncidents, exclusionOf, liftExclusion, respond } from '../../src/app/feedback.js';
import { forget } from '../../src/app/forget.js';
import { networkReport } from '../../src/app/report.js';
import { MAX_TIME, MIN_TIME, parseMoment } from '../../src/domain/time.js';
import { checkAcrossStations, linkAreaEvents } from '../../src/pipeline/cross-station.js';
import { INCIDENT_FIELDS } from '../../src/render/incidents.js';
import { rowOf } from '../../src/render/rows.js';
import { messageText } from '../../src/sinks/common/message.js';
import { eventsFor } from '../../src/sinks/common/route.js';
import { parseRoutes } from '../../src/sinks/registry.js';
import { csvField } from '../../src/util/csv.js';
import { csv, plain } from '../support/files.js';
import { state } from '../support/state.js';
import { after, during, incidentsIn, street, upTo } from '../support/traffic.js';

const FROM = { from: '2024-02-12' };
const calm = (id, seed) => street({ id, seed, minutes: 60, days: 49 });
const changed = (change) => (id, seed) => during(calm(id, seed), '2024-02-14T09:00', '2024-02-14T15:00', change);
const storm = changed((volume) => volume * 0.4);
const STORMY = ['A', 'B', 'C'].map(storm);
/** With these beside them, three sites are under a fifth of those counting. */
const UNTOUCHED = Array.from({ length: 13 }, (_, at) => [`calm${at}`, '2024-02-14T12:00', 500]);
const THAT_DAY = { since: parseMoment('2024-02-14T06:00'), until: parseMoment('2024-02-14T18:00') };

const part = (rows, since, until) => plain(upTo(after(rows, since), until), 60);
/** Each listed incident's station, or an event's stations in one word. */
const places = (own, filter = {}) =>
  incidentsIn(own, { ...THAT_DAY, ...filter })
    .map(({ station, stations }) => stations?.join('') ?? station)
    .sort();
const told = (own) =>
  own.folder
    .lines('state/incidents.log')
    .filter((line) => line.startsWith('2024-02-14'))
    .map((line) => line.split('  '))
    .map(([, station, kind, , status]) => `${station} ${kind} ${status}`);

async function alerted({ store }, settings = {}) {
  const [route] = parseRoutes({ ops: { type: 'slack', ...settings } }, 'test');
  return (await eventsFor(store, route, 0, 99)).events;
}

async function replayed(rows) {
  const own = state();
  await own.replay(plain(rows, 60), FROM);
  return own;
}

async function watchedUntil(rows, until) {
  const own = state(undefined, 'watch');
  await own.watch(plain(upTo(rows, until), 60), FROM);
  return own;
}

describe('an area-wide event', () => {
  test('is one row and one line, and is among the incidents of each of its stations', async () => {
    const own = await replayed([...STORMY.flat(), ...calm('D', 3)]);
    const [event, ...others] = own.store.incidents.list(THAT_DAY);
    const row = rowOf(INCIDENT_FIELDS, event);
    expect([others, told(own)]).toEqual([[], ['* DROP closed']]);
    expect(row).toMatchObject({
      station: '*',
      areaEvent: event.id,
      stations: ['A', 'B', 'C'],
      openedAt: '2024-02-14T09:00',
    });
    expect(row.summary).toMatch(/^(5[89]|6[012])% below normal at 3 stations for 6 h; about [\d,]+ vehicles fewer$/);
    expect(csvField(row.stations)).toBe('"A; B; C"');
    expect(['B', 'D'].map((id) => places(own, { stations: [own.station(id).key] }))).toEqual([['ABC'], []]);
    expect(places(own, { areaEvent: event.id })).toEqual(['A', 'ABC', 'B', 'C']);
    const report = networkReport(own.store, own.store.stations.counted(), THAT_DAY);
    expect(report.stations.map(({ incidents }) => incidents.length)).toEqual([1, 1, 1, 0]);
    expect((await own.run(checkAndRepair)).mended).toEqual([]);
  });

  test('takes three sites, and two directions are one', async () => {
    expect(places(await replayed(['1-NB', '1-SB', '2-NB'].flatMap(storm)))).toEqual(['1-NB', '1-SB', '2-NB']);
  });

  test('leaves a road that closes in it an incident of its own', async () => {
    const own = await replayed([...STORMY.flat(), ...changed((volume) => volume * 0.15)('D', 3)]);
    expect(places(own)).toEqual(['ABCD', 'D']);
    expect(incidentsIn(own, THAT_DAY).find(({ station }) => station === 'D').areaEvent).toBeNull();
  });

  test('opens and closes once under a watcher, keeps its acknowledgement, and ends as a replay finds it', async () => {
    const own = await watchedUntil(STORMY.flat(), '2024-02-14T11:00');
    const [{ id }] = incidentsIn(own, { open: true });
    expect(networkStatus(own.store).stations.map(({ state }) => state)).toEqual(['high', 'high', 'high']);
    respond(own.store, id, { feedback: 'acknowledged' });
    await own.watch(part(STORMY.flat(), '2024-02-14T11:00', '2024-02-14T13:00'));
    await own.watch(part(STORMY.flat(), '2024-02-14T13:00', '2025'));
    expect(told(own)).toEqual(['* DROP open', '* DROP closed']);
    const [whole] = incidentsIn(await replayed(STORMY.flat()), THAT_DAY);
    expect(incidentsIn(own, THAT_DAY)).toEqual([{ ...whole, feedback: 'acknowledged' }]);
    const [opened] = (await alerted(own)).filter(({ incident }) => incident.id === id);
    const { subject, items } = messageText({ type: 'incidents', events: [opened] }, undefined, 5);
    expect([subject, items[0].detail]).toEqual([
      '[high] drop opened at 3 stations',
      expect.stringContaining('A, B, C'),
    ]);
  });

  test('replaces the incidents that were told before it, and is news to a route for a station that it reaches later', async () => {
    const late = ['D', 'E'].map((id, at) => storm(id, at + 3));
    const own = await watchedUntil([...STORMY, ...late].flat(), '2024-02-14');
    for (const rows of [STORMY[0], [...STORMY[1], ...STORMY[2]], ...late])
      await own.watch(part(rows, '2024-02-14', '2024-02-14T12:00'));
    expect(told(own)).toEqual(['A DROP open', '* DROP open', 'A DROP withdrawn']);
    const heardAt = async (...stations) =>
      (await alerted(own, { stations, kinds: ['drop'] }))
        .filter(({ incident }) => incident.stations)
        .map(({ incident }) => incident.stations.join(''));
    expect([await heardAt('B', 'D'), await heardAt('D'), await heardAt('E')]).toEqual([['ABC'], ['ABCD'], ['ABCDE']]);
  });

  test('is excluded at all its stations at once, and so is that lifted', async () => {
    const shorter = during(calm('C', 2), '2024-02-14T11:00', '2024-02-14T15:00', (volume) => volume * 0.4);
    const own = await replayed([...STORMY[0], ...STORMY[1], ...shorter, ...calm('D', 3)]);
    const [event] = own.store.incidents.list(THAT_DAY);
    const periods = await own.run((run) => excludeIncidents(run, [event], { note: 'Snow' }));
    expect(periods.map(({ station, since, until }) => `${station} ${(until - since) / 60} h`)).toEqual([
      'A 6 h',
      'B 6 h',
      'C 4 h',
    ]);
    expect(exclusionOf(own.store, event)?.note).toBe('Snow');
    await own.run((run) => liftExclusion(run, own.store.incidents.find(event.id), undefined));
    expect(own.store.periods.list()).toEqual([]);
    expect(incidentsIn(own, THAT_DAY)).toMatchObject([{ id: event.id, notes: [{ text: 'Snow' }] }]);
  });

  test('of dead counters spoils their counts until it is dismissed', async () => {
    const own = await replayed(['A', 'B', 'C'].flatMap(changed(() => 0)));
    const faults = () => own.store.incidents.faults(own.station('B').key).map(({ kind }) => kind);
    expect([places(own), faults()]).toEqual([['ABC'], ['dead']]);
    respond(own.store, incidentsIn(own, THAT_DAY)[0].id, { feedback: 'dismissed' });
    expect([places(own), faults()]).toEqual([[], []]);
  });

  test('is muted only when all its stations are', async () => {
    const own = await replayed(STORMY.flat());
    const shown = [];
    for (const { key } of own.store.stations.counted()) {
      await own.run((run) => addPeriod(run, { kind: 'mute', key, since: MIN_TIME, until: MAX_TIME, note: '' }));
      shown.push(places(own));
    }
    expect(shown).toEqual([['ABC'], ['ABC'], []]);
  });

  test('passes into history untold, and gives the other stations their incidents back', async () => {
    const own = await replayed(STORMY.flat());
    await own.replay(plain(STORMY[0], 60), { from: '2024-02-17' });
    expect(places(own)).toEqual(['B', 'C']);
    expect(told(own).sort()).toEqual(['* DROP closed', 'B DROP closed', 'C DROP closed']);
  });

  test('is undone by late counts of untouched sites, and forgetting them brings it back', async () => {
    const own = await replayed(STORMY.flat());
    const before = incidentsIn(own);
    await own.replay(plain(UNTOUCHED, 60), FROM);
    expect(places(own)).toEqual(['A', 'B', 'C']);
    await own.run((run) => forget(run, '0001.csv'));
    expect([incidentsIn(own), (await own.run(checkAndRepair)).mended]).toEqual([before, []]);
  });

  test('is of a neighbourhood once a later file puts its sites side by side, until that is forgotten', async () => {
    const own = await replayed([...STORMY.flat(), ...UNTOUCHED]);
    expect(places(own)).toEqual(['A', 'B', 'C']);
    const placed = STORMY.map((rows) => [...rows.at(-1), 60, 40.7, -74]);
    await own.watch(csv('station,timestamp,volume,minutes,lat,lon', ...placed));
    expect(places(own)).toEqual(['ABC']);
    await own.run((run) => forget(run, '0001.csv'));
    expect(places(own)).toEqual(['A', 'B', 'C']);
  });
});

describe('a silent feed', () => {
  const FEED = ['A', 'B', 'C', 'D'].flatMap(calm);
  const GAP = during(FEED, '2024-02-14T09:00', '2024-02-14T21:00', () => undefined);

  test("is one outage by a watcher's clock, and the same as a replay finds", async () => {
    const own = await watchedUntil(GAP, '2024-02-14T08:00');
    await own.watch(part(GAP, '2024-02-14T08:00', '2024-02-14T09:00'));
    // Two stations' files came five minutes before the others'.
    const now = Date.now();
    for (const [at, feed] of own.store.feeds.endingBefore(MAX_TIME).entries()) {
      own.store.feeds.remove(feed.key);
      own.store.feeds.update(feed.key, feed, now - (at < 2 ? 300_000 : 0));
    }
    const check = (minutes) =>
      own.run(async (run) => checkAcrossStations(run, { now: now + minutes * 60_000, patience: 240 }));
    await check(236);
    expect(told(own)).toEqual([]);
    await check(241);
    expect(incidentsIn(own, { open: true })).toMatchObject([{ summary: 'no counts from 4 stations for 4 h so far' }]);
    await own.watch(part(GAP, '2024-02-14T21:00', '2025'));
    expect(told(own)).toEqual(['* MISSING open', '* MISSING closed']);
    expect((await alerted(own, { kinds: ['missing'] })).map(({ change }) => change)).toEqual(['opened', 'closed']);
    expect(incidentsIn(own, THAT_DAY)).toEqual(incidentsIn(await replayed(GAP), THAT_DAY));
  });

  test('is one outage though it has few of the stations, and a counter that stays silent has its own', async () => {
    const stays = GAP.filter(([id, time]) => id !== 'D' || time < '2024-02-14T09:00');
    const many = Array.from({ length: 20 }, (_, at) => [`calm${at}`, '2024-02-14T12:00', 500]);
    const own = await replayed([...stays, ...many]);
    expect(incidentsIn(own, { kinds: ['missing'] })).toMatchObject([
      { station: '*', status: 'closed', end: '2024-02-14T20:00' },
      { station: 'D', status: 'open' },
    ]);
  });
});

test('the store keeps the id and notes of an event that is found otherwise, and withdraws one that is not found', async () => {
  const own = state();
  await own.ingest(
    plain(
      ['A', 'B', 'C', 'D'].map((id) => [id, '2024-01-01T00:00', 5]),
      60,
    ),
  );
  const { incidents, events } = own.store;
  const start = parseMoment('2024-02-14T09:00');
  const event = {
    kind: 'surge',
    cause: 'road',
    start,
    end: start + 60,
    minutes: 60,
    openedAt: start,
    isOpen: true,
    severity: 'low',
    score: 5,
    summary: '',
    observed: 900,
    expected: 600,
    stations: [1, 2],
    incidents: [],
  };
  const store = (found, scope = { kinds: ['surge'] }) => {
    own.store.write(() =>
      events.publishIncidents(incidents.areaEvents.replace(found, { ...THAT_DAY, ...scope }), true),
    );
    linkAreaEvents(own.store);
  };
  store([event, { ...event, stations: [3, 4] }]);
  const [id, other] = [1, 3].map((key) => incidents.list({ stations: [key] })[0].id);
  respond(own.store, other, { note: 'A fair' });
  const merged = { ...event, start: start - 60, openedAt: start - 60, severity: 'high', stations: [1, 2, 3] };
  store([merged]);
  store([merged]);
  store([], { exceptKinds: ['surge'] });
  expect(incidents.list()).toMatchObject([{ id, openedAt: start - 60, notes: [{ text: 'A fair' }] }]);
  expect(own.store.stations.counted().map((station) => station.incidents)).toEqual([1, 1, 1, 0]);
  store([{ ...merged, isOpen: false }]);
  store([]);
  expect(
    events.incidents.after(0, 9).map(({ change, incident }) => [change, incident.id, incident.replacedBy]),
  ).toEqual([
    ['opened', id, null],
    ['opened', other, null],
    ['worsened', id, null],
    ['withdrawn', other, id],
    ['closed', id, null],
    ['withdrawn', id, null],
  ]);
});
