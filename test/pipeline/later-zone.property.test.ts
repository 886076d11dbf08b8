import fc from 'fast-check';
import { expect, test } from 'vitest';
import { checkAndRepair } from '../../src/app/doctor.js';
import { forget } from '../../src/app/forget.js';
import { DAY, formatTime, HOUR, parseMoment } from '../../src/domain/time.js';
import { Zone } from '../../src/domain/time-zone.js';
import { plain } from '../support/files.js';
import { EFFORT } from '../support/outside.js';
import { state, storedStations } from '../support/state.js';

const timezone = 'America/New_York';
const offsetAt = (utc) => Zone.named(timezone).offsetAt(utc);
const WAYS = {
  utc: (utc) => `${formatTime(utc)}Z`,
  epoch: (utc) => `${utc * 60}`,
  local: (utc) => `${formatTime(utc + offsetAt(utc))}-0${-offsetAt(utc) / HOUR}:00`,
  standard: (utc) => `${formatTime(utc - 5 * HOUR)}-05:00`,
};

function resultsOf({ store }) {
  const files = store.files.list().filter(({ status }) => status === 'accepted');
  const ids = files.map(({ id }) => id);
  const unordered = (rows) => rows.map(({ path, ...row }) => JSON.stringify([path.slice(-8), row])).sort();
  return {
    stations: storedStations(store),
    files: files.map(({ id, first, last, counts, repeated, corrected, secondPass }) => ({
      first,
      last,
      counts,
      repeated,
      corrected,
      secondPass,
      spans: store.files.spans(id),
    })),
    secondPasses: unordered(store.files.secondPassesOf(ids)),
    anomalies: [...store.verdicts.latestAnomalies({})],
    incidents: store.incidents
      .list({})
      .map(({ id, start, end, status, summary }) => ({ id, start, end, status, summary })),
  };
}

/** Takes some batches under `first`, and the rest under the right zone. */
async function play(batches, first, switchAt) {
  const made = state();
  for (const [at, { command, files }] of batches.entries()) {
    const zone = at < switchAt ? first : timezone;
    await made[command](files, { settings: zone ? { timezone: zone } : {} });
  }
  await made.ingest([], { settings: { timezone } });
  return made;
}

test('a zone that is given or corrected later leaves what there would be if it had been given first', async () => {
  // The nights of two clock changes and two new years, and the same nights a week earlier.
  const nights = ['2022-11-06', '2023-01-01', '2023-03-12', '2023-11-05', '2024-01-01'].flatMap((date) => [
    parseMoment(date),
    parseMoment(date) - 7 * DAY,
  ]);
  const run = fc.record({
    id: fc.constantFrom('A', 'B'),
    night: fc.constantFrom(...nights),
    hour: fc.integer({ min: 2, max: 7 }),
    volumes: fc.array(fc.integer({ min: 0, max: 6 }), { minLength: 1, maxLength: 5 }),
  });
  const batch = fc.record({
    command: fc.constantFrom('ingest', 'replay', 'watch'),
    files: fc.array(fc.uniqueArray(run, { minLength: 1, maxLength: 5, selector: ({ id, night }) => id + night }), {
      minLength: 1,
      maxLength: 2,
    }),
  });
  const property = fc.asyncProperty(
    fc.array(batch, { minLength: 1, maxLength: 4 }),
    fc.constantFrom(...Object.keys(WAYS)),
    fc.constantFrom(null, null, 'Europe/Paris', 'America/Chicago', 'Asia/Kolkata'),
    fc.integer({ min: 1, max: 4 }),
    fc.nat(),
    async (drawn, way, first, switchAt, pick) => {
      let number = 0;
      // C keeps the wall clock, and makes each file's bytes its own.
      const text = (runs) =>
        plain(
          [
            ...runs.flatMap(({ id, night, hour, volumes }) =>
              volumes.map((volume, at) => [id, WAYS[way](night + (hour + at) * HOUR), volume]),
            ),
            ['C', '2023-06-05T08:00', number++],
          ],
          60,
        );
      const batches = drawn.map(({ command, files }) => ({ command, files: files.map(text) }));
      const [late, early] = [await play(batches, first, switchAt), await play(batches, timezone, 0)];
      expect(resultsOf(late)).toEqual(resultsOf(early));
      expect((await late.run(checkAndRepair)).mended).toEqual([]);

      for (const made of [late, early])
        await made.run((session) => forget(session, `${String(pick % number).padStart(4, '0')}.csv`));
      expect(resultsOf(late)).toEqual(resultsOf(early));
    },
  );
  await fc.assert(property, { seed: 16, numRuns: EFFORT * 25 });
});

test('an incident moves with its counts', async () => {
  const rows = Array.from({ length: 9 * 168 }, (_, hour) => {
    const isDead = hour >= 8 * 168 + 36 && hour < 8 * 168 + 48;
    return [
      'A',
      WAYS.utc(parseMoment('2024-01-01') + hour * HOUR),
      isDead ? 0 : 200 + 10 * (hour % 24) + ((hour * 7919) % 23),
    ];
  });
  const batches = [
    { command: 'ingest', files: plain(rows.slice(0, 7 * 168), 60) },
    { command: 'watch', files: plain(rows.slice(7 * 168), 60) },
  ];
  const late = resultsOf(await play(batches, null, 2));
  expect(late.incidents.map(({ start }) => formatTime(start))).toEqual(['2024-02-27T07:00']);
  expect(late).toEqual(resultsOf(await play(batches, timezone, 0)));
});
