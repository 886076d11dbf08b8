import { expect, onTestFinished, test, vi } from 'vitest';
import { Monitor } from '../../detectors/incidents/monitor.js';
import { ingestFiles } from '../../src/app/ingest.js';
import { latestYearIfNew } from '../../src/domain/cutoff.js';
import { formatTime, MAX_TIME, MIN_TIME, parseMoment } from '../../src/domain/time.js';
import { invalidate } from '../../src/pipeline/invalidation.js';
import { undo } from '../../src/pipeline/withdraw.js';
import { plain } from '../support/files.js';
import { state, storedStations } from '../support/state.js';
import { after, during, incidentsIn, street, upTo } from '../support/traffic.js';

const IDS = ['7-NB', '7-SB', 'B', 'C', 'D', 'E'];
const FEED = '2024-02-20';
const hour = (hours) => formatTime(parseMoment(FEED) + hours * 60);
const between = (rows, from, until) => upTo(after(rows, hour(from)), hour(until));

/** A storm at all stations, a closure at one, and a counter that dies at another. */
const ROWS = IDS.flatMap((id, seed) => {
  const rows = during(street({ id, seed, days: 52, minutes: 60 }), hour(33), hour(43), (volume) => volume * 0.5);
  if (id === '7-NB') return during(rows, hour(9), hour(13), (volume) => volume * 0.2);
  return id === 'B' ? during(rows, hour(15), hour(30), () => 0) : rows;
});

const drop = (own, rows, minutes = 60) =>
  own.run((session) => ingestFiles(session, own.save(plain(rows, minutes)), {}, latestYearIfNew, { isLive: true }));

const everything = (own) => ({
  stations: storedStations(own.store),
  verdicts: own.store.stations.counted().map(({ key }) => own.store.verdicts.days(key, MIN_TIME, MAX_TIME)),
  incidents: incidentsIn(own),
  logs: [own.log(), own.folder.lines('state/incidents.log')],
});

/** Takes steps in a watcher that stays up, and in one that keeps nothing from step to step. Gives the first. */
async function bothWays(history, steps, minutes = 60) {
  const [running, restarted] = [state(undefined, 'watch'), state(undefined, 'watch')];
  const extended = vi.spyOn(Monitor.prototype, 'extendDay');
  onTestFinished(() => extended.mockRestore());
  for (const own of [running, restarted]) await own.replay(plain(history, minutes), { from: '2024-01-15' });
  for (const step of steps) {
    restarted.store.sql.clearCaches();
    const [one, other] = [await step(running), await step(restarted)];
    expect(one?.tally).toEqual(other?.tally);
  }
  expect(everything(running)).toEqual(everything(restarted));
  return { running, continued: extended.mock.results.filter(({ value }) => value).length };
}

const hourly = (rows, from, until) =>
  Array.from({ length: until - from }, (_, at) => (own) => drop(own, between(rows, from + at, from + at + 1)));

test("each new count goes on from its station's state, and gives what one file of them all would", async () => {
  const { running, continued } = await bothWays(upTo(ROWS, FEED), hourly(ROWS, 0, 48));
  expect(continued).toBeGreaterThan(40 * IDS.length);
  const whole = state();
  await whole.replay(plain(ROWS, 60), { from: '2024-01-15' });
  const kinds = (own) =>
    incidentsIn(own).map(({ station, kind, start, end, score }) => [station, kind, start, end, score]);
  expect(kinds(running)).toEqual(kinds(whole));
  expect(kinds(whole).map(([station, kind]) => `${station} ${kind}`)).toEqual(
    expect.arrayContaining(['7-NB drop', 'B dead', '* drop']),
  );
  expect(storedStations(running.store)).toEqual(storedStations(whole.store));
});

const CLOSED = between(ROWS, 9, 11).filter(([id]) => id === '7-NB');
const REOPENED = CLOSED.map(([id, time, volume]) => [id, time, 5 * volume]);
const forgetLatest = (own) =>
  own.run((session) => own.store.write(() => void undo(session, [own.store.files.list().at(-1).id])));

function excludeToday(own) {
  const period = { kind: 'exclude', key: null, since: parseMoment(hour(1)), until: parseMoment(hour(8)), note: '' };
  return own.run((session) =>
    own.store.write(() => {
      own.store.periods.add(period);
      invalidate(session, { kind: 'period', period });
    }),
  );
}

async function failedWrite(own) {
  const failing = vi.spyOn(own.store.files, 'earlierReading');
  const second = own.save([plain(REOPENED, 60), plain(between(ROWS, 11, 12), 60)]);
  failing.mockReturnValueOnce(undefined).mockImplementationOnce(() => {
    throw new Error('disk full');
  });
  await expect(own.run((session) => ingestFiles(session, second, {}, latestYearIfNew))).rejects.toThrow('disk full');
}

test.each([
  ['a correction', (own) => drop(own, REOPENED)],
  ['a correction of the day before', (own) => drop(own, [['7-NB', hour(-3), 0]])],
  ['a correction by another process', (own) => drop(state(own.folder, 'watch'), REOPENED)],
  ['a file that is forgotten', forgetLatest],
  ['an exclusion', excludeToday],
  ['a transaction that fails', failedWrite],
  [
    'a station that is ahead of the others',
    (own) =>
      drop(
        own,
        between(ROWS, 11, 14).filter(([id]) => id === '7-SB'),
      ),
  ],
])('what a watcher keeps in memory does not outlast %s', async (_, change) => {
  const steps = [...hourly(ROWS, 8, 11), change, ...hourly(ROWS, 11, 15)];
  const { continued } = await bothWays(upTo(after(ROWS, '2024-02-01'), hour(8)), steps);
  expect(continued).toBeGreaterThan(3 * IDS.length);
});

test('a young station goes on from its last count too, through zeros that may be padding', async () => {
  const rows = during(after(street({ id: 'A', days: 53, minutes: 60 }), '2024-02-15'), hour(10), hour(28), () => 0);
  const { running, continued } = await bothWays(upTo(rows, hour(6)), hourly(rows, 6, 34));
  expect(continued).toBeGreaterThan(20);
  expect(incidentsIn(running).map(({ kind }) => kind)).toContain('dead');
});
