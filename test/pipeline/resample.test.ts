import { expect, test } from 'vitest';
import { slotFigures } from '../../src/app/report.js';
import { parseSlot } from '../../src/domain/slot.js';
import { MAX_TIME, MIN_TIME } from '../../src/domain/time.js';
import { countsOf } from '../../src/domain/verdict.js';
import { verdictNotes } from '../../src/render/verdict-notes.js';
import { plain, stamps } from '../support/files.js';
import { state } from '../support/state.js';

/** 80 to 120 is normal on Mondays at 08:00 and 09:00. */
const HOURLY = plain(
  ['02', '09', '16'].flatMap((day, week) =>
    ['08', '09'].map((hour) => ['A', `2023-01-${day}T${hour}:00`, 90 + 10 * week]),
  ),
  60,
);
const quarters = (from, ...volumes) =>
  plain(stamps(volumes.length, 15, from).map((time, at) => ['A', time, volumes[at]]));
const QUARTERS = quarters('2024-01-08T08:00', 25, 25, 25, 25, 50, 50, 50, 50, 7);
const resample = 60;

test('unlike lengths are unscored, and the remedy is offered', async () => {
  const { replay, station, store } = state();
  await replay([HOURLY, QUARTERS]);
  expect(station().tally).toMatchObject({ unscored: 9, otherInterval: 9 });
  expect(verdictNotes([station()], store.settings.get())[0]).toContain('--resample 60');
});

test('--resample judges whole hours, leaves the stored counts, and can be undone', async () => {
  const { replay, run, station, store, log } = state();
  await replay([HOURLY, QUARTERS]);
  const [stored, volume] = [store.counts.days(station().key, MIN_TIME, MAX_TIME), station().volume];

  await run(async () => {}, { resample });
  expect(station()).toMatchObject({
    volume,
    tally: { history: 6, normal: 1, anomalies: 1, unscored: 1, partPeriod: 1 },
  });
  expect([countsOf(station().tally), store.counts.days(station().key, MIN_TIME, MAX_TIME)]).toEqual([15, stored]);
  expect(log()).toEqual([expect.stringMatching(/^2024-01-08T09:00 {2}A {2}HIGH {2}200 {2}expected 100 ± 20/)]);
  expect(slotFigures(store, station(), parseSlot('Mon 09:00'))).toMatchObject([
    { minutes: 60, judged: [{ volume: 200, verdict: 'anomaly' }] },
  ]);

  await run(async () => {}, { resample: 0 });
  expect([station().tally.unscored, log()[1]]).toEqual([9, expect.stringContaining('CLEARED')]);
});

test('an hour that is held at both lengths counts once, in history and when judged', async () => {
  const { replay, station, store } = state();
  const again = [quarters('2023-01-02T09:00', 1, 1, 1, 87), plain([['A', '2024-01-08T09:00', 200]], 60)];
  await replay([HOURLY, QUARTERS, ...again], { settings: { resample } });
  expect(station().tally).toMatchObject({ anomalies: 1, normal: 1 });
  expect([...store.verdicts.latestAnomalies({})]).toMatchObject([{ samples: 3, mean: 100 }]);
});

test('quarters are summed in history too, and an hour is judged when its last quarter comes', async () => {
  const { ingest, watch, log } = state();
  const history = ['02', '09', '16'].map((day, week) => quarters(`2023-01-${day}T08:00`, 30, 30, 30, 10 * week));
  await ingest(history, { settings: { resample } });
  await watch(quarters('2024-01-08T08:00', 1, 1, 1));
  expect(log()).toEqual([]);
  const [batch] = await watch(quarters('2024-01-08T08:45', 1));
  expect([batch.tally.anomalies, log()]).toEqual([1, [expect.stringContaining('LOW   4  expected 100 ± 20')]]);
});
