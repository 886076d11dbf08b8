import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import Database from 'better-sqlite3';
import { expect, test } from 'vitest';
import { checkAndRepair } from '../../src/app/doctor.js';
import { evaluate } from '../../src/app/evaluate.js';
import { addPeriod, liftPeriod } from '../../src/app/feedback.js';
import { forecastStation } from '../../src/app/forecast.js';
import { stationReport } from '../../src/app/report.js';
import { applyPolicy, configHashOf, policyOf } from '../../src/cluster/policy.js';
import { withoutPeriods } from '../../src/domain/baseline.js';
import { parseSlot } from '../../src/domain/slot.js';
import { parseMoment } from '../../src/domain/time.js';
import { stationObject } from '../../src/render/report-rows.js';
import { rowsOf } from '../analytics/export/support.js';
import { plain } from '../support/files.js';
import { scratch } from '../support/scratch.js';
import { state } from '../support/state.js';
import { during, street } from '../support/traffic.js';

const [SINCE, UNTIL, CUTOFF] = ['2024-01-15', '2024-01-22', '2024-02-05'];
const GAP = during(street({ days: 42, minutes: 30 }), '2024-01-22T01:00', '2024-01-22T09:00', () => undefined);
/** A quarter of the vehicles are lost for a week, which no detector takes for a counter fault. */
const UNDERCOUNTED = during(GAP, SINCE, UNTIL, (volume) => 0.75 * volume);
const WITHOUT = during(GAP, SINCE, UNTIL, () => undefined);

async function replayed(rows, settings = {}) {
  const own = state();
  await own.replay(plain(rows, 30), { from: CUTOFF, settings });
  const exclude = (fields = {}) => {
    const period = { kind: 'exclude', key: null, since: parseMoment(SINCE), until: parseMoment(UNTIL), note: '' };
    return own.run((run) => addPeriod(run, { ...period, ...fields }));
  };
  return { ...own, exclude };
}

/** All that should not tell an excluded period from one that was never counted. */
async function resultsOf({ store, station }) {
  const { figures, profile, slots } = stationObject(stationReport(store, station(), { slot: parseSlot('Tue 08:00') }));
  return {
    figures: [figures.adt, figures.weekdayAdt, figures.amPeak, figures.pmPeak, figures.days.usable],
    profile,
    slots,
    anomalies: [...store.verdicts.latestAnomalies({})],
    clean: await rowsOf(store, { clean: true }),
    days: await rowsOf(store, { per: 'day', since: CUTOFF }),
    forecast: forecastStation(store, station(), { horizon: 1440 }).rows,
  };
}

test.each([0, 60])(
  'an excluded period is as if never counted until it is lifted, with --resample %i',
  async (resample) => {
    const [own, never] = [await replayed(UNDERCOUNTED, { resample }), await replayed(WITHOUT, { resample })];
    const before = await resultsOf(own);
    const { id } = await own.exclude();
    const after = await resultsOf(own);
    expect(after).toEqual(await resultsOf(never));
    for (const name of Object.keys(after)) expect(after[name], name).not.toEqual(before[name]);
    expect(stationObject(stationReport(own.store, own.station())).figures.days).toMatchObject({
      excluded: 7,
      fault: 0,
    });
    expect((await own.run(checkAndRepair)).mended).toEqual([]);

    await own.run((run) => liftPeriod(run, id));
    expect(await resultsOf(own)).toEqual(before);
    expect((await own.run(checkAndRepair)).mended).toEqual([]);
  },
);

test('a plain export marks excluded counts, and no estimate rests on them', async () => {
  const [own, other] = [await replayed(UNDERCOUNTED), await replayed(GAP)];
  const estimates = ({ store }) => rowsOf(store, { fill: true, since: '2024-01-22T01:00', until: '2024-01-22T09:00' });
  expect(await estimates(own)).not.toEqual(await estimates(other));
  for (const { exclude } of [own, other]) await exclude();
  expect(await estimates(own)).toEqual(await estimates(other));
  expect((await rowsOf(own.store)).filter(({ fault }) => fault === 'excluded')).toHaveLength(7 * 48);
});

test('real traffic stays in all of it, and excluding a period again changes its kind', async () => {
  const own = await replayed(UNDERCOUNTED);
  const before = await resultsOf(own);
  await own.exclude({ note: 'Roadworks' });
  await own.exclude({ realTraffic: true });
  expect(own.store.periods.list()).toMatchObject([{ realTraffic: true, note: 'Roadworks' }]);
  expect(await resultsOf(own)).toEqual(before);
  expect((await own.run(checkAndRepair)).mended).toEqual([]);
});

test('a station whose history is all excluded has none', async () => {
  const own = await replayed(GAP);
  await own.exclude({ since: parseMoment('2024'), until: parseMoment(CUTOFF) });
  expect(own.station().tally).toMatchObject({ noHistory: 7 * 48, otherInterval: 0 });
});

test('a count that only touches a period is left out with it', () => {
  const day = { start: 30, minutes: 360, volumes: Int32Array.of(1, 2, 3, 4) };
  const left = (since, until) => [...withoutPeriods([day], [{ since, until }])[0].volumes];
  expect([left(389, 391), left(390, 750), left(1460, 2000)]).toEqual([
    [-1, -1, 3, 4],
    [1, -1, 3, 4],
    [1, 2, 3, -1],
  ]);
});

test.each([0, 60])('evaluate finds the anomalies that the rule stores, with --resample %i', async (resample) => {
  const own = await replayed(UNDERCOUNTED, { resample });
  await own.exclude();
  const options = { settings: own.store.settings.get(), from: undefined, seeds: 0 };
  const { scores } = await own.run((run) => evaluate(run, own.store, options));
  expect(scores.find(({ detector }) => detector === 'sigma').alerts).toBe(own.station().tally.anomalies);
});

test('the exclusions of a version 1 state are of real traffic', () => {
  const folder = scratch();
  const kept = gunzipSync(readFileSync(new URL('../states/v1/atrwatch.db.gz', import.meta.url)));
  const db = new Database(folder.write('state/atrwatch.db', kept));
  db.exec(
    "DELETE FROM periods; INSERT INTO periods VALUES (1, 'exclude', NULL, 0, 60, ''), (2, 'mute', NULL, 0, 60, '')",
  );
  db.close();
  expect(state(folder).store.periods.list()).toMatchObject([{ realTraffic: true }, { realTraffic: false }]);
});

test("a cluster's exclusions keep their kind, and one that states none is of real traffic", async () => {
  const { store, run } = state();
  const { settings } = policyOf(store);
  const unstated = { station: null, since: 0, until: 60 };
  for (const [exclusion, realTraffic] of [
    [unstated, true],
    [{ ...unstated, realTraffic: false }, false],
  ]) {
    const policy = { settings, exclusions: [exclusion] };
    await run(async (own) => applyPolicy(own, policy));
    expect(store.periods.list()).toMatchObject([{ realTraffic }]);
    expect(configHashOf(policyOf(store))).toBe(configHashOf(policy));
  }
});
