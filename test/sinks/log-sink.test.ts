import { readFileSync, renameSync, truncateSync, writeFileSync, writeSync } from 'node:fs';
import { expect, test, vi } from 'vitest';
import { publish } from '../../src/pipeline/sink.js';
import { LOG_SINKS } from '../../src/sinks/registry.js';
import { history, plain } from '../support/files.js';
import { state } from '../support/state.js';

vi.mock('node:fs', async (original) => {
  const fs = await original<typeof import('node:fs')>();
  return {
    ...fs,
    writeFileSync: vi.fn(fs.writeFileSync),
    // Windows does not let a file be cut through a descriptor that was opened for appending.
    ftruncateSync() {
      throw new Error('EPERM');
    },
  };
});

const high = (clock) => ['A', `2024-01-01T${clock}`, 500];

async function withTwoLines() {
  const made = state();
  await made.replay(plain([...history(), high('08:00'), high('08:15')]));
  return { ...made, path: made.folder.path('state/anomalies.log') };
}

test('a writer that died at any byte is recovered from, with no line torn or doubled', async () => {
  const { store, path, log } = await withTwoLines();
  const whole = readFileSync(path);
  expect(log()).toHaveLength(2);
  for (let written = 0; written <= whole.length; written += written < whole.length - 7 ? 7 : 1) {
    truncateSync(path, written);
    store.events.recordDelivery('anomalies.log', { event: 0, offset: 0 });
    publish({ store, sinks: LOG_SINKS });
    expect(readFileSync(path).equals(whole), `after ${written} bytes`).toBe(true);
  }
});

test('a write that fails part way leaves no half line, also where a file open for appending cannot be cut', async () => {
  const { store, path } = await withTwoLines();
  const whole = readFileSync(path, 'utf8');
  const first = whole.slice(0, whole.indexOf('\n') + 1);
  truncateSync(path, Buffer.byteLength(first));
  store.events.recordDelivery('anomalies.log', { event: 1, offset: Buffer.byteLength(first) });
  vi.mocked(writeFileSync).mockImplementationOnce((log: number, text: Buffer) => {
    writeSync(log, text.subarray(0, 10));
    throw new Error('ENOSPC');
  });
  expect(() => publish({ store, sinks: LOG_SINKS })).toThrow('ENOSPC');
  expect(readFileSync(path, 'utf8')).toBe(first);
  publish({ store, sinks: LOG_SINKS });
  expect(readFileSync(path, 'utf8')).toBe(whole);
});

test('after rotation the new log holds only what is new', async () => {
  const { path, replay, log } = await withTwoLines();
  renameSync(path, `${path}.1`);
  await replay(plain([high('08:30')]));
  expect(log()).toEqual([expect.stringMatching(/^2024-01-01T08:30 {2}A {2}HIGH/)]);
});
