import { request } from 'node:http';
import { onTestFinished } from 'vitest';
import { until } from './command.js';
import { plain } from './files.js';
import { during, street } from './traffic.js';

/** A file of hourly counts at some stations. `change` is given each one's rows. */
export const traffic = (stations, from, days, change = (rows) => rows) =>
  plain(
    [stations].flat().flatMap((id) => change(street({ id, from, days, minutes: 60 }))),
    60,
  );

/** Five weeks up to Monday 2024-02-05. */
export const pastWeeks = (stations) => traffic(stations, '2024-01-01', 35);

/** That Monday, on which the counters give zeros from 09:00 until an hour. At 24 the incident stays open. */
export const deadMonday = (stations, end = 24, begin = '09') =>
  traffic(stations, '2024-02-05', 1, (rows) => during(rows, `2024-02-05T${begin}:00`, `2024-02-05T${end}:00`, () => 0));

export const normalTuesday = (stations) => traffic(stations, '2024-02-06', 1);

/** A request to this machine, with any headers at all, which `fetch` does not allow. */
function ask(port, path, { method = 'GET', headers = {}, body = undefined } = {}) {
  return new Promise((resolve, reject) => {
    const sent = request({ host: '127.0.0.1', port, path, method, headers, agent: false }, async (response) => {
      const bytes = Buffer.concat(await response.toArray());
      const isJson = response.headers['content-type'] === 'application/json' && bytes.length > 0;
      const text = bytes.toString();
      resolve({
        status: response.statusCode,
        headers: response.headers,
        bytes,
        text,
        json: isJson && JSON.parse(text),
      });
    });
    sent.on('error', reject).end(body);
  });
}

/** Follows `/api/events`, and resolves once the stream is ready. */
async function follow(port, query = '', headers = {}) {
  const events = [];
  const sent = request({ host: '127.0.0.1', port, path: `/api/events${query}`, headers, agent: false });
  onTestFinished(() => void sent.destroy());
  const response = await new Promise((resolve, reject) => sent.on('response', resolve).on('error', reject).end());
  let rest = '';
  response.on('error', () => {}).setEncoding('utf8');
  response.on('data', (text) => {
    const blocks = (rest + text).split('\n\n');
    rest = blocks.pop();
    for (const block of blocks) {
      const { id, event, data } = Object.fromEntries(block.split('\n').map((line) => line.split(/: (.*)/)));
      if (event) events.push({ id, type: event, data: JSON.parse(data) });
    }
  });
  await until(() => events.length > 0);
  const of = (type) => events.filter((event) => event.type === type);
  return { events, response, of, next: (type, nth = 1) => until(() => of(type)[nth - 1]), close: () => sent.destroy() };
}

/** Starts a command that serves, on a free port. */
export async function serving(place, args = ['serve'], env = {}) {
  const server = place.start(args.includes('--port') ? args : [...args, '--port', '0'], env);
  const ready = args[0] === 'watch' ? /at http:\S+:(\d+)\/.*Watching/s : /at http:\S+:(\d+)\//;
  await until(() => ready.test(server.output.stderr) || server.child.exitCode !== null);
  const port = Number(ready.exec(server.output.stderr)?.[1]);
  if (!port) throw new Error(server.output.stderr);
  return {
    ...server,
    port,
    url: `http://127.0.0.1:${port}`,
    ask: (path, options) => ask(port, path, options),
    get: async (path) => (await ask(port, path)).json,
    post: (path, body, headers) => ask(port, path, { method: 'POST', body, headers }),
    follow: (query, headers) => follow(port, query, headers),
  };
}
