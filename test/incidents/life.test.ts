import { expect, test } from 'vitest';
import { checkAndRepair } from '../../src/app/doctor.js';
import { addPeriod, liftPeriod, respond } from '../../src/app/feedback.js';
import { forget } from '../../src/app/forget.js';
import { MAX_TIME, MIN_TIME, parseMoment } from '../../src/domain/time.js';
import { checkAcrossStations } from '../../src/pipeline/cross-station.js';
import { plain } from '../support/files.js';
import { state } from '../support/state.js';
import { after, during, incidentsIn, street, upTo } from '../support/traffic.js';

const NORMAL = street();
const CLOSED = during(NORMAL, '2024-02-21T10:00', '2024-02-21T14:00', (volume) => volume * 0.2);
const part = (rows, since, until) => plain(upTo(after(rows, since), until));
const told = (own) => own.folder.lines('state/incidents.log').map((line) => line.split('  ').slice(2, 5).join(' '));

async function watched(rows, until) {
  const own = state();
  await own.watch(plain(upTo(rows, until)), { from: '2024-02-05' });
  return own;
}

test('an incident opens, worsens and closes under one id, with a line for each', async () => {
  const own = await watched(CLOSED, '2024-02-21T10:15');
  const [{ id }] = incidentsIn(own, { open: true });
  for (const hours of [
    ['10:15', '10:30'],
    ['10:30', '13:00'],
    ['13:00', '13:30'],
    ['13:30', '18:00'],
  ])
    await own.watch(part(CLOSED, ...hours.map((time) => `2024-02-21T${time}`)));
  expect(incidentsIn(own)).toMatchObject([{ id, status: 'closed', end: '2024-02-21T13:45' }]);
  expect(told(own)).toEqual(['DROP low open', 'DROP high worsened', 'DROP high closed']);
  expect(own.store.events.incidents.after(0, 9).map(({ isLive }) => isLive)).toEqual([true, true, true]);
});

test('the end of an incident that a watcher told as open is news, though forgetting a file brought it about', async () => {
  const own = state(undefined, 'watch');
  await own.watch(plain(upTo(CLOSED, '2024-02-21')), { from: '2024-02-05' });
  await own.watch(part(CLOSED, '2024-02-21', '2024-02-21T12:00'));
  const other = state(own.folder, 'files');
  await other.run((run) => forget(run, '0001.csv'));
  await other.replay(part(CLOSED, '2024-02-21', '2024-02-21T12:00'), { from: '2024-02-05' });
  await other.replay(part(CLOSED, '2024-02-21T12:00', '2025'), { from: '2024-02-05' });
  expect(own.store.events.incidents.after(0, 9).map(({ change, isLive }) => [change, isLive])).toEqual([
    ['opened', true],
    ['withdrawn', true],
    ['opened', false],
    ['closed', false],
  ]);
});

test('an incident that a correction disproves is withdrawn and keeps its notes, and comes back if that is undone', async () => {
  const own = await watched(CLOSED, '2025');
  const [{ id }] = incidentsIn(own);
  respond(own.store, id.slice(0, 4), { feedback: 'acknowledged', note: 'Water main' });
  await own.watch(part(NORMAL, '2024-02-21', '2024-02-22'));
  const kept = { id, feedback: 'acknowledged', notes: [{ text: 'Water main' }] };
  expect([incidentsIn(own), own.station().incidents]).toEqual([[], 0]);
  expect(incidentsIn(own, { all: true, since: parseMoment('2024-02') })).toMatchObject([
    { ...kept, status: 'withdrawn' },
  ]);
  await own.run((run) => forget(run, '0001.csv'));
  expect(incidentsIn(own)).toMatchObject([{ ...kept, status: 'closed' }]);
  expect(told(own)).toEqual(['DROP high closed', 'DROP high withdrawn', 'DROP high closed']);
});

test('a drop that proves to be a stuck counter hands its opening and notes on', async () => {
  const rows = during(NORMAL, '2024-02-21T10:00', '2024-02-21T16:00', () => 20);
  const own = await watched(rows, '2024-02-21T10:30');
  const [drop] = incidentsIn(own);
  respond(own.store, drop.id, { note: 'Crew sent' });
  await own.watch(part(rows, '2024-02-21T10:30', '2025'));
  const [stuck] = incidentsIn(own);
  expect(stuck).toMatchObject({ kind: 'stuck', openedAt: drop.openedAt, notes: [{ text: 'Crew sent' }] });
  expect(own.store.incidents.find(drop.id)).toMatchObject({ kind: 'drop', status: 'withdrawn', replacedBy: stuck.id });
});

test('an incident that the cut-off passes is history, not withdrawn, and a fault there is still known', async () => {
  const own = await watched(
    during(NORMAL, '2024-02-21T10:00', '2024-02-21T16:00', () => 77),
    '2025',
  );
  const [{ id }] = incidentsIn(own);
  await own.replay(plain(street({ from: '2025-01-01', days: 1 }).slice(0, 2)));
  expect([incidentsIn(own), own.station().incidents, told(own)]).toEqual([[], 0, ['STUCK medium closed']]);
  expect(own.store.incidents.faults(own.station().key)).toMatchObject([{ kind: 'stuck' }]);
  expect(incidentsIn(own, { all: true, kinds: ['stuck'] })).toMatchObject([{ id, status: 'history' }]);
});

test('a muted station raises no line, and its incidents show again when the mute is lifted', async () => {
  const own = await watched(CLOSED, '2024-02-20');
  const period = { kind: 'mute', key: own.station().key, since: MIN_TIME, until: MAX_TIME, note: '' };
  const { id } = await own.run((run) => addPeriod(run, period));
  await own.watch(part(CLOSED, '2024-02-20', '2025'));
  expect([incidentsIn(own), told(own)]).toEqual([[], []]);
  await own.run((run) => liftPeriod(run, id));
  expect(incidentsIn(own)).toMatchObject([{ kind: 'drop' }]);
});

test('a period of real traffic is no part of what is normal, and the bare rule takes no notice', async () => {
  const week = (from, peak) => street({ from, days: 7, peak });
  const own = state();
  await own.replay(plain([...week('2019-05-06', 1200), ...week('2020-05-04', 200), ...week('2021-05-03', 1200)]));
  const { tally } = own.station();
  expect(incidentsIn(own, { all: true, kinds: ['missing'] })).toEqual([]);
  expect(incidentsIn(own).map(({ kind }) => kind)).toContain('shift');
  const period = { kind: 'exclude', key: null, since: parseMoment('2020'), until: parseMoment('2021'), note: '' };
  await own.run((run) => addPeriod(run, { ...period, realTraffic: true }));
  expect([incidentsIn(own), own.station().tally]).toEqual([[], tally]);
});

test('a station that the others leave behind is missing, and that gap keeps its id when it ends', async () => {
  const own = state();
  const others = ['B', 'C'].flatMap((id) => street({ id }));
  await own.watch(plain([...upTo(NORMAL, '2024-02-22'), ...upTo(others, '2024-02-24')]), { from: '2024-02-05' });
  const [silence] = incidentsIn(own);
  expect(silence).toMatchObject({
    station: 'A',
    kind: 'missing',
    status: 'open',
    summary: 'no counts for 2 days so far',
  });
  await own.watch(plain(after([...NORMAL, ...others], '2024-02-24')));
  expect(incidentsIn(own)).toMatchObject([{ id: silence.id, status: 'closed', end: '2024-02-23T23:45' }]);
  await own.watch(part(NORMAL, '2024-02-22', '2024-02-24'));
  expect(incidentsIn(own)).toEqual([]);
});

test('an incident at the end of a short count closes once the others have counted on for a week', async () => {
  const own = state();
  await own.watch(plain(during(street({ days: 3 }), '2024-01-03T12:00', '2025', () => 97)));
  await own.watch(plain(street({ id: 'B', days: 10 })));
  expect(told(own)).toEqual(['STUCK high open']);
  await own.watch(plain(street({ id: 'B', days: 12 })));
  await own.run(checkAndRepair, { sensitivity: 1.1 });
  expect(told(own)).toEqual(['STUCK high open', 'STUCK high closed']);
});

test('a count of some weeks is not missing because another began later', async () => {
  const own = state();
  await own.replay(plain([...street({ days: 21 }), ...street({ id: 'B', from: '2024-06-03', days: 21 })]));
  expect(incidentsIn(own, { kinds: ['missing'] })).toEqual([]);
});

test('by the clock, a feed is missing three hours after its next delivery was due', async () => {
  const own = state(undefined, 'watch');
  await own.watch(plain(upTo(NORMAL, '2024-02-21')), { from: '2024-02-05' });
  await own.watch(part(NORMAL, '2024-02-21', '2024-02-22'));
  const kindsAfter = async (hours, patience) => {
    await own.run(async (run) => checkAcrossStations(run, { now: Date.now() + hours * 3_600_000, patience }));
    return incidentsIn(own).map(({ summary }) => summary);
  };
  expect(await kindsAfter(26)).toEqual([]);
  expect(await kindsAfter(28, 30 * 60)).toEqual([]);
  expect(await kindsAfter(28)).toEqual(['no counts for 28 h so far']);
  expect(await kindsAfter(50)).toEqual(['no counts for 2 days 2 h so far']);
  expect(own.store.events.incidents.after(0, 9)).toMatchObject([{ change: 'opened', isLive: true }]);
});

test('going back to the bare rule withdraws them all, and doctor finds an incident that was tampered with', async () => {
  const own = await watched(CLOSED, '2025');
  const [before] = incidentsIn(own);
  own.store.write(() => own.store.incidents.replace(own.station(), [], MIN_TIME, MAX_TIME));
  expect((await own.run(checkAndRepair)).mended).toEqual([{ station: 'A', fault: 'its incidents' }]);
  expect(incidentsIn(own)).toEqual([before]);
  await own.run(async () => {}, { detectors: ['sigma'] });
  expect(incidentsIn(own)).toEqual([]);
});
