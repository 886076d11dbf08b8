// npm run bench [-- --quick] [--folder DIR]
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync } from 'node:fs';
import { availableParallelism, cpus, tmpdir, totalmem } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { backlog, live, startUp, stationsOf } from './daily.js';
import { dashboard } from './dashboard.js';
import { benchModels } from './models.js';
import { pathOf } from './processes.js';

const { quick, folder } = parseArgs({
  options: {
    quick: { type: 'boolean', default: false },
    folder: { type: 'string', default: join(tmpdir(), 'atrwatch-bench') },
  },
}).values;

if (!existsSync(pathOf('node_modules/@duckdb/node-api')))
  execFileSync('npm', ['ci'], { cwd: pathOf('.'), stdio: ['ignore', 2, 2], shell: process.platform === 'win32' });
const { generated, race } = await import('./throughput.js');
mkdirSync(folder, { recursive: true });

/** `--quick` is a hundredth of the size. It shows that the benchmark works, and its figures mean nothing. */
const scaled = (amount) => (quick ? Math.ceil(amount / 100) : amount);
const fileOf = (stations, days, ...more) =>
  generated(folder, ['--stations', `${scaled(stations)}`, '--days', `${days}`, ...more]);
const figure = (value, digits = 2) => (value === undefined ? '-' : value.toFixed(digits));
const line = (...cells) => console.log(`| ${cells.join(' | ')} |`);

console.log(
  `${availableParallelism()} cores of ${cpus()[0]?.model}, ${Math.round(totalmem() / 2 ** 30)} GB, Node ${process.version}\n`,
);
line('file', 'program', 'wall s', 'CPU s', 'peak MB', 'database MB');
line(...Array(6).fill('---'));
async function raced(name, csv, runs, sides) {
  const result = await race(folder, await csv, quick ? 1 : runs, sides);
  for (const [side, { wall, cpu, peak, size }] of Object.entries(result.sides))
    line(
      `${figure(result.rows / 1e6, 1)}M rows, ${name}`,
      side,
      figure(wall),
      figure(cpu),
      figure(peak, 0),
      figure(size, 0),
    );
  const { atrwatch, DuckDB, 'DuckDB in memory': inMemory, 'DuckDB unordered': unordered } = result.sides;
  const against = (measure, other = DuckDB) => atrwatch[measure] / other[measure];
  const incidentsCost = result.sides['atrwatch with incidents']?.cpu / atrwatch.cpu;
  return {
    ...result,
    name,
    incidentsCost,
    atrwatch,
    against,
    inMemory,
    unordered,
    perRow: atrwatch.wall / result.rows,
  };
}
const small = [await raced('ordered', fileOf(100, 106), 7), await raced('shuffled', fileOf(100, 106, '--shuffled'), 7)];
const crowded = await raced(`${scaled(40_000)} stations`, fileOf(40_000, 2, '--shuffled'), 3, ['atrwatch']);
const large = await raced('shuffled', fileOf(910, 106, '--shuffled'), 3);

const stations = await stationsOf(large.state);
const commands = await startUp(large.state, stations[0], quick ? 1 : 21);
const { p95, idleShare, before, after } = await live(folder, large.state, stations, quick ? 3 : 100, quick ? 1 : 60);
const waiting = await backlog(folder, large.state, stations, scaled(10_000));
const web = await dashboard(large.state, quick ? { drops: 3, samples: 2 } : {});

console.log();
line('measure', 'measured', 'required', 'aim', 'result');
line(...Array(5).fill('---'));
function target(measure, value, unit, required, aim, remark = '') {
  const result = value > required ? 'MISSED' : aim !== undefined && value <= aim ? 'aim met' : 'met';
  line(
    measure,
    `${figure(value, value < 100 ? 2 : 0)}${unit}${remark}`,
    `${required}${unit}`,
    aim === undefined ? '' : `${aim}${unit}`,
    result,
  );
}
const againstBoth = (measure, race, kind, required, aim) =>
  target(
    measure,
    race.against(kind),
    '×',
    required,
    aim,
    ` (${figure(race.against(kind, race.inMemory))}× in memory, ${figure(race.against(kind, race.unordered))}× unordered)`,
  );
for (const race of small) againstBoth(`3M rows, ${race.name}: CPU against DuckDB`, race, 'cpu', 0.7, 0.4);
for (const race of small) againstBoth(`3M rows, ${race.name}: wall`, race, 'wall', 1, 0.5);
againstBoth('27.4M rows, shuffled: wall', large, 'wall', 0.6, 0.33);
target('27.4M rows: peak memory', large.atrwatch.peak, ' MB', 400, 200, ` (${figure(large.against('peak'))}×)`);
target(
  'database size, the worst of the three',
  Math.max(...[...small, large].map((race) => race.against('size'))),
  '×',
  1,
  0.5,
);
for (const { name, rows, incidentsCost } of [...small, large])
  target(`${figure(rows / 1e6, 1)}M rows, ${name}: CPU of all detectors against sigma alone`, incidentsCost, '×', 2.5);
target('time per row, 27.4M against 3M', large.perRow / small[1].perRow, '×', 1.3);
target('time per row, 40,000 stations against 910', crowded.perRow / large.perRow, '×', 2);
target('small file renamed in, to its log line: p95', p95, ' ms', 500, 100);
target('10,000 small files waiting', waiting, ' s', 30, 10);
for (const { name, ratio, ms } of commands)
  line(`\`${name}\` against \`node -e 0\``, `${figure(ratio)}× (${figure(ms, 0)} ms)`, '', '', '');
target('small file renamed in, to the last of 100 browsers: p95', web.event.p95, ' ms', 1000);
target(
  `the same during an upload of ${figure(web.upload.megabytes, 0)} MB: the slowest`,
  web.upload.slowestEvent,
  ' ms',
  1000,
);
for (const { rows, counts, series } of [web.stored, web.whole]) {
  target(`a station's year of ${rows} counts, as rows: p95`, counts.p95, ' ms', 100);
  target('the same for the chart: p95', series.p95, ' ms', 100);
}
target('idle watcher: share of a core', idleShare * 100, '%', 1);
target(
  'idle watcher: memory, after against before',
  after.memory / before.memory,
  '×',
  1.02,
  undefined,
  ` (${figure(after.memory, 0)} MB)`,
);

const agreed = [...small, large].map(({ agreement: { flagged, ties } }) => `${flagged} (${ties})`);
console.log(
  `\nBoth flag the same counts, but for exact ties that DuckDB's floating point gets wrong: ${agreed.join(', ')}.`,
);

console.log();
await benchModels(folder, { quick });
