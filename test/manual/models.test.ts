import { expect, test } from 'vitest';
import { seeded } from '../../src/ml/random.js';
import crashType from '../../src/ml/recipes/crash-type.json' with { type: 'json' };
import { csvOf, DELAY, jams } from '../ml/jams.js';
import { workplace } from '../support/command.js';
import { goesOn, linesOf, play } from './lines.js';

/** Generated records. Each column is a list of values to draw from, or a function of the row's number. */
function recordsOf(columns, seed) {
  const random = seeded(seed);
  const drawn = (source, at) => (Array.isArray(source) ? source[Math.floor(random() * source.length)] : source(at));
  const recordAt = (at) => Object.entries(columns).map(([name, source]) => [name, drawn(source, at)]);
  return csvOf(Array.from({ length: 120 }, (_, at) => Object.fromEntries(recordAt(at))));
}

const each = (names, values) => Object.fromEntries(names.map((name) => [name, values]));

const CRASHES = {
  ...each([...crashType.features.categories, 'CRASH_TYPE', 'injured'], ['yes', 'no']),
  ...each([...crashType.features.numbers.filter((name) => /^[A-Z]/.test(name)), 'CRASH_HOUR'], [1, 2, 3]),
  CRASH_RECORD_ID: (at) => `C${at}`,
  CRASH_DATE: ['11/20/2019 08:00'],
  LATITUDE: [41.8],
  LONGITUDE: [-87.6],
};

const FLIGHTS = {
  ...each(['DayOfWeek', 'CRSElapsedTime', 'Distance', 'DepDelay', 'TaxiOut', 'ArrDelay'], [1, 3, 7]),
  ...each(['CRSDepTime', 'DepTime'], [705, 1430]),
  ...each(['UniqueCarrier', 'Origin', 'TailNum'], ['A', 'B']),
  ...each(['Cancelled', 'Diverted'], [0]),
  Year: [2007],
  Month: [1, 2, 3],
  DayofMonth: (at) => 1 + (at % 28),
  FlightNum: (at) => at,
};

test('the commands for models run, on files of the names that they give', { timeout: 300_000 }, async () => {
  const place = workplace();
  for (const [at, name] of ['crashes.csv', 'november.csv', 'today.csv', 'inbox/today.csv'].entries())
    place.write(name, recordsOf(CRASHES, at + 1));
  place.write('2007.csv', recordsOf(FLIGHTS, 1));
  place.write('plane-data.csv', 'tailnum,year,model\nA,1999,small\nB,2003,large\n');
  place.write('jams.csv', csvOf(jams(120)));
  await place.json(
    'model',
    'train',
    place.write('mine.json', JSON.stringify(DELAY)),
    'jams.csv',
    '--out',
    'jams.model',
  );

  // A model is trained before it is used, and the watcher makes the predictions that are then listed.
  const turnOf = (line) => (line.startsWith('model train') ? 0 : goesOn(line) ? 1 : 2);
  for (const line of linesOf('models').sort((a, b) => turnOf(a) - turnOf(b))) await play(place, line);
  expect(place.lines('scored.csv')).toHaveLength(121);
});
