import { afterEach, expect, test, vi } from 'vitest';
import { emptyDay } from '../../src/domain/day-counts.js';
import { DAY } from '../../src/domain/time.js';
import { Stream } from '../../src/sources/replay/stream.js';
import { FileQueue } from '../../src/sources/watched-folder/file-queue.js';

afterEach(() => vi.useRealTimers());

/** Each batch takes `handlingMs` of a fake clock. */
function batcher({ everyMs = 0, maxFiles = Number.POSITIVE_INFINITY, handlingMs = 0 }) {
  vi.useFakeTimers();
  const [queue, batches] = [new FileQueue({ everyMs, maxFiles }, new AbortController().signal), []];
  void (async () => {
    for (;;) {
      batches.push((await queue.next()).join(''));
      await new Promise((resolve) => setTimeout(resolve, handlingMs));
    }
  })();
  return async (names, thenMs) => {
    for (const name of names) queue.add(name);
    await vi.advanceTimersByTimeAsync(thenMs);
    return batches;
  };
}

test('files that come while a batch is being handled wait, each once, and then go together in path order', async () => {
  const drop = batcher({ handlingMs: 1000 });
  await drop('a', 100);
  expect(await drop('dcdb', 500)).toEqual(['a']);
  expect(await drop('e', 5000)).toEqual(['a', 'bcde']);
});

test('a trigger spaces the batches and bounds their size', async () => {
  const drop = batcher({ everyMs: 2000, maxFiles: 2 });
  expect(await drop('abcde', 1900)).toEqual(['ab']);
  expect(await drop('', 2000)).toEqual(['ab', 'cd']);
  expect(await drop('', 2000)).toEqual(['ab', 'cd', 'e']);
});

test('a stream lasts as long as its counts cover, with gaps skipped and stations side by side', () => {
  const day = (start, minutes, cells) => {
    const made = emptyDay({ start, minutes });
    for (const cell of cells) made.volumes[cell] = 1;
    return made;
  };
  const stream = new Stream();
  stream.add({ id: 'A' }, [day(0, 15, [0, 1, 40]), day(900 * DAY, 15, [8])]);
  stream.add({ id: 'B' }, [day(0, 60, [0])]);
  expect(stream.length).toBe(60 + 15);
});
