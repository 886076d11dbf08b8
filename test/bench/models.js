// node test/bench/models.js [--quick] [--skip-largest] [--folder DIR]
import { closeSync, existsSync, mkdirSync, openSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { ATRWATCH, quantile, run, startWatcher, until } from './processes.js';
import { scoringBeside } from './scoring.js';

const NUMBERS = Array.from({ length: 18 }, (_, at) => `x${at + 1}`);
const RECIPE = { task: 'regression', target: 'delay', features: { numbers: NUMBERS, categories: ['weather', 'road'] } };
const WEATHERS = ['Clear', 'Cloudy', 'Rain', 'Snow', 'Fog'];
/** Thirty cells that no model reads, as in a wide export. */
const UNUSED = ['"Lane blocked, slow traffic between exits 1 and 2"', ...Array(29).fill('Example')];
const DROPPED_ROWS = 1000;

/** Friedman's first test function, and a share for each of two categories. One number in fifty is missing. */
function generated(path, rows, seed, unused = []) {
  if (existsSync(path)) return path;
  let state = seed;
  const random = () => {
    state = (state * 48271) % 2147483647;
    return state / 2147483647;
  };
  const file = openSync(`${path}.part`, 'w');
  let text = `${NUMBERS},weather,road,delay${unused.map((_, at) => `,unused${at}`).join('')}\n`;
  const rest = unused.map((cell) => `,${cell}`).join('');
  for (let row = 0; row < rows; row++) {
    const x = NUMBERS.map(random);
    const [weather, road] = [Math.floor(random() * WEATHERS.length), Math.floor(random() * 40)];
    const signal = 10 * Math.sin(Math.PI * x[0] * x[1]) + 20 * (x[2] - 0.5) ** 2 + 10 * x[3] + 5 * x[4];
    const delay = signal + weather + (road % 3) + 2 * random();
    text += `${x.map((value) => (random() < 0.02 ? '' : Math.round(value * 1e4) / 100))},${WEATHERS[weather]},R${road},${delay.toFixed(2)}${rest}\n`;
    if (text.length < 1e6) continue;
    writeFileSync(file, text);
    text = '';
  }
  writeFileSync(file, text);
  closeSync(file);
  renameSync(`${path}.part`, path);
  return path;
}

/** Milliseconds from the renaming of a file into the folder to the watcher's line, which follows the commit. */
async function dropTimes(folder, model, drops) {
  const [inbox, state] = [join(folder, 'events-inbox'), join(folder, 'events-state')];
  for (const made of [inbox, state]) rmSync(made, { recursive: true, force: true });
  const watcher = await startWatcher(inbox, state, '--model', model);
  const times = [];
  for (let drop = 0; drop < drops; drop++) {
    const [name, file] = [`drop-${drop}.csv`, generated(join(folder, 'drop.csv'), DROPPED_ROWS, 100 + drop)];
    const began = performance.now();
    renameSync(file, join(inbox, name));
    await until(() => watcher.output.stdout.includes(`${name}: 1,000 records scored`), name);
    times.push(performance.now() - began);
  }
  watcher.child.kill('SIGINT');
  await watcher.ended;
  return times;
}

/** Prints a table. Every figure is of the whole command, from its start to its end. */
async function benchModels(folder, { quick, skipLargest }) {
  mkdirSync(folder, { recursive: true });
  const [recipe, model] = [join(folder, 'events.json'), join(folder, 'events.model')];
  writeFileSync(recipe, JSON.stringify(RECIPE));
  const scaled = (rows) => (quick ? rows / 100 : rows);
  const fileOf = (rows) => generated(join(folder, `events-${scaled(rows)}.csv`), scaled(rows), 1);
  const train = async (rows, ...more) => {
    const result = await run([
      ATRWATCH,
      'model',
      'train',
      recipe,
      fileOf(rows),
      '--learner',
      'boosting',
      '--format',
      'json',
      ...more,
    ]);
    return { ...result, r2: JSON.parse(result.stdout).best.r2 };
  };
  const line = (measure, measured) => console.log(`| ${measure} | ${measured} |`);
  const used = ({ wall, cpu, peak }) => `${wall.toFixed(1)} s (${cpu.toFixed(1)} s CPU), ${peak.toFixed(0)} MB`;
  console.log('| measure | measured |\n| --- | --- |');

  // A fifth is held out, which leaves a million to fit.
  const million = await train(1_250_000, '--out', model);
  line('boosting fitted to 1M of 1.25M rows', `${used(million)}, R² ${million.r2.toFixed(3)}`);

  const scored = await run([
    ATRWATCH,
    'model',
    'predict',
    model,
    fileOf(1_250_000),
    '--out',
    join(folder, 'scored.csv'),
  ]);
  const rate = Math.round(scaled(1_250_000) / scored.wall);
  line('predictions, CSV to CSV', `${rate} a second; ${used(scored)}`);

  const wideFile = generated(join(folder, `events-wide-${scaled(1_250_000)}.csv`), scaled(1_250_000), 1, UNUSED);
  const wide = await run([ATRWATCH, 'model', 'predict', model, wideFile, '--out', join(folder, 'scored.csv')]);
  const speed = scored.cpu / wide.cpu;
  line('the same with 30 unused columns, by CPU time', `${speed.toFixed(2)} times as fast`);

  const slowest = quantile(await dropTimes(folder, model, quick ? 2 : 20), 1);
  line('1,000 records dropped, to stored predictions: slowest of 20', `${slowest.toFixed(0)} ms`);

  const { upload, watched } = await scoringBeside(model, fileOf(1_250_000));
  line(
    'while those rows are uploaded and scored: the slowest file of counts, and overview',
    `${upload.countsMs} ms, ${upload.pageMs} ms`,
  );

  line('the same while they are dropped', `${watched.countsMs} ms, ${watched.pageMs} ms`);

  if (skipLargest) return;
  const largest = await train(7_700_000);
  line('boosting on 7.7M rows', `${used(largest)}, R² ${largest.r2.toFixed(3)}`);
}

const flag = { type: 'boolean', default: false };
const folder = { type: 'string', default: join(tmpdir(), 'atrwatch-bench') };
const { values } = parseArgs({ options: { quick: flag, 'skip-largest': flag, folder } });
await benchModels(values.folder, { quick: values.quick, skipLargest: values['skip-largest'] });
