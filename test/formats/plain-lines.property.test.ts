import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseRows } from '../../src/formats/tables/csv-rows.js';
import { splitRows } from '../../src/formats/tables/plain-lines.js';
import { EFFORT } from '../support/outside.js';

async function outcomeOf(read, text, size, delimiter) {
  async function* chunks() {
    for (let at = 0; at < text.length; at += size) yield text.slice(at, at + size);
  }
  const rows = [];
  const sink = { add: (cells, line) => rows.push([line, ...cells]) };
  return { end: await read(chunks(), 3, { delimiter, width: 3 }, sink).catch(String), rows };
}

test('lines that are split without csv-parse have its cells, line numbers and refusals', async () => {
  const cell = fc.oneof(
    {
      arbitrary: fc.constantFrom('12', 'é a ', '', ' ', ' x', '\u00a0y', '\tz', '""', '" b"', '"a,;|""b"""'),
      weight: 12,
    },
    { arbitrary: fc.constantFrom('6" pipe', ' "a,b"', '"a"b', '"two\nlines"', '"open'), weight: 1 },
  );
  const rows = fc.array(fc.array(cell, { maxLength: 4 }), { maxLength: 8 });
  const delimiters = fc.constantFrom(',', ';', '\t', '|', '^', ' ');
  const property = fc.asyncProperty(rows, delimiters, fc.integer({ min: 1, max: 60 }), async (all, delimiter, size) => {
    const text = all.map((cells) => cells.join(delimiter)).join('\n');
    expect(await outcomeOf(splitRows, text, size, delimiter)).toEqual(
      await outcomeOf(parseRows, text, size, delimiter),
    );
  });
  await fc.assert(property, { seed: 3, numRuns: EFFORT * 1000 });
});
