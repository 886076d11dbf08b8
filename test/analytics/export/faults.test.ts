import { expect, test } from 'vitest';
import { plain } from '../../support/files.js';
import { state } from '../../support/state.js';
import { exported, pick, rowsOf, series } from './support.js';

const DEAD = { since: '2024-01-03T08:00', until: '2024-01-03T14:00' };

/** Five weeks of history, and then a counter that gives zeros for six hours. */
async function withDeadCounter() {
  const { store, replay } = state();
  const isDead = (at) => at >= 37 * 24 + 8 && at < 37 * 24 + 14;
  const volumeAt = (at) => (isDead(at) ? 0 : 500 + 20 * (at % 24) + ((at * 7) % 13));
  await replay(plain(series(40 * 24, 60, volumeAt, { station: '1-NB', from: '2023-11-27T00:00' })));
  return store;
}

test('counts within a fault are named, and --clean leaves out those alone', async () => {
  const store = await withDeadCounter();
  const all = await rowsOf(store);
  expect(pick(await rowsOf(store, DEAD), 'volume', 'fault')).toEqual(Array(6).fill([0, 'dead']));
  expect(await rowsOf(store, { clean: true })).toEqual(all.filter(({ volume }) => volume > 0));
  const day = await rowsOf(store, { clean: true, per: 'day', since: '2024-01-03', until: '2024-01-04' });
  expect(pick(day, 'volume', 'countedMinutes', 'fault')).toEqual([[null, 18 * 60, 'dead']]);
});

test('--clean --fill puts estimates in their place', async () => {
  const rows = await rowsOf(await withDeadCounter(), { ...DEAD, clean: true, fill: true });
  expect(pick(rows, 'volume', 'verdict')).toEqual(
    [8, 9, 10, 11, 12, 13].map((hour) => [expect.closeTo(506 + 20 * hour, -1.4), 'estimated']),
  );
});

test("a TMG record's restriction code marks a fault that it holds", async () => {
  const store = await withDeadCounter();
  const codes = async (clean) =>
    (await exported(store, { format: 'tmg', fips: '36', since: '2024-01-02', clean })).text.match(/.$/gm).join('');
  expect([await codes(false), await codes(true)]).toEqual(['0200', '0000']);
});
