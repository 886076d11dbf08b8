import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { createServer, request } from 'node:http';
import { Webhook } from 'standardwebhooks';
import { expect, onTestFinished, test, vi } from 'vitest';
import { testMessage } from '../../src/sinks/common/message.js';
import { dateAgo, weatherService } from '../support/open-meteo.js';
import { hookReceiver } from '../support/receivers.js';
import { alertSink, incidentEvent, signal } from './support.js';

const webhookAt = (url, SECRET) => alertSink({ type: 'webhook', url, secretEnv: 'SECRET' }, { SECRET });

test.each([
  ['that is advised', `whsec_${randomBytes(32).toString('base64')}`, undefined],
  ['of plain text, once it is encoded', 'a plain secret', `whsec_${btoa('a plain secret')}`],
])('the Standard Webhooks library verifies a delivery with a secret %s', async (_, secret, receivers = secret) => {
  const receiver = await hookReceiver();
  const events = [incidentEvent('a', { name: 'Straße' })];
  await webhookAt(receiver.url, secret).send({ ...testMessage(), events }, signal);
  const [{ body, headers }] = receiver.posts;
  expect(new Webhook(receivers).verify(body, headers)).toMatchObject({ type: 'test' });
  expect(() => new Webhook(receivers).verify(`${body} `, headers)).toThrow('No matching signature');
});

test.each([undefined, 'whsec_', 'whsec_not base64!'])(
  'the secret %j is refused, with the way to make one',
  (secret) => {
    expect(() => webhookAt('http://127.0.0.1', secret)).toThrow('export SECRET=whsec_$(openssl rand -base64 32)');
  },
);

/** The product's clients, loaded afresh under these proxy settings alone. */
async function clientsWith(settings) {
  for (const name of ['HTTP_PROXY', 'HTTPS_PROXY', 'NO_PROXY']) {
    vi.stubEnv(name.toLowerCase(), undefined);
    vi.stubEnv(name, settings[name]);
  }
  onTestFinished(() => void vi.unstubAllEnvs());
  vi.resetModules();
  const { post } = await import('../../src/sinks/common/post.js');
  const { OpenMeteo } = await import('../../src/enrichment/open-meteo.js');
  return {
    post: (url) => post(new URL(url), '{}', {}, signal),
    weather: (server) =>
      new OpenMeteo({ server, signal, note() {} }).get({
        service: 'archive',
        query: { start_date: dateAgo(9), end_date: dateAgo(9) },
        days: 1,
      }),
  };
}

/** A proxy on loopback that forwards plain HTTP, and refuses tunnels. */
async function proxy() {
  const asked = [];
  const server = createServer((incoming, response) => {
    const { url, method, headers } = incoming;
    asked.push(`${method} ${new URL(url).origin}`);
    incoming.pipe(request(url, { method, headers }, (answer) => answer.pipe(response.writeHead(answer.statusCode))));
  }).on('connect', ({ url }, socket) => {
    asked.push(`CONNECT ${url}`);
    socket.end('HTTP/1.1 403 Forbidden\r\n\r\n');
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close().closeAllConnections());
  return { asked, url: `http://127.0.0.1:${server.address().port}` };
}

test('alerts and weather go through HTTP_PROXY, but for what NO_PROXY names', async () => {
  const [{ asked, url }, far, near, weather] = await Promise.all([
    proxy(),
    hookReceiver(),
    hookReceiver(),
    weatherService(),
  ]);
  const clients = await clientsWith({ HTTP_PROXY: url, NO_PROXY: new URL(near.url).host });
  await clients.post(far.url);
  await clients.post(near.url);
  expect((await clients.weather(weather.url)).hourly.time).toHaveLength(24);
  expect([asked, far.posts.length, near.posts.length]).toEqual([[`POST ${far.url}`, `GET ${weather.url}`], 1, 1]);
});

test('HTTPS asks HTTPS_PROXY for a tunnel, and does not go round one that refuses', async () => {
  const [{ asked, url }, receiver] = await Promise.all([proxy(), hookReceiver()]);
  const { post } = await clientsWith({ HTTPS_PROXY: url });
  await expect(post(receiver.url.replace('http', 'https'))).rejects.toThrow('cannot be reached');
  expect(asked).toEqual([`CONNECT ${new URL(receiver.url).host}`]);
});

test('a proxy that is no URL is named, and its text is not shown', async () => {
  const [{ post }, receiver] = await Promise.all([
    clientsWith({ HTTPS_PROXY: 'user:hush@127.0.0.1:1' }),
    hookReceiver(),
  ]);
  await expect(post(receiver.url)).rejects.toThrow(/^HTTPS_PROXY and HTTP_PROXY must each be a URL, such as \S+$/);
});
