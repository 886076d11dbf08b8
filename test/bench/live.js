// A city's live feed: a file for each quarter of an hour, with a row for each station.
import { spawnSync } from 'node:child_process';
import { createReadStream, createWriteStream, existsSync, mkdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { finished } from 'node:stream/promises';
import { setTimeout } from 'node:timers/promises';
import { ATRWATCH, ENV, generated, median, run, startWatcher, until } from './processes.js';

/** Fifty days of each of two years are history. The feed brings 20 and 21 February. */
const [DAYS, FEED] = [52, /^\d+,[^,]+,2024,2,(2[01]),(\d+),(\d+),/];

/** As the shell's `time` gives it. The meter that the other processes load would add a third. */
function bareNodeCpu() {
  const script = `TIMEFORMAT='%3U %3S'; time "$0" -e 0`;
  const { stderr } = spawnSync('bash', ['-c', script, process.execPath], {
    env: { ...ENV, LC_ALL: 'C' },
    encoding: 'utf8',
  });
  return stderr.split(' ').reduce((sum, seconds) => sum + Number(seconds), 0);
}

/** Gives the path of the history, and the text of each of the feed's files in time order. */
async function split(csv) {
  const history = `${csv}.history.csv`;
  const out = existsSync(history) ? undefined : createWriteStream(`${history}.part`);
  const quarters = [];
  let header;
  for await (const line of createInterface(createReadStream(csv))) {
    header ??= line;
    const [, day, hour, minute] = FEED.exec(line) ?? [];
    if (day === undefined) out?.write(`${line}\n`);
    else {
      const quarter = (day - 20) * 96 + hour * 4 + minute / 15;
      quarters[quarter] = `${quarters[quarter] ?? header}\n${line}`;
    }
  }
  if (out) await finished(out.end()).then(() => renameSync(`${history}.part`, history));
  return { history, quarters };
}

/**
 * The CPU seconds that a watcher takes for one file, around 04:00 and 23:00 of the feed's second day, and those of a Node
 * that does nothing. On the first day the watcher's code is still being compiled, which would flatter the later hour.
 */
export async function quarterHours(folder, stations) {
  const csv = await generated(folder, ['--stations', `${stations}`, '--years', '2', '--days', `${DAYS}`]);
  const { history, quarters } = await split(csv);
  const [state, inbox] = [join(folder, 'live-state'), join(folder, 'live-inbox')];
  for (const path of [state, inbox]) rmSync(path, { recursive: true, force: true });
  mkdirSync(inbox);
  await run([ATRWATCH, 'replay', history, '--state', state]);
  const watcher = await startWatcher(inbox, state);
  const [costs, idle] = [[], []];
  for (const [quarter, text] of quarters.entries()) {
    const name = `quarter-${1000 + quarter}.csv`;
    writeFileSync(join(folder, 'next.csv'), `${text}\n`);
    const before = await watcher.usage();
    renameSync(join(folder, 'next.csv'), join(inbox, name));
    await until(() => watcher.output.stdout.includes(name), "the file's line");
    await setTimeout(20);
    costs.push((await watcher.usage()).cpu - before.cpu);
    if (quarter % 12 === 0) idle.push(bareNodeCpu());
  }
  watcher.child.kill('SIGINT');
  const { peak } = await watcher.ended;
  // A mean, since only every few files merge the write-ahead log.
  const around = (hour) => costs.slice(96 + 4 * hour - 8, 96 + 4 * hour + 4).reduce((sum, cost) => sum + cost) / 12;
  return { early: around(4), late: around(23), midnight: costs[96], node: median(idle), peak };
}
