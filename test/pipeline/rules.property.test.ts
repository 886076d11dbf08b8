import fc from 'fast-check';
import { expect, test } from 'vitest';
import { cellStart } from '../../src/domain/day-counts.js';
import { formatTime, MAX_TIME, MIN_TIME } from '../../src/domain/time.js';
import { verdictName } from '../../src/domain/verdict.js';
import { plain } from '../support/files.js';
import { Naive } from '../support/naive.js';
import { EFFORT } from '../support/outside.js';
import { state } from '../support/state.js';

// Few slots and few volumes, so that baselines fill up, and ties and zero variance are common.
const DATES = [
  '2021-12-27',
  '2022-01-03',
  '2022-06-06',
  '2022-12-26',
  '2023-01-02',
  '2023-01-09',
  '2023-01-10',
  '2024-01-01',
];
// Joined digits would confuse 01:10 with 11:00.
const GRIDS = [...Array(5).fill(['11:00', 10]), ['01:10', 10], ['11:00', 60], ['23:30', 60]];
const CUTOFFS = ['2022-07-01T00:00', '2023-01-02T11:00', '2023-01-02T11:01', '2023-01-09T00:00'];

const rowOf = (volume) =>
  fc
    .tuple(fc.constantFrom('A', 'A', 'A', 'B'), fc.constantFrom(...DATES), fc.constantFrom(...GRIDS), volume)
    .map(([station, date, [clock, minutes], volume]) => ({ station, time: `${date}T${clock}`, minutes, volume }));
const rowsOf = (volume) => fc.array(rowOf(volume), { minLength: 1, maxLength: 40, size: 'max' });

/** The same small differences, near zero or where squares pass 2^53, or spread over the whole range. */
const scales = fc.constantFrom([0, 1], [0, 1], [2_147_483_000, 1], [0, 500_000_000]);
const volumesAt = ([base, step]) =>
  fc.option(
    fc.integer({ min: 0, max: 4 }).map((units) => base + units * step),
    { freq: 20 },
  );
const settings = fc.record({ sigma: fc.constantFrom(2, 2, 1, 0.5, 1.1, 3), minSamples: fc.constantFrom(2, 2, 3) });

const fileOf = (rows) =>
  plain(rows.map(({ station, time, volume, minutes }) => [station, time, volume ?? '', minutes]));
const nameOf = ({ station, time, minutes }) => `${station} ${time} ${minutes}`;

function expectSame(product, naive) {
  const { store } = product;
  const expected = naive.verdicts();
  const stations = store.stations.counted();
  expect(new Map(stations.map(({ id, cutoff }) => [id, formatTime(cutoff)]))).toEqual(naive.cutoffs);

  const stored = stations.flatMap(({ key, id }) =>
    store.verdicts
      .days(key, MIN_TIME, MAX_TIME)
      .flatMap((day) =>
        [...day.verdicts].flatMap((code, cell) =>
          code ? `${id} ${formatTime(cellStart(day, cell))} ${day.minutes} ${verdictName(code)}` : [],
        ),
      ),
  );
  expect(stored.sort()).toEqual(expected.map((count) => `${nameOf(count)} ${count.verdict}`).sort());

  for (const { id, tally, volume } of stations) {
    const own = expected.filter(({ station }) => station === id);
    const [history, anomalies, normal, unscored] = ['history', 'anomaly', 'normal', 'unscored'].map(
      (wanted) => own.filter(({ verdict }) => verdict === wanted).length,
    );
    expect(tally).toMatchObject({ history, anomalies, normal, unscored });
    const startOf = ({ time }) => Date.parse(`${time}Z`) / 60_000;
    const overlaps = (a, b) => startOf(a) < startOf(b) + b.minutes && startOf(b) < startOf(a) + a.minutes;
    const once = own.filter((count) => !own.some((other) => other.minutes > count.minutes && overlaps(count, other)));
    expect(volume).toBe(once.reduce((total, count) => total + count.volume, 0));
  }

  const anomalies = expected.filter(({ verdict }) => verdict === 'anomaly');
  const listed = [...store.verdicts.latestAnomalies({})];
  expect(
    new Map(
      listed.map(({ start, volume, samples, mean, stddev, ...rest }) => [
        nameOf({ ...rest, time: formatTime(start) }),
        [volume, samples, mean, stddev],
      ]),
    ),
  ).toEqual(
    new Map(
      anomalies.map((count) => [
        nameOf(count),
        [count.volume, count.samples, count.mean, expect.closeTo(count.stddev, 5)],
      ]),
    ),
  );
  expect([...store.verdicts.latestAnomalies({ limit: 2 })]).toEqual(listed.slice(-2));

  // Each line of the log raises an anomaly or clears one, and what is left standing is what is stored.
  const standing = [];
  for (const line of product.log()) {
    const [time, station, what] = line.split(/ {2,}/);
    if (what !== 'CLEARED') standing.push(`${station} ${time}`);
    else expect(standing.splice(standing.indexOf(`${station} ${time}`), 1)).toEqual([`${station} ${time}`]);
  }
  expect(standing.sort()).toEqual(anomalies.map(({ station, time }) => `${station} ${time}`).sort());
  return expected;
}

test('after any run of replay, ingest and watch, the state is what the naive rules give', async () => {
  const steps = scales.chain((scale) =>
    fc.array(
      fc.record({
        command: fc.constantFrom('replay', 'ingest', 'watch'),
        files: fc.array(rowsOf(volumesAt(scale)), { minLength: 1, maxLength: 3 }),
        from: fc.option(fc.constantFrom(...CUTOFFS), { nil: undefined, freq: 2 }),
        settings: fc.option(settings, { nil: {}, freq: 2 }),
        baseline: fc.constantFrom({}, {}, {}, { baseline: 'fixed' }, { baseline: 'growing' }),
      }),
      { minLength: 1, maxLength: 4 },
    ),
  );
  const met = { edges: 0, flatAnomalies: 0, flatNormals: 0, huge: 0, cleared: 0 };
  await fc.assert(
    fc.asyncProperty(steps, async (steps) => {
      const [product, naive] = [state(), new Naive()];
      const inbox = [];
      for (const [step, { command, files, from, baseline, ...given }] of steps.entries()) {
        const settings = { ...given.settings, ...baseline };
        // The comment keeps two files with equal rows from being the same bytes, which the watcher would skip.
        await product[command](
          files.map((rows, file) => `# ${step}.${file}\n${fileOf(rows)}`),
          { from, settings },
        );
        naive.set(settings).take(command, files.flat(), from);
        if (command === 'watch') inbox.push(...files.flat().filter(({ volume }) => volume !== null));
        if (command === 'watch' && from) for (const { station } of inbox) naive.cutoffs.set(station, from);

        for (const { isOnEdge, stddev, verdict, mean } of expectSame(product, naive)) {
          if (isOnEdge) met.edges++;
          if (stddev === 0) met[verdict === 'anomaly' ? 'flatAnomalies' : 'flatNormals']++;
          if (isOnEdge && mean > 2 ** 27) met.huge++;
        }
      }
      met.cleared += product.log().filter((line) => line.includes('CLEARED')).length;
    }),
    { seed: 20_240_101, numRuns: EFFORT * 100 },
  );
  for (const [what, times] of Object.entries(met)) expect(times, `cases with ${what}`).toBeGreaterThan(3);
});

test('with the cut-off fixed, no split of the counts into files, in any order, changes the answer', async () => {
  const cases = fc.record({
    rows: scales
      .chain((scale) => rowsOf(volumesAt(scale)))
      .map((rows) => [...new Map(rows.map((row) => [nameOf(row), row])).values()]),
    // Each count goes into one file or more.
    places: fc.infiniteStream(fc.array(fc.nat(4), { minLength: 1, maxLength: 2 })),
    commands: fc.infiniteStream(fc.constantFrom('replay', 'watch')),
    from: fc.constantFrom(...CUTOFFS),
    rule: settings,
    baseline: fc.constantFrom('fixed', 'growing'),
  });
  await fc.assert(
    fc.asyncProperty(cases, async ({ rows, places, commands, from, rule, baseline }) => {
      const settings = { ...rule, baseline };
      const files = [[], [], [], [], []];
      for (const row of rows) for (const place of places.next().value) files[place].push(row);
      const product = state();
      for (const file of files.filter(({ length }) => length > 0))
        await product[baseline === 'fixed' ? commands.next().value : 'watch'](fileOf(file), { from, settings });

      const naive = new Naive().set(settings);
      naive.take('watch', rows, from);
      expectSame(product, naive);
    }),
    { seed: 20_240_102, numRuns: EFFORT * 25 },
  );
});
