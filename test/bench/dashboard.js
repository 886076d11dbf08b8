// The server on a large state, to which it adds counts. Alone: node test/bench/dashboard.js STATE
import { once } from 'node:events';
import { mkdtempSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { get } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { setTimeout } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { median, quantile, startWatcher, until } from './processes.js';

const HEADER = 'station,timestamp,minutes,volume\n';
const QUARTERS_IN_A_YEAR = 365 * 96;
/** As the page has it. */
const REFRESH_MS = 700;

const later = (time, quarters) => new Date(Date.parse(`${time}Z`) + quarters * 900_000).toISOString().slice(0, 16);

async function timed(url, init) {
  const began = performance.now();
  const response = await fetch(url, init);
  const body = Buffer.from(await response.arrayBuffer());
  const ms = performance.now() - began;
  if (!response.ok) throw new Error(`${url} answered ${response.status}: ${body}`);
  return { ms, json: () => JSON.parse(body) };
}

/** Does what an open page does: follows the events, and asks for the overview after a change. */
async function client(url, received) {
  const request = get(`${url}/api/events?types=incident,anomaly,file,change`).on('error', () => {});
  const [response] = await once(request, 'response');
  let askedAt = 0;
  createInterface(response)
    .on('error', () => {})
    .on('line', (line) => {
      const name = /^data: \{"id":\d+,"file":".*?(drop-[\w-]+)\.csv"/.exec(line)?.[1];
      if (name) received.set(name, (received.get(name) ?? 0) + 1);
      if (line !== 'event: change' || performance.now() - askedAt < REFRESH_MS) return;
      askedAt = performance.now();
      get(`${url}/api/dashboard/overview`, (answer) => answer.resume()).on('error', () => {});
    });
  return request;
}

/** Each request is for another station, so no answer is one that the server has kept. */
async function years(url, stations, yearOf) {
  const [counts, series] = [[], []];
  let rows = 0;
  for (const station of stations) {
    const period = `since=${yearOf(station)}&until=${yearOf(station) + 1}`;
    const answer = await timed(`${url}/api/counts?station=${station.station}&${period}&limit=50000`);
    counts.push(answer.ms);
    rows += answer.json().length;
    series.push((await timed(`${url}/api/dashboard/stations/${station.station}/series?${period}`)).ms);
  }
  const spread = (times) => ({ median: median(times), p95: quantile(times, 0.95) });
  return { rows: Math.round(rows / stations.length), counts: spread(counts), series: spread(series) };
}

/** Three unbroken years of quarter hours at new stations. */
function unbroken(ids) {
  const times = Array.from({ length: 3 * QUARTERS_IN_A_YEAR }, (_, at) => later('2021-01-01T00:00', at));
  const rows = (id) =>
    times.map((time, at) => `${id},${time},15,${100 + 3 * (at % 96) + ((at * 7919) % 31)}\n`).join('');
  return Buffer.from(HEADER + ids.map(rows).join(''));
}

export async function dashboard(state, { clients = 100, drops = 100, samples = 40 } = {}) {
  const inbox = mkdtempSync(join(tmpdir(), 'atrwatch-inbox-'));
  const watcher = await startWatcher(inbox, state, '--serve', '--port', '0');
  const url = /http:\S+\d/.exec(watcher.output.stderr)[0];
  const stations = (await timed(`${url}/api/stations?limit=50000`))
    .json()
    .filter(({ station }) => !station.startsWith('year-'));
  const stored = await years(url, stations.slice(0, samples), ({ last }) => Number(last.slice(0, 4)));

  const received = new Map();
  const requests = await Promise.all(Array.from({ length: clients }, () => client(url, received)));
  let dropped = 0;
  /** The next hour at ten stations, with an anomaly: from the rename until the last client has the event of the file. */
  const drop = async () => {
    const name = `drop-${process.pid}-${dropped}`;
    const rows = Array.from({ length: 10 }, (_, at) => stations[(dropped * 10 + at) % stations.length]).flatMap(
      (row, at) =>
        [1, 2, 3, 4].map((quarter) => {
          row.last = later(row.last, 1);
          return `${row.station},${row.last},15,${at === 0 && quarter === 1 ? 99_999 : 30}\n`;
        }),
    );
    dropped++;
    writeFileSync(join(inbox, `${name}.part`), HEADER + rows.join(''));
    const began = performance.now();
    renameSync(join(inbox, `${name}.part`), join(inbox, `${name}.csv`));
    await until(() => received.get(name) >= clients, 'every client to hear of a file');
    const delay = performance.now() - began;
    await setTimeout(200);
    return delay;
  };
  const before = await watcher.usage();
  const delays = [];
  while (delays.length < drops) delays.push(await drop());
  const after = await watcher.usage();

  const ids = Array.from({ length: samples }, (_, at) => `year-${process.pid}-${at}`);
  const body = unbroken(ids);
  const busy = { megabytes: body.length / 2 ** 20, delays: [], pages: [], isOver: false };
  const upload = timed(`${url}/api/counts`, { method: 'POST', body }).finally(() => {
    busy.isOver = true;
  });
  while (!busy.isOver) {
    busy.delays.push(await drop());
    busy.pages.push((await timed(`${url}/api/dashboard/overview`)).ms);
  }
  await upload;
  for (const request of requests) request.destroy();
  const whole = await years(
    url,
    ids.map((station) => ({ station })),
    () => 2023,
  );

  watcher.child.kill('SIGINT');
  await watcher.ended;
  rmSync(inbox, { recursive: true });
  return {
    event: { p95: quantile(delays, 0.95), cpuMs: (1000 * (after.cpu - before.cpu)) / drops, megabytes: after.memory },
    upload: { megabytes: busy.megabytes, slowestEvent: Math.max(...busy.delays), slowestPage: Math.max(...busy.pages) },
    stored,
    whole,
  };
}

if (process.argv[1] === fileURLToPath(import.meta.url)) console.log(await dashboard(process.argv[2]));
