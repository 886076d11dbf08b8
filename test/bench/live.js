// A city's live feed: a file for each quarter of an hour, with a row for each station.
import { createReadStream, createWriteStream, existsSync, mkdirSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { finished } from 'node:stream/promises';
import { setTimeout } from 'node:timers/promises';
import { ATRWATCH, generated, median, run, startWatcher, until } from './processes.js';

/** Fifty days of each of two years are history. The feed brings 20 and 21 February. */
const [DAYS, FEED] = [52, /^\d+,[^,]+,2024,2,(2[01]),(\d+),(\d+),/];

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
    if (quarter % 12 === 0) idle.push((await run(['-e', '0'])).cpu);
  }
  watcher.child.kill('SIGINT');
  const { peak } = await watcher.ended;
  const around = (hour) => median(costs.slice(96 + 4 * hour - 4, 96 + 4 * hour + 4));
  return { early: around(4), late: around(23), midnight: costs[96], node: median(idle), peak };
}
