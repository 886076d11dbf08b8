import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, renameSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { setTimeout } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';

export const pathOf = (name) => fileURLToPath(new URL(name, import.meta.url));
export const ATRWATCH = pathOf('../../bin/atrwatch.js');

/** Node's own variables go too: with NODE_EXTRA_CA_CERTS even `node -e 0` is slow, which flatters a ratio to it. */
export const ENV = Object.fromEntries(Object.entries(process.env).filter(([name]) => !/^(ATRWATCH|NODE)_/.test(name)));
const running = new Set();
process.on('exit', () => {
  for (const child of running) child.kill('SIGKILL');
});
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(130));

/** Starts Node with some arguments. `ended` gives seconds of wall time and CPU, and megabytes of peak memory. */
export function start(args, { isMetered = true } = {}) {
  const began = performance.now();
  const meter = isMetered ? ['--import', new URL('usage.js', import.meta.url).href] : [];
  const child = spawn(process.execPath, [...meter, ...args], { env: ENV, stdio: ['ignore', 'pipe', 'pipe', 'pipe'] });
  running.add(child);
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr'])
    child[name].setEncoding('utf8').on('data', (text) => {
      output[name] += text;
    });
  const reports = createInterface(child.stdio[3]);
  let latest;
  reports.on('line', (line) => {
    latest = JSON.parse(line);
  });
  const ended = once(child, 'close').then(([code]) => {
    running.delete(child);
    return { code, wall: (performance.now() - began) / 1000, ...latest, ...output };
  });
  return {
    child,
    output,
    ended,
    async usage() {
      child.kill('SIGUSR2');
      return JSON.parse((await once(reports, 'line'))[0]);
    },
  };
}

export async function run(args, options) {
  const result = await start(args, options).ended;
  if (result.code !== 0) throw new Error(`node ${args.join(' ')} ended with ${result.code}:\n${result.stderr}`);
  return result;
}

/** Files are kept, since the same arguments always give the same bytes. */
export async function generated(folder, args) {
  const path = join(folder, `counts${args.join('').replaceAll('--', '-')}.csv`);
  if (existsSync(path)) return path;
  console.error(`generating ${path}`);
  await run([pathOf('../../dist/generate.js'), ...args, '--out', `${path}.part`]);
  renameSync(`${path}.part`, path);
  return path;
}

export async function until(isMet, what, seconds = 120) {
  for (const deadline = performance.now() + seconds * 1000; !isMet(); await setTimeout(1))
    if (performance.now() > deadline) throw new Error(`gave up waiting for ${what}`);
}

/** A watcher that has taken what was in its folder. */
export async function startWatcher(folder, state, ...flags) {
  const watcher = start([ATRWATCH, 'watch', folder, '--state', state, ...flags]);
  await until(() => watcher.output.stderr.includes('Watching'), 'the watcher');
  return watcher;
}

export const quantile = (values, share) => values.toSorted((a, b) => a - b)[Math.ceil(share * values.length) - 1];
export const median = (values) => quantile(values, 0.5);
