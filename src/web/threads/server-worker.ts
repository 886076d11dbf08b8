// The server's thread. Judging runs on another, so neither waits for the other.
import type { Server } from 'node:http';
import { parentPort, workerData } from 'node:worker_threads';
import { serve } from '@hono/node-server';
import { codeOf, messageOf } from '../../util/errors.js';
import { appOf } from '../app.js';
import { CurrentStore } from '../current-store.js';
import { Metrics } from '../metrics.js';
import type { WebSettings } from '../settings.js';
import { EventStream } from '../stream/event-stream.js';
import { sweepTransit } from '../transit.js';
import type { FromServer, ToServer } from './messages.js';
import { Lanes } from './pools.js';

/** A large upload on a slow line needs longer than Node's five minutes. */
const REQUEST_MS = 60 * 60 * 1000;

const REMEDIES: Readonly<Record<string, string>> = {
  EADDRINUSE: 'another program has that port; give another --port, or --port 0 for any free one',
  EACCES: 'this user may not use that port; give a --port above 1023',
  EADDRNOTAVAIL: 'that is not an address of this machine; check --host',
  ENOTFOUND: 'no such host; check --host',
};

const settings: WebSettings = workerData;
const { host, port, folder } = settings;
const parent = parentPort!;
const tell = (message: FromServer) => parent.postMessage(message);
const note = (text: string) => tell({ note: text });

sweepTransit(folder);
const current = new CurrentStore(folder);
const stream = new EventStream(current, note);
const metrics = new Metrics(current, stream);
const lanes = new Lanes(settings, { note, memo: (added) => metrics.addMemo(added) });
const { fetch } = appOf({ settings, current, stream, metrics, lanes, note });

const server = serve({ fetch, hostname: host, port, serverOptions: { requestTimeout: REQUEST_MS } }, (address) =>
  tell({ port: address.port }),
) as Server;
server.on('error', (error) => {
  if (server.listening) note(`a connection could not be taken (${messageOf(error)})`);
  else tell({ failure: `cannot listen on ${host}:${port}: ${REMEDIES[codeOf(error)] ?? messageOf(error)}` });
});

parent.on('message', (message: ToServer) => {
  if (message !== 'stop') return metrics.addMemo(message.memo);
  stream.stop();
  lanes.stop();
  server.close(() => current.close());
  server.closeAllConnections();
  parent.close();
});
