// How often `compare` reports a change in real counts as they are, and how often it finds a fall of a quarter.
//   node test/bench/compare.js FILE.csv.gz BEFORE/AFTER...
// The file has the columns station,timestamp,volume. A period is two dates, as in 2024-03-01..2024-04-01.
// The rows of docs/compare.md after its first have these periods:
//   2015-04-06..2015-06-01/2016-04-04..2016-05-30 2015-09-07..2015-11-02/2016-09-05..2016-10-31
//   2015-03-10..2015-03-12/2015-09-08..2015-09-10 2015-04-21..2015-04-23/2015-10-27..2015-10-29
//   2016-03-08..2016-03-10/2016-09-06..2016-09-08 2016-04-19..2016-04-21/2016-10-25..2016-10-27
//   Y-02-01..Y-03-01/Y-04-26..Y-05-24 Y-08-01..Y-08-29/Y-10-24..Y-11-21, for each Y of 2019, 2021 and 2022
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { Failure, openState } from '../../dist/index.js';
import { median } from './processes.js';

const [file, ...pairs] = process.argv.slice(2);
const [header, ...lines] = gunzipSync(readFileSync(file)).toString().trim().split('\n');
const rows = lines.map((line) => line.split(','));
const folder = mkdtempSync(join(tmpdir(), 'atrwatch-compare-'));
const state = openState(join(folder, 'state'), { detectors: ['sigma'] });
await state.ingest([file]);

/** Undefined if the station has too few counts in those periods to give an interval. */
function compared(station, periods) {
  try {
    const result = state.compare(station, periods);
    return result.highPercent === null ? undefined : result;
  } catch (error) {
    if (!(error instanceof Failure)) throw error;
  }
}

async function correct(counts, factor) {
  const path = join(folder, 'corrected.csv');
  const corrected = counts.map(([station, time, volume]) => [station, time, Math.round(factor * volume)]);
  writeFileSync(path, `${[header, ...corrected].join('\n')}\n`);
  const { refusals } = await state.ingest([path]);
  if (refusals.length > 0) throw new Error(refusals[0].reason);
}

const trials = [];
for (const [before, after] of pairs.map((pair) => pair.split('/'))) {
  const [since, until] = after.split('..');
  const later = rows.filter(([, time]) => time >= since && time < until);
  for (const { station } of state.stations()) {
    const asCounted = compared(station, { before, after });
    if (!asCounted) continue;
    const own = later.filter(([id]) => id === station);
    await correct(own, 0.75);
    trials.push({ ...asCounted, isFallFound: compared(station, { before, after })?.highPercent < 0 });
    await correct(own, 1);
  }
}
state.close();
rmSync(folder, { recursive: true });

const share = (field) => `${Math.round((100 * trials.filter((trial) => trial[field]).length) / trials.length)}%`;
const halfWidth = median(trials.map(({ lowPercent, highPercent }) => (highPercent - lowPercent) / 2));
console.log('| comparisons | change reported | fall found | median half-width |\n| --- | --- | --- | --- |');
console.log(`| ${trials.length} | ${share('changed')} | ${share('isFallFound')} | ${halfWidth.toFixed(0)}% |`);
