// The server's thread. The watcher runs on another, so neither waits for the other.
import type { Server } from 'node:http';
import { parentPort, workerData } from 'node:worker_threads';
import { serve } from '@hono/node-server';
import { codeOf, messageOf } from '../util/errors.js';
import { createApp } from './app.js';
import { CurrentStore } from './current-store.js';
import { EventStream } from './events.js';
import { Metrics } from './metrics.js';
import { Pools, removeStaleFiles } from './pools.js';
import type { FromServer, ToServer } from './server.js';
import type { WebSettings } from './settings.js';

/** A large upload on a slow line needs longer than Node's five minutes. */
const REQUEST_TIMEOUT_MS = 60 * 60 * 1000;

const LISTEN_ERRORS: Readonly<Record<string, string>> = {
  EADDRINUSE: 'another program has that port; give another --port, or --port 0 for any free one',
  EACCES: 'this user may not use that port; give a --port above 1023',
  EADDRNOTAVAIL: 'that is not an address of this machine; check --host',
  ENOTFOUND: 'no such host; check --host',
};

const settings: WebSettings = workerData;
const { host, port, folder } = settings;
const parent = parentPort!;
const post = (message: FromServer) => parent.postMessage(message);
const log = (text: string) => post({ log: text });

removeStaleFiles(folder);
const current = new CurrentStore(folder);
const env = { settings, current, log };
const events = new EventStream(current, log);
const metrics = new Metrics(current, events);
const pools = new Pools(env, (added) => metrics.addMemo(added));
const app = createApp(settings, pools, events, metrics);

const server = serve(
  {
    fetch: (request, http) => app.fetch(request, { ...env, ...http }),
    hostname: host,
    port,
    serverOptions: { requestTimeout: REQUEST_TIMEOUT_MS },
  },
  (address) => post({ port: address.port }),
) as Server;
server.on('error', (error) => {
  if (server.listening) log(`a connection could not be accepted (${messageOf(error)})`);
  else post({ failure: `cannot listen on ${host}:${port}: ${LISTEN_ERRORS[codeOf(error)] ?? messageOf(error)}` });
});

parent.on('message', async (message: ToServer) => {
  if (message !== 'stop') return metrics.addMemo(message.memo);
  events.stop();
  server.close();
  server.closeAllConnections();
  await pools.stop();
  current.close();
  parent.close();
});
