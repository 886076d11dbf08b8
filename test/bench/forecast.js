// A forecast of one station's one-minute counts, with a short and a long history.
import { appendFileSync, existsSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ATRWATCH, median, run } from './processes.js';

const END = Date.UTC(2024, 5, 3);

/** States are kept, since the same length always gives the same counts. */
async function stateOf(folder, years) {
  const [csv, state] = [join(folder, 'minutes.csv'), join(folder, `minutes-${years}`)];
  if (existsSync(state)) return state;
  writeFileSync(csv, 'station,timestamp,minutes,volume\n');
  for (let day = Math.round(-365 * years); day < 0; day++) {
    const rows = Array.from({ length: 1440 }, (_, minute) => {
      const time = new Date(END + (day * 1440 + minute) * 60_000).toISOString().slice(0, 16);
      return `A,${time},1,${Math.round(14 - 10 * Math.cos(minute / 229) + 3 * Math.sin(day * minute + minute))}\n`;
    });
    appendFileSync(csv, rows.join(''));
  }
  await run([ATRWATCH, 'ingest', csv, '--detectors', 'sigma', '--state', state]);
  rmSync(csv);
  return state;
}

/** The median wall time and peak memory for each length of history. */
export async function forecasts(folder, lengths, runs) {
  const all = [];
  for (const years of lengths) all.push({ years, state: await stateOf(folder, years), results: [] });
  for (let round = 0; round < runs; round++)
    for (const { state, results } of all) results.push(await run([ATRWATCH, 'forecast', 'A', '--state', state]));
  return all.map(({ years, results }) => ({
    years,
    wall: median(results.map(({ wall }) => wall)),
    peak: median(results.map(({ peak }) => peak)),
  }));
}
