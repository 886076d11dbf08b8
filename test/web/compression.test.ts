import { gunzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { createApp } from '../../src/web/app.js';

test('a response is compressed for another machine, and not on loopback', async () => {
  const settings = { host: '127.0.0.1', allowHosts: [], tiles: null, version: '1' };
  const app = createApp(settings);
  const headers = { host: 'localhost', 'accept-encoding': 'gzip' };
  const from = (remoteAddress) => app.request('/api', { headers }, { incoming: { socket: { remoteAddress } } });
  const [local, remote] = [await from('127.0.0.1'), await from('192.0.2.1')];
  expect([local, remote].map(({ headers }) => headers.get('content-encoding'))).toEqual([null, 'gzip']);
  const document = await local.json();
  expect(JSON.parse(gunzipSync(await remote.arrayBuffer()))).toEqual(document);
  expect(document.paths['/api/files'].get.parameters.find(({ name }) => name === 'offset').schema).toMatchObject({
    type: 'integer',
    minimum: 0,
    default: 0,
  });
});
