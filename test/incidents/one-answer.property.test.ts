import fc from 'fast-check';
import { expect, test } from 'vitest';
import { formatTime, parseMoment } from '../../src/domain/time.js';
import { plain } from '../support/files.js';
import { state } from '../support/state.js';
import { after, during, incidentsIn, street, upTo } from '../support/traffic.js';

const RUNS = { seed: 6, numRuns: 8 * Number(process.env.ATRWATCH_TEST_EFFORT ?? 1) };
const [FROM, DAYS] = ['2024-02-19', 84];
const [NORTH, SOUTH] = ['7-NB', '7-SB'].map((id, seed) => street({ id, seed, days: DAYS, minutes: 60 }));

const CHANGES = [
  () => (volume) => volume * 0.4,
  () => (volume) => volume * 1.9,
  () => () => 0,
  () => () => 55,
  () => () => undefined,
  (own) => (_, at) => own[at - 1][2],
  (own) => (_, at) => (own === NORTH ? SOUTH : NORTH)[at][2],
];

const hour = fc.integer({ min: 0, max: 34 * 24 });
const timeAt = (hours) => formatTime(parseMoment(FROM) + hours * 60);
const event = fc.record({
  start: hour,
  hours: fc.constantFrom(2, 7, 30, 150),
  change: fc.constantFrom(...CHANGES),
  isBoth: fc.boolean(),
});
const traffic = fc
  .array(event, { minLength: 3, maxLength: 7 })
  .map((events) =>
    [NORTH, SOUTH].flatMap((own) =>
      events
        .filter(({ isBoth }) => isBoth || own === NORTH)
        .reduce(
          (rows, { start, hours, change }) => during(rows, timeAt(start), timeAt(start + hours), change(own)),
          own,
        ),
    ),
  );

async function replayed(rows) {
  const own = state();
  await own.replay(plain(rows, 60), { from: FROM });
  return own;
}

/** A silence that has not ended is apart from the guarantee. */
const answer = (own) => ({
  incidents: incidentsIn(own)
    .filter(({ kind, status }) => kind !== 'missing' || status !== 'open')
    .map(({ key, ...rest }) => rest),
});

test('the split into files, their order and restarts do not change the incidents', async () => {
  let seen = 0;
  await fc.assert(
    fc.asyncProperty(
      traffic,
      fc.uniqueArray(hour, { minLength: 4, maxLength: 8 }),
      fc.nat(),
      async (rows, cuts, late) => {
        const times = ['2024', ...cuts.sort((a, b) => a - b).map(timeAt), '2025'];
        const files = times
          .slice(1)
          .flatMap((until, at) =>
            ['7-NB', '7-SB'].map((id) => upTo(after(rows, times[at]), until).filter(([own]) => own === id)),
          );
        files.push(...files.splice(late % files.length, 1));
        const own = state();
        for (const file of files) if (file.length > 0) await own.watch(plain(file, 60), { from: FROM });
        const whole = answer(await replayed(rows));
        expect(answer(own)).toEqual(whole);
        seen += whole.incidents.length;
      },
    ),
    RUNS,
  );
  expect(seen).toBeGreaterThan(3 * RUNS.numRuns);
});

test('what has opened by a moment does not depend on any later count', async () => {
  const openings = (own, until) =>
    incidentsIn(own)
      .filter(({ kind, openedAt }) => kind !== 'missing' && openedAt < until)
      .map(({ station, openedAt }) => `${station} ${openedAt}`)
      .sort();
  await fc.assert(
    fc.asyncProperty(traffic, hour, async (rows, cut) => {
      const until = timeAt(cut);
      expect(openings(await replayed(upTo(rows, until)), until)).toEqual(openings(await replayed(rows), until));
    }),
    RUNS,
  );
});
