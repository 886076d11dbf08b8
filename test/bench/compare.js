// How often `compare` reports a change in real counts as they are, and how often it finds a fall of a quarter.
//   node test/bench/compare.js FILE.csv.gz BEFORE/AFTER...
// The file has the columns station,timestamp,volume. A period is two dates, as in 2024-03-01..2024-04-01.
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
