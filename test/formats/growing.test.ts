import { expect, test } from 'vitest';
import { Spool } from '../../src/formats/collect/spool.js';
import { InputFile } from '../../src/formats/input-file.js';
import { readAddition } from '../../src/formats/read-counts.js';
import { csv } from '../support/files.js';
import { read } from '../support/read.js';
import { scratch } from '../support/scratch.js';

/** What a generated file of 24 rows grew by after its first 12. Undefined if it has to be read whole. */
async function additionTo(header, row) {
  const [folder, rows] = [scratch(), Array.from({ length: 24 }, (_, at) => row(at))];
  const first = csv(header, ...rows.slice(0, 12));
  const { lines, linesBefore, dialects } = await read(first, { folder });
  const taken = { bytes: first.length, lines, linesBefore, dialect: dialects[0] };
  const options = {
    byPoint: false,
    timezone: null,
    storedInterval() {},
    spool: new Spool(folder.root),
    readConfig: {},
  };
  return InputFile.use(folder.write('counts.csv', csv(header, ...rows)), (file) => readAddition(file, taken, options));
}

test('rows that stand by themselves are read alone', async () => {
  expect(await additionTo('Date,Hour,Count', (at) => ['2024-03-13', at, 40])).toMatchObject({ linesBefore: 13 });
});

test.each([
  ['a date that is carried down', (at) => [at === 0 ? '2024-03-13' : '', at, 40]],
  ['hours that turn out to run from 1 to 24', (at) => ['2024-03-13', ((at + 6) % 24) + 1, 40]],
  ['a new label that names a direction', (at) => (at === 12 ? 'Southbound' : ['2024-03-13', at, 40])],
])('a file with %s is read whole again', async (_, row) => {
  expect(await additionTo('Date,Hour,Count', row)).toBeUndefined();
});
