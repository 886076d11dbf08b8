import { expect, test, vi } from 'vitest';
import { retryOnDiskErrors } from '../../src/cli/service/retry.js';
import { StateFault } from '../../src/store/state-errors.js';

vi.mock('../../src/cli/output/terminal.js', () => ({ fail() {}, logger: { note() {} } }));
vi.mock('node:timers/promises', () => ({ setTimeout: (ms) => new Promise((resolve) => setTimeout(resolve, ms)) }));

test('the wait after a disk error doubles up to 8 s, and is short again after a recovery', async ({
  onTestFinished,
}) => {
  vi.useFakeTimers();
  onTestFinished(() => vi.useRealTimers());
  const starts = [];
  const done = retryOnDiskErrors(new AbortController().signal, async (onRecovered) => {
    starts.push(Date.now());
    if (starts.length === 7) onRecovered();
    if (starts.length < 9) throw new StateFault('the disk is full', true);
  });
  await vi.runAllTimersAsync();
  await done;
  expect(starts.slice(1).map((start, at) => start - starts[at])).toEqual([
    500, 1000, 2000, 4000, 8000, 8000, 500, 1000,
  ]);
});
