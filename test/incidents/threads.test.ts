import { Piscina } from 'piscina';
import { expect, onTestFinished, test, vi } from 'vitest';
import { replay } from '../../src/app/replay.js';
import { withSession } from '../../src/app/session.js';
import { plain } from '../support/files.js';
import { state } from '../support/state.js';
import { during, incidentsIn, street } from '../support/traffic.js';

/** A storm at all stations, and a counter that dies at each in turn. */
const FILE = plain(
  Array.from({ length: 24 }, (_, seed) => {
    const rows = street({ id: `S${seed}`, seed, days: 60, minutes: 60 });
    const day = `2024-02-${String(seed + 1).padStart(2, '0')}`;
    return during(
      during(rows, '2024-02-27T06:00', '2024-02-27T20:00', (volume) => volume / 2),
      `${day}T08:00`,
      `${day}T14:00`,
      () => 0,
    );
  }).flat(),
  60,
);

async function replayed(threads, own = state(), signal = new AbortController().signal) {
  const logger = { note() {}, progress() {} };
  const options = { command: 'test', settings: {}, logger, signal, threadTuning: { threads, minDays: 1 } };
  await withSession(own.store, options, (session) => replay(session, own.save(FILE), { readConfig: {} }));
  return { incidents: incidentsIn(own), logs: [own.log(), own.folder.lines('state/incidents.log')] };
}

function spyOnTasks() {
  const run = vi.spyOn(Piscina.prototype, 'run');
  onTestFinished(() => run.mockRestore());
  return run;
}

test('threads find the same incidents as one does, and the logs have them in the same order', async () => {
  const run = spyOnTasks();
  const alone = await replayed(0);
  expect(alone.incidents.length).toBeGreaterThan(24);
  expect(await replayed(2)).toEqual(alone);
  expect(run.mock.settledResults.flatMap(({ value }) => value?.detections ?? []).length).toBeGreaterThan(4);
});

test('the work of threads that fail is done without them', async () => {
  const { run: works } = Piscina.prototype;
  const alone = await replayed(0);
  spyOnTasks().mockImplementation(function (task) {
    return task.marks ? Promise.reject(new Error('out of memory')) : works.call(this, task);
  });
  expect(await replayed(1)).toEqual(alone);
});

test('so is that of threads which die as they start, and never take their tasks', async () => {
  const alone = await replayed(0);
  spyOnTasks().mockImplementation(function () {
    setImmediate(() => this.emit('error', new Error('too many open files')));
    return new Promise(() => {});
  });
  expect(await replayed(1)).toEqual(alone);
});

test('a run that is stopped while threads work leaves the rest to the next', async () => {
  const { run: works } = Piscina.prototype;
  const [own, stop] = [state(), new AbortController()];
  const run = spyOnTasks().mockImplementation(function (task) {
    if (task.marks) stop.abort();
    return works.call(this, task);
  });
  await expect(replayed(1, own, stop.signal)).rejects.toThrow(/aborted/);
  run.mockRestore();
  await own.run(async () => {});
  expect(incidentsIn(own)).toEqual((await replayed(0)).incidents);
});
