import { renameSync } from 'node:fs';
import { expect, onTestFinished, test, vi } from 'vitest';
import { ingestFiles } from '../../src/app/ingest.js';
import { withSession } from '../../src/app/session.js';
import { watchFolder } from '../../src/app/watch.js';
import { latestYearIfNew } from '../../src/domain/cutoff.js';
import { formatTime, parseMoment } from '../../src/domain/time.js';
import { IncidentBacklog } from '../../src/pipeline/incident-backlog.js';
import { NETWORK_KEY } from '../../src/store/incident-work.js';
import { until } from '../support/command.js';
import { plain } from '../support/files.js';
import { state } from '../support/state.js';
import { after, during, incidentsIn, street, upTo } from '../support/traffic.js';

const hour = (hours) => formatTime(parseMoment('2024-10-24') + hours * 60);
const stormy = (id, seed) =>
  during(street({ id, seed, days: 300, minutes: 60 }), '2024-06-11T06:00', '2024-06-11T20:00', (volume) => volume / 2);
/** The storm is area-wide only once the late stations have come. */
const [EARLY, LATE] = [['A', 'B', 'C'].flatMap(stormy), ['D', 'E', 'F', 'G'].flatMap((id, at) => stormy(id, 9 + at))];
const [HISTORY, BACKFILL] = [EARLY, LATE].map((rows) => plain(upTo(rows, hour(0)), 60));
const feed = (at) => plain(upTo(after([...EARLY, ...LATE], hour(at)), hour(at + 1)), 60);

const take = (session, own, content) => ingestFiles(session, own.save(content), {}, latestYearIfNew, { isLive: true });
const isDirty = ({ store }) =>
  [NETWORK_KEY, ...store.stations.counted().map(({ key }) => key)].some((key) => store.incidentWork.dirty(key));

/** With a state of the history, in a session to which 200 days are much. */
async function inSession(work, signal = new AbortController().signal) {
  const own = state();
  await own.run((session) => take(session, own, HISTORY));
  const [logger, threadTuning] = [
    { note() {}, progress() {} },
    { threads: 0, minDays: 200 },
  ];
  await withSession(own.store, { command: 'watch', settings: {}, logger, signal, threadTuning }, (session) =>
    work(session, own),
  );
  return own;
}

const atOnce = (hours) =>
  inSession((session, own) => take(session, own, [BACKFILL, ...Array.from({ length: hours }, (_, at) => feed(at))]));

test('a backlog gets done even if a file is always waiting, and gives the same incidents', async () => {
  let hours = 0;
  const own = await inSession(async (session, own) => {
    const backlog = new IncidentBacklog(session, () => true);
    session.backlog = backlog;
    await take(session, own, BACKFILL);
    const told = own.folder.lines('state/incidents.log');
    while (!backlog.isEmpty && hours < 40) {
      await backlog.work();
      expect(own.folder.lines('state/incidents.log')).toEqual(told);
      expect((await take(session, own, feed(hours++))).tally).toMatchObject({ history: 0, unscored: 0 });
    }
  });
  expect([hours > 2, hours < 40, isDirty(own)]).toEqual([true, true, false]);
  expect(own.folder.lines('state/incidents.log').filter((line) => line.startsWith('2024-06-11'))).not.toEqual([]);
  expect(incidentsIn(own)).toEqual(incidentsIn(await atOnce(hours)));
});

test('once a backlog has waited five minutes, the next batch finishes it', async () => {
  const own = await inSession(async (session, own) => {
    session.backlog = new IncidentBacklog(session, () => true);
    await take(session, own, BACKFILL);
    expect(isDirty(own)).toBe(true);
    const now = performance.now.bind(performance);
    vi.spyOn(performance, 'now').mockImplementation(() => now() + 5 * 60_000);
    await take(session, own, feed(0));
  });
  expect(isDirty(own)).toBe(false);
});

test('a watcher reports a file of old counts first, and then finds the incidents with no further file', async () => {
  const stop = new AbortController();
  onTestFinished(() => stop.abort());
  const seen = [];
  const own = await inSession(async (session, own) => {
    own.folder.write('inbox/.keep', '');
    const watching = watchFolder(session, own.folder.path('inbox'), {
      readConfig: {},
      settleMs: 0,
      poll: false,
      trigger: { everyMs: 0, maxFiles: 9 },
      onWatching: () => renameSync(own.save(BACKFILL)[0], own.folder.path('inbox/old.csv')),
      onBatch: ({ files }) => files.length > 0 && seen.push(['file', isDirty(own)]),
      onIncidents: () => seen.length > 0 && seen.push(['incidents', isDirty(own)]),
      reloadConfig() {},
    });
    await until(() => seen.length >= 2);
    stop.abort();
    await watching;
  }, stop.signal);
  expect(seen.slice(0, 2)).toEqual([
    ['file', true],
    ['incidents', false],
  ]);
  expect(incidentsIn(own)).toEqual(incidentsIn(await atOnce(0)));
});
