import { expect, test } from 'vitest';
import { plain } from '../../support/files.js';
import { state } from '../../support/state.js';
import { pick, rowsOf, series } from './support.js';

test('zeros that pad a short count are named, and --clean leaves them out for --fill not to replace', async () => {
  const { store, ingest } = state();
  await ingest(plain(series(96, 60, (at) => (at < 11 || at >= 83 ? 0 : 500 + ((at * 7) % 13)))));
  const all = await rowsOf(store);
  const zeros = all.filter(({ volume }) => volume === 0);
  expect(pick(zeros, 'fault')).toEqual(Array(24).fill(['padding']));
  expect(await rowsOf(store, { clean: true, fill: true })).toEqual(all.slice(11, 83));
});
