// What every source must do. A new source adds one entry to SOURCES.

import { describe, expect, onTestFinished, test } from 'vitest';
import { withSession } from '../../src/app/session.js';
import { afterLastCount, latestYearIfNew } from '../../src/domain/cutoff.js';
import { formatTime, parseMoment } from '../../src/domain/time.js';
import { runPipeline } from '../../src/pipeline/pipeline.js';
import { namedFilesSource } from '../../src/sources/named-files.js';
import { natsSource } from '../../src/sources/nats.js';
import { replaySource } from '../../src/sources/replay/replay.js';
import { uploadSource } from '../../src/sources/upload.js';
import { folderOnceSource, watchedFolderSource } from '../../src/sources/watched-folder/watched-folder.js';
import { history, plain } from '../support/files.js';
import { state } from '../support/state.js';
import { street } from '../support/traffic.js';

const readConfig = {};
const FOLDER = { readConfig, settleMs: 0, trigger: { everyMs: 0, maxFiles: 9 }, onBatch() {} };

const inboxWith = ({ folder, save }, rows) => save(plain(rows), 'inbox') && folder.path('inbox');

function fromNats({ store }, rows, { history = false, minutes = 15 } = {}) {
  store.stage(() => store.cluster.openEntry({ id: 'test', command: 'cluster', isLive: false }, 'counts'));
  const series = rows.map(([station, time, volume]) => ({
    station,
    start: parseMoment(time),
    minutes,
    volumes: [volume],
    history,
    fromIfNew: '2024',
  }));
  const savePosition = () => store.cluster.set('position', rows.length);
  return natsSource([{ series, isLive: !history, savePosition, ack() {} }]);
}

/** Each makes a source that delivers some rows. `stop` aborts the session, for a source that has no end. */
const SOURCES = {
  'named files': {
    isLive: false,
    of: ({ save }, rows) => namedFilesSource(save(plain(rows)), { readConfig, cutoffRule: latestYearIfNew }),
  },
  upload: {
    isLive: true,
    of: ({ save }, rows) => uploadSource(save(plain(rows))[0], { name: 'upload/counts.csv', readConfig }),
  },
  replay: { isLive: false, of: ({ save }, rows) => replaySource(save(plain(rows)), { readConfig }) },
  'paced replay': {
    isLive: false,
    of: ({ save }, rows) => replaySource(save(plain(rows)), { readConfig, speed: 1e9 }),
  },
  'folder, once': { isLive: true, of: (made, rows) => folderOnceSource(inboxWith(made, rows), FOLDER) },
  'watched folder': {
    isLive: true,
    of: (made, rows, stop) =>
      watchedFolderSource(inboxWith(made, rows), {
        ...FOLDER,
        poll: true,
        onWatching: stop,
        onIncidents() {},
        reloadConfig() {},
      }),
  },
  NATS: { isLive: true, of: (made, rows) => fromNats(made, rows) },
};

const ROWS = [...history(), ['A', '2024-01-08T08:00', 500], ['A', '2024-01-08T08:15', 100]];
const VEHICLES = ROWS.reduce((total, [, , volume]) => total + volume, 0);

/** Runs a source to its end, with each of its batches passed through `change`. */
function run({ store }, sourceOf, change = (batch) => batch) {
  const stop = new AbortController();
  onTestFinished(() => stop.abort());
  const source = sourceOf(() => stop.abort());
  const options = { command: 'any label', settings: {}, signal: stop.signal, logger: { note() {}, progress() {} } };
  return withSession(store, options, (session) =>
    runPipeline(session, async function* () {
      for await (const batch of source(session)) yield change(batch, session);
    }),
  );
}

const failingCommit = (batch) => ({
  ...batch,
  onCommit() {
    batch.onCommit?.();
    throw new Error('the commit failed');
  },
});

describe.each(Object.entries(SOURCES))('the source "%s"', (_, { isLive, of }) => {
  const deliver = (made, change) => run(made, (stop) => of(made, ROWS, stop), change);

  test('has its counts stored, and its anomaly in the log before it is acknowledged', async () => {
    const made = state();
    const logsAtAck = [];
    await deliver(made, (batch) => ({ ...batch, ack: () => void logsAtAck.push(made.log()) }));
    expect(logsAtAck).toEqual([[expect.stringMatching(/^2024-01-08T08:00 +A +HIGH +500/)]]);
    expect(made.station()).toMatchObject({ volume: VEHICLES, tally: { history: 9, anomalies: 1, normal: 1 } });
  });

  test('decides whether its counts are live, whatever the command is called', async () => {
    const seen = [];
    await deliver(state(), (batch, session) => ({ ...batch, ack: () => void seen.push(session.isLive) }));
    expect(seen).toEqual([isLive]);
  });

  test('may deliver the same counts again, and nothing is doubled', async () => {
    const made = state();
    await deliver(made);
    await deliver(made);
    expect([made.station().volume, made.log().length]).toEqual([VEHICLES, 1]);
  });

  test('is not acknowledged if the commit fails, and loses nothing by delivering again', async () => {
    const made = state();
    let acks = 0;
    const failing = deliver(made, (batch) => ({ ...failingCommit(batch), ack: () => void acks++ }));
    await expect(failing).rejects.toThrow('the commit failed');
    expect([acks, made.store.stations.hasAny()]).toEqual([0, false]);
    await deliver(made);
    expect([made.station().volume, made.log().length]).toEqual([VEHICLES, 1]);
  });
});

describe('the pipeline', () => {
  test('asks for a batch only when the last is acknowledged, and closes the source when one fails', async () => {
    const made = state();
    const steps = [];
    const batch = { isLive: false, cutoffRule: afterLastCount, files: [], otherEntries: [], onCommit() {} };
    async function* source() {
      try {
        yield { ...batch, ack: () => new Promise(setImmediate).then(() => void steps.push('acknowledged')) };
        steps.push('asked again');
        yield failingCommit(batch);
        steps.push('asked after the failure');
      } finally {
        steps.push('closed');
      }
    }
    await expect(made.run((session) => runPipeline(session, source))).rejects.toThrow('the commit failed');
    expect(steps).toEqual(['acknowledged', 'asked again', 'closed']);
  });
});

describe('counts from NATS', () => {
  test('are stored in one transaction with the stream position', async () => {
    const made = state();
    await expect(run(made, () => fromNats(made, ROWS), failingCommit)).rejects.toThrow('the commit failed');
    expect(made.store.cluster.get('position')).toBeUndefined();
    await run(made, () => fromNats(made, ROWS));
    expect(made.store.cluster.get('position')).toBe(ROWS.length);
  });

  const steady = street({ id: 'A', from: '2024-03-04', days: 7, minutes: 60 });
  const stray = ['A', '2025-03-08T12:00', 500];

  test.each([
    ['with the others', [[...steady, stray]]],
    ['by itself', [steady, [stray]]],
  ])('get no cut-off from a stray row of history that comes %s', async (_, fetches) => {
    const made = state();
    for (const rows of fetches) await run(made, () => fromNats(made, rows, { history: true, minutes: 60 }));
    expect(formatTime(made.station().cutoff)).toBe('2024-03-11T00:00');
  });
});
