// npm run soak [-- --files N --kills N --seed N]
// Drops files on a watcher while killing it at random, and then as many again on one that is left alone.
import { appendFileSync, mkdirSync, mkdtempSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { parseArgs } from 'node:util';
import { ATRWATCH, median, run, start, until } from './processes.js';

const number = (value) => ({ type: 'string', default: String(value) });
const { values } = parseArgs({ options: { files: number(5000), kills: number(200), seed: number(1) } });
const [files, kills] = [Number(values.files), Number(values.kills)];
let seed = Number(values.seed);
function random() {
  seed = (Math.imul(seed, 1664525) + 1013904223) >>> 0;
  return seed / 2 ** 32;
}

const STATIONS = 25;
const ROWS = 8;
const HEADER = 'station,timestamp,minutes,volume\n';
const folder = mkdtempSync(join(tmpdir(), 'atrwatch-soak-'));
const [inbox, state] = [join(folder, 'inbox'), join(folder, 'state')];
const quarter = (from, at) => new Date(Date.parse(`${from}T00:00Z`) + at * 900_000).toISOString().slice(0, 16);
const atrwatch = async (...args) =>
  JSON.parse((await run([ATRWATCH, ...args, '--state', state, '--format', 'json'])).stdout);

// As a fixed baseline, three weeks of 90, 100 and 110 make 80 to 120 normal everywhere, so what is due is known without atrwatch.
const history = Array.from({ length: STATIONS * 2016 }, (_, at) => {
  const cell = Math.floor(at / STATIONS);
  return `S${at % STATIONS},${quarter('2019-01-07', cell)},15,${90 + 10 * Math.floor(cell / 672)}\n`;
});
mkdirSync(inbox);
writeFileSync(join(folder, 'history.csv'), HEADER + history.join(''));
await atrwatch('ingest', join(folder, 'history.csv'), '--baseline', 'fixed');
const due = { counts: history.length, volume: 100 * history.length, anomalies: new Set() };

/** Most files are renamed in. Every fifth is written in place, with a pause that may fall in the middle of a number. */
async function drop(file) {
  const rows = Array.from({ length: ROWS }, (_, row) => {
    const [station, time] = [`S${file % STATIONS}`, quarter('2020-01-06', Math.floor(file / STATIONS) * ROWS + row)];
    const volume = random() < 0.1 ? 1000 + Math.floor(random() * 1000) : 100 + Math.floor(random() * 20);
    due.counts++;
    due.volume += volume;
    if (volume > 120) due.anomalies.add(`${time}  ${station}  HIGH  ${volume}`);
    return `${station},${time},15,${volume}\n`;
  });
  const [text, path] = [HEADER + rows.join(''), join(inbox, `${file}.csv`)];
  const cut = file % 5 === 0 ? Math.floor(random() * text.length) : text.length;
  writeFileSync(file % 5 === 0 ? path : `${path}.part`, text.slice(0, cut));
  await setTimeout(random() * 40);
  if (file % 5 === 0) appendFileSync(path, text.slice(cut));
  else renameSync(`${path}.part`, path);
}

let [dropped, killed] = [0, 0];
async function killAtRandom() {
  for (; killed < kills; killed++) {
    const watcher = start([ATRWATCH, 'watch', inbox, '--state', state]);
    // Half the kills fall while it starts and catches up, and half once it is watching.
    if (random() < 0.5) await until(() => watcher.output.stderr.includes('Watching'), 'the watcher');
    await setTimeout(random() * 500);
    watcher.child.kill('SIGKILL');
    const { code, stderr } = await watcher.ended;
    if (code !== null || stderr.includes('error:')) throw new Error(`the watcher failed:\n${stderr}`);
  }
}
const killing = killAtRandom();
while (dropped < files) {
  await until(() => killed >= Math.floor((dropped / files) * kills), 'the next kill');
  await drop(dropped++);
}
await killing;

// The files that have been taken are cleared away now and then, as they would be over a year.
const watcher = start(['--expose-gc', ATRWATCH, 'watch', inbox, '--state', state]);
await until(() => watcher.output.stderr.includes('Watching'), 'the watcher');
const memory = [];
for (let cleared = 0; dropped < 2 * files; ) {
  await drop(dropped++);
  if (dropped % Math.ceil(files / 50) !== 0) continue;
  await until(() => watcher.output.stdout.includes(`${dropped - 1}.csv`), 'the watcher to catch up');
  for (; cleared < dropped - 100; cleared++) rmSync(join(inbox, `${cleared}.csv`));
  memory.push((await watcher.usage()).memory);
}
watcher.child.kill('SIGINT');
await watcher.ended;
await atrwatch('watch', inbox, '--once');

const stations = await atrwatch('stations');
const stored = (field) => stations.reduce((total, station) => total + station[field], 0);
const lines = readFileSync(join(state, 'anomalies.log'), 'utf8').split('\n').slice(0, -1);
const whole = lines.map((line) => /^(.+) {2}expected 100 ± 20 \(n=3\) {2}z=\d+\.\d$/.exec(line)?.[1]);
const logged = new Set(whole);
const fifth = Math.ceil(memory.length / 5);
const [early, late] = [median(memory.slice(fifth * 2, fifth * 3)), median(memory.slice(-fifth))];
const faults = {
  'counts lost': due.counts - stored('counts'),
  'vehicles lost': due.volume - stored('volume'),
  'lines doubled': whole.length - logged.size,
  'lines missing': [...due.anomalies].filter((line) => !logged.has(line)).length,
  'lines false or torn': whole.filter((line) => !due.anomalies.has(line)).length,
  'stations that doctor had to mend': (await atrwatch('doctor')).mended.length,
};
console.log(
  `${files} files under ${killed} kills, and ${files} more undisturbed: ${due.counts} counts, ${lines.length} log lines`,
);
for (const [fault, amount] of Object.entries(faults)) console.log(`${amount} ${fault}`);
const isFlat = late <= early * 1.1;
console.log(
  `memory is ${isFlat ? 'flat' : 'GROWING'}: ${early.toFixed(0)} MB half-way through the undisturbed files, ${late.toFixed(0)} MB at their end`,
);
if (isFlat && Object.values(faults).every((amount) => amount === 0)) rmSync(folder, { recursive: true });
else {
  console.error(`The state is kept in ${folder}.`);
  process.exitCode = 1;
}
