import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import { FlatRecords } from '../../src/formats/tables/flat-records.js';
import { jsonTable } from '../../src/formats/tables/json.js';
import { SAMPLE_ROWS } from '../../src/formats/tables/table.js';
import { Charset } from '../../src/formats/tables/text.js';
import { EFFORT } from '../support/outside.js';

const KEYS = ['station', 'a.b (c)', 'volume'];
const value = fc.constantFrom(
  ...['"7"', '"7"', '12', '12', '1.125', '-3', '1e3', '012', '12345678901234567890', 'NaN', 'null', 'true'],
  ...['"a \\"b\\" \\u00e9"', '"},{"', '"\\x"', '"tab\there"', '{"in": 1}', '[1]'],
);
const space = fc.constantFrom('', ' ', '\n  ');
const keys = fc.oneof(fc.constant(KEYS), fc.subarray(KEYS), fc.array(fc.constantFrom(...KEYS, 'late', ':id')));
const record = fc
  .tuple(keys, fc.infiniteStream(value), space, fc.constantFrom('', '', ','))
  .map(([names, values, gap, end]) => {
    const fields = names.map((name) => [name, values.next().value]);
    return {
      object: `{${gap}${fields.map(([name, text]) => `"${name}":${gap}${text}`).join(`,${gap}`)}${end}}`,
      list: `[${fields.map(([, text]) => text).join(`,${gap}`)}]`,
    };
  });

/** Records after the sample may take the quick way. */
const first = (text) => Array(SAMPLE_ROWS + 1).fill(text);
const OBJECT = JSON.stringify(Object.fromEntries(KEYS.map((key) => [key, 1])));
const FORMS = [
  (records) => `[${[...first(OBJECT), ...records.map(({ object }) => object)].join(',\n')}]`,
  (records) => `{"data": [${[...first(OBJECT), ...records.map(({ object }) => object)]}], "other": [${OBJECT}]}`,
  (records) =>
    [...first(OBJECT), ...records.map(({ object }) => object.replaceAll('\n', '')), `${OBJECT} x`].join('\n'),
  (records) => `[${[JSON.stringify(KEYS), ...first('[1,1,1]'), ...records.map(({ list }) => list)].join(',\n')}]`,
];

async function rowsOf(text, cut) {
  const bytes = Buffer.from(text);
  async function* chunks() {
    yield* [bytes.subarray(0, -cut), bytes.subarray(-cut)];
  }
  const table = await jsonTable({ content: { chunks }, linesBefore: 0 }, new Charset(), text);
  const [{ sample, read }] = table.splittings();
  const rows = [sample[0]];
  const note = (...all) => rows.push(all);
  const last = await read({ add: note, rejectRow: note });
  return { rows: [rows[0], ...rows.slice(SAMPLE_ROWS)], last };
}

test('flat JSON records give the same cells, rejects and lines by their pattern as by parsing', async () => {
  let quick = 0;
  const { rowAt } = FlatRecords.prototype;
  const records = fc.array(record, { minLength: 5, maxLength: 30 });
  const property = fc.asyncProperty(
    fc.constantFrom(...FORMS),
    records,
    fc.integer({ min: 1, max: 300 }),
    async (form, some, cut) => {
      const counting = vi.spyOn(FlatRecords.prototype, 'rowAt').mockImplementation(function (...args) {
        const row = rowAt.apply(this, args);
        if (row) quick++;
        return row;
      });
      const byPattern = await rowsOf(form(some), cut);
      counting.mockReturnValue(undefined);
      vi.spyOn(FlatRecords.prototype, 'endOf').mockReturnValue(-1);
      const byParsing = await rowsOf(form(some), cut);
      vi.restoreAllMocks();
      expect(byPattern).toEqual(byParsing);
    },
  );
  await fc.assert(property, { seed: 6, numRuns: 40 * EFFORT });
  expect(quick).toBeGreaterThan(40 * SAMPLE_ROWS);
});
