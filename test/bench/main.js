// npm run bench [-- PART… --quick --folder DIR]
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync } from 'node:fs';
import { availableParallelism, cpus, tmpdir, totalmem } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { backlog, live, startUp, stationsOf } from './daily.js';
import { dashboard } from './dashboard.js';
import { forecasts } from './forecast.js';
import { layoutFiles } from './layouts.js';
import { quarterHours } from './live.js';
import { generated, pathOf } from './processes.js';

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    quick: { type: 'boolean', default: false },
    folder: { type: 'string', default: join(tmpdir(), 'atrwatch-bench') },
  },
});
const { quick, folder } = values;

if (!existsSync(pathOf('node_modules/@duckdb/node-api')))
  execFileSync('npm', ['ci'], { cwd: pathOf('.'), stdio: ['ignore', 2, 2], shell: process.platform === 'win32' });
const { checkSameAnomalies, duckdb, inTurn, replay, rowsIn } = await import('./throughput.js');

/** `--quick` is a hundredth of the size. It shows that the benchmark works, and its figures mean nothing. */
const scaled = (amount) => (quick ? Math.ceil(amount / 100) : amount);
const runs = (amount) => (quick ? 1 : amount);
const fileOf = (stations, days, ...more) =>
  generated(folder, ['--stations', `${scaled(stations)}`, '--days', `${days}`, ...more]);
const times = (value, other) => `${(value / other).toFixed(2)}×`;
const ms = (milliseconds) => `${milliseconds.toFixed(0)} ms`;
const line = (...cells) => console.log(`| ${cells.join(' | ')} |`);
function heading(...cells) {
  console.log();
  line(...cells);
  line(...cells.map(() => '---'));
}

const SIGMA = ['--detectors', 'sigma'];
const [LARGE_STATE, STATE] = [join(folder, 'large-state'), join(folder, 'state')];
const largeFile = () => fileOf(910, 106, '--shuffled');

/** The state of the largest file, with the default detectors. The parts that use it add counts to it. */
let largeState;
async function large() {
  largeState ??= await inTurn([replay(await largeFile(), LARGE_STATE)], 1).then(() => LARGE_STATE);
  return largeState;
}

const PARTS = {
  async replay() {
    heading('file', 'program', 'wall s', 'CPU s', 'peak MB', 'database MB', 'wall, to DuckDB', 'CPU, to DuckDB');
    const database = join(folder, 'duck.db');
    const agreed = [];
    const perRow = [];
    for (const [name, csv, rounds, hasPeer = true] of [
      ['ordered', await fileOf(100, 106), 5],
      ['shuffled', await fileOf(100, 106, '--shuffled'), 5],
      [`at ${scaled(40_000)} stations`, await fileOf(40_000, 2, '--shuffled'), 1, false],
      ['shuffled', await largeFile(), 3],
    ]) {
      const programs = [
        replay(csv, LARGE_STATE),
        replay(csv, STATE, SIGMA),
        ...(hasPeer ? [duckdb(csv, database)] : []),
      ];
      const results = await inTurn(programs, runs(rounds));
      const [rows, peer] = [await rowsIn(STATE), results[2]];
      for (const [at, { wall, cpu, peak, size }] of results.entries())
        line(
          `${(rows / 1e6).toFixed(1)}M rows, ${name}`,
          ['atrwatch', 'the rule alone', 'DuckDB'][at],
          ...[wall, cpu].map((seconds) => seconds.toFixed(2)),
          ...[peak, size].map((megabytes) => megabytes.toFixed(0)),
          ...(peer && at < 2 ? [times(wall, peer.wall), times(cpu, peer.cpu)] : ['', '']),
        );
      if (hasPeer) agreed.push(await checkSameAnomalies([LARGE_STATE, STATE], database, join(folder, 'anomalies.csv')));
      perRow.push(results.map(({ wall }) => wall / rows));
    }
    largeState = LARGE_STATE;
    const [crowded, few] = perRow.slice(-2);
    console.log(
      `\nA row at many stations takes ${times(crowded[0], few[0])} as long, and ${times(crowded[1], few[1])} by the rule alone.`,
    );
    const flagged = agreed.map(({ flagged, ties }) => `${flagged} (${ties})`).join(', ');
    console.log(`All flag the same counts, but for exact ties that DuckDB's floating point gets wrong: ${flagged}.`);
  },

  async layouts() {
    const files = layoutFiles(folder, quick ? 4 : 100, quick ? 8 : 50);
    const results = await inTurn(
      files.map(({ path }, at) => replay(path, `${STATE}-${at}`, SIGMA)),
      runs(3),
    );
    const rows = await Promise.all(files.map((_, at) => rowsIn(`${STATE}-${at}`)));
    if (new Set(rows).size > 1) throw new Error(`the layouts gave different numbers of counts: ${rows}`);
    heading(`${rows[0]} counts`, 'wall s', 'CPU s', "wall, to NYC's", "CPU, to NYC's");
    for (const [at, { wall, cpu }] of results.entries())
      line(files[at].name, wall.toFixed(2), cpu.toFixed(2), times(wall, results[0].wall), times(cpu, results[0].cpu));
  },

  async feed() {
    const { early, late, midnight, node, peak } = await quarterHours(folder, scaled(500));
    heading(`a quarter of an hour at ${scaled(500)} stations`, 'CPU', 'to `node -e 0`');
    for (const [name, cpu] of Object.entries({
      'around 04:00': early,
      'around 23:00': late,
      "the day's first": midnight,
    }))
      line(name, ms(1000 * cpu), times(cpu, node));
    console.log(
      `\n23:00 takes ${times(late, early)} as much as 04:00. The watcher's peak memory is ${peak.toFixed(0)} MB.`,
    );
  },

  async forecast() {
    const [short, long] = await forecasts(folder, quick ? [0.1, 0.2] : [2, 10], runs(3));
    heading('a forecast of one-minute counts', 'wall s', 'peak MB', 'wall, to the shorter');
    for (const { years, wall, peak } of [short, long])
      line(`${years} years of history`, wall.toFixed(2), peak.toFixed(0), times(wall, short.wall));
  },

  async daily() {
    const state = await large();
    const stations = await stationsOf(state);
    heading('command', 'wall', 'to `node -e 0`');
    for (const { name, ratio, ms: wall } of await startUp(state, stations[0], runs(11)))
      line(`\`${name}\``, ms(wall), times(ratio, 1));
    const idleSeconds = quick ? 1 : 30;
    const { p95, idleShare, before, after } = await live(folder, state, stations, quick ? 3 : 100, idleSeconds);
    heading('the watcher', 'result');
    line('from moving a small file in to its log line, p95', ms(p95));
    line(
      `${scaled(10_000)} small files waiting`,
      `${(await backlog(folder, state, stations, scaled(10_000))).toFixed(1)} s`,
    );
    line(
      'idle',
      `${(100 * idleShare).toFixed(2)}% of a core; memory from ${before.memory.toFixed(0)} to ${after.memory.toFixed(0)} MB`,
    );
  },

  async server() {
    const { event, upload, stored, whole } = await dashboard(await large(), quick ? { drops: 3, samples: 2 } : {});
    heading('the server', 'p95');
    line('a small file renamed in, to its event at the last client', ms(event.p95));
    for (const { rows, counts, series } of [stored, whole]) {
      line(`a station's year of ${rows} counts, for the chart`, ms(series.p95));
      line('the same as rows', ms(counts.p95));
    }
    console.log(
      `\nDuring an upload of ${upload.megabytes.toFixed(0)} MB, the slowest event took ${ms(upload.slowestEvent)}.`,
    );
  },
};

const unknown = positionals.filter((name) => !Object.hasOwn(PARTS, name));
if (unknown.length > 0) {
  console.error(`error: there is no part ${unknown[0]}. The parts are ${Object.keys(PARTS).join(', ')}`);
  process.exit(2);
}
mkdirSync(folder, { recursive: true });
console.log(
  `${availableParallelism()} cores of ${cpus()[0]?.model}, ${Math.round(totalmem() / 2 ** 30)} GB, Node ${process.version}`,
);
for (const [name, part] of Object.entries(PARTS))
  if (positionals.length === 0 || positionals.includes(name)) await part();
