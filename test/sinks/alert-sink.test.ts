import { setTimeout } from 'node:timers/promises';
import { expect, onTestFinished, test, vi } from 'vitest';
import { respond } from '../../src/app/feedback.js';
import { formatDate } from '../../src/domain/time.js';
import { publishInBackground } from '../../src/pipeline/sink.js';
import { AlertSink, digestClock } from '../../src/sinks/common/alert-sink.js';
import { messageText, testMessage } from '../../src/sinks/common/message.js';
import { smtpOptions } from '../../src/sinks/email.js';
import { parseRoutes } from '../../src/sinks/registry.js';
import { until } from '../support/command.js';
import { plain } from '../support/files.js';
import { hookReceiver } from '../support/receivers.js';
import { state } from '../support/state.js';
import { during, street } from '../support/traffic.js';
import { alertSink, incidentEvent as event, opened, signal } from './support.js';

function sinkOn(store, { name = 'ops', ...settings }, batchSize = 100) {
  const sent = [];
  const [route] = parseRoutes({ [name]: { type: 'slack', groupSeconds: 0, ...settings } }, 'config');
  const sink = opened(
    store,
    new AlertSink(
      route,
      batchSize,
      async (message) => void sent.push(message),
      () => {},
    ),
  );
  return { sent, sink, flush: () => sink.flush(store, { signal, linger: true }) };
}
const slackAt = (url) => alertSink({ type: 'slack', groupSeconds: 0 }, { ATRWATCH_SLACK_URL: url });
const idsIn = (sent) => sent.map(({ events }) => events.map(({ incident }) => incident.id).join(''));

test('a new route begins with what happens next, and a burst too large for one message goes on in the next', async () => {
  const { store } = state();
  store.events.appendIncidents([event('z')]);
  const { flush, sent } = sinkOn(store, {}, 2);
  store.events.appendIncidents([...'abcde'].map((id) => event(id)));
  expect(await flush()).toBe(3);
  expect(idsIn(sent)).toEqual(['ab', 'cd', 'e']);
});

test('a route for high incidents hears of one when it worsens to high, and of none that was dismissed', async () => {
  const { store } = state();
  const { flush, sent } = sinkOn(store, { severity: 'high' });
  store.events.appendIncidents([event('a', { severity: 'low' }), event('b', { feedback: 'dismissed' }, 'closed')]);
  expect(await flush()).toBe(0);
  store.events.appendIncidents([event('a', {}, 'worsened')]);
  expect(await flush()).toBe(1);
  expect(messageText(sent[0], undefined, 5).subject).toMatch(/^\[high\] drop worsened at TEST-NB/);
  expect(idsIn(sent)).toEqual(['a']);
});

const stuckAtTheEnd = plain(
  during(street({ days: 3, minutes: 60 }), '2024-01-03T12:00', '2025', () => 17),
  60,
);
const subjectsOf = (sent) => sent.map((message) => messageText(message, undefined, 5).subject);

test("an incident that a short count's end leaves open is sent as closed, once other stations have counted on", async () => {
  const made = state(undefined, 'watch');
  const { flush, sent } = sinkOn(made.store, {});
  for (const file of [stuckAtTheEnd, plain(street({ id: 'B', days: 12, minutes: 60 }), 60)]) {
    await made.watch(file);
    await flush();
  }
  expect(subjectsOf(sent)).toEqual(['[high] stuck opened at A', '[high] stuck closed at A']);
});

test('a replay is sent only to a route that asks for replays, and not of an incident that was dismissed while it waited', async () => {
  const made = state(undefined, 'replay');
  const routes = [{}, { name: 'asking', replays: true }, { name: 'late', replays: true }];
  const [usual, asking, late] = routes.map((route) => sinkOn(made.store, route));
  await made.replay(stuckAtTheEnd);
  for (const { flush } of [usual, asking]) await flush();
  respond(made.store, asking.sent[0].events[0].incident.id, { feedback: 'dismissed' });
  await late.flush();
  expect([usual, asking, late].map(({ sent }) => subjectsOf(sent))).toEqual([[], ['[high] stuck opened at A'], []]);
});

/** Flushes a sink until the test ends, and gives what is logged. */
function inBackground(store, sink) {
  const [stop, logged] = [new AbortController(), []];
  const log = (text) => logged.push(text);
  const running = publishInBackground(store, sink, stop.signal, { note: log, warn: log });
  onTestFinished(async () => {
    stop.abort();
    await running;
  });
  return logged;
}

test('a failure of any kind is retried, and logged once', async () => {
  const flush = vi.fn(async () => 0);
  for (const _ of [1, 2]) flush.mockRejectedValueOnce(new TypeError('broken'));
  const logged = inBackground(undefined, { name: 'ops', flush });
  await until(() => flush.mock.calls.length > 2);
  expect(logged).toEqual(['alert ops: broken. It is kept, and tried again']);
});

test('events that come within groupSeconds of the first make one message', async () => {
  const { store } = state();
  const { sink, sent } = sinkOn(store, { groupSeconds: 0.5 });
  store.events.appendIncidents([event('a')]);
  inBackground(store, sink);
  await setTimeout(100);
  store.events.appendIncidents([event('b')]);
  await until(() => sent.length > 0);
  expect(idsIn(sent)).toEqual(['ab']);
});

test('a message is sent again unchanged after a failure, and never before Retry-After', async () => {
  const [{ store }, receiver] = [state(), await hookReceiver([[429, { 'retry-after': '1.2' }]])];
  const sink = opened(store, slackAt(receiver.url));
  store.events.appendIncidents([event('a')]);
  const logged = inBackground(store, sink);
  await until(() => logged.length === 2);
  const [first, second] = receiver.posts;
  expect([second.body, second.at - first.at >= 1200]).toEqual([first.body, true]);
  expect(logged).toEqual([
    'alert ops: the receiver answered 429 Too Many Requests. It is kept, and tried again',
    'alert ops is getting through again',
  ]);
});

test('a redirect is a failure, and an answer that echoes the URL is not passed on', async () => {
  const receiver = await hookReceiver([
    [302, { location: '/moved' }],
    [404, {}, 'hush_hush'],
  ]);
  const send = () => slackAt(`${receiver.url}/hush_hush`).send(testMessage(), signal);
  await expect(send()).rejects.toThrow(/answered 302 Found$/);
  await expect(send()).rejects.toThrow(/answered 404 Not Found$/);
});

test.each([
  ['smtp://me:word@mail.example.org', { port: 587, secure: false, requireTLS: true, ignoreTLS: false }],
  ['smtp://mail.example.org:25', { port: 25, requireTLS: false, ignoreTLS: false }],
  ['smtp://me:word@mail.example.org:465', { secure: true }],
  ['smtps://mail.example.org', { port: 465, secure: true }],
  ['smtp://me:word@[::1]:25', { host: '::1', requireTLS: false, ignoreTLS: true }],
])('%s is reached with %j', (url, settings) => {
  expect(smtpOptions(new URL(url))).toMatchObject(settings);
});

test('a digest comes once a day at its time, after a restart too, and also when nothing has happened', async () => {
  vi.useFakeTimers({ toFake: ['Date'], now: new Date('2024-03-01T13:00Z') });
  onTestFinished(() => void vi.useRealTimers());
  const { store } = state();
  store.settings.set({ timezone: 'America/New_York' });
  const first = sinkOn(store, { digestAt: '07:00' });
  store.events.appendIncidents([event('a'), event('b')]);
  vi.setSystemTime(new Date('2024-03-02T11:59Z'));
  expect(await first.flush()).toBe(0);
  first.sink.close();

  vi.setSystemTime(new Date('2024-03-02T15:00Z'));
  const { flush, sent } = sinkOn(store, { digestAt: '07:00' });
  expect([await flush(), await flush()]).toEqual([1, 0]);
  vi.setSystemTime(new Date('2024-03-03T12:00Z'));
  await flush();
  expect(subjectsOf(sent)).toEqual(['Daily digest: 2 incidents at 1 station: 2 opened', 'Daily digest: nothing new']);
});

test('a digest at a time that the clocks skip still falls due that day', () => {
  const dayAt = (instant) => formatDate(digestClock('02:30', 'America/New_York')(Date.parse(instant)));
  expect([dayAt('2024-03-10T06:59Z'), dayAt('2024-03-10T07:00Z')]).toEqual(['2024-03-09', '2024-03-10']);
});

test('a long message names the open and worst first, and says how many it leaves out', () => {
  const events = [
    event('a', { status: 'closed' }),
    event('b', { severity: 'low' }),
    event('c'),
    event('d', { status: 'withdrawn' }),
  ];
  const { items, footer } = messageText({ ...testMessage(), type: 'incidents', events }, undefined, 2);
  expect(items.map(({ detail }) => detail.at(-1))).toEqual(['c', 'b']);
  expect(footer).toEqual(['And 2 more; atrwatch incidents lists them.']);
});

test.each([
  [[], 'alerts must be an object of routes'],
  [{ '../x': { type: 'slack' } }, 'up to 40 letters'],
  [{ a: null }, 'expected object'],
  [{ a: { type: 'sms' } }, 'type must be webhook, slack or email'],
  [
    { a: { type: 'slack', url: 'https://example.org/hush' } },
    /"url" is not one of its settings: .* Secrets go in the environment$/,
  ],
  [
    { a: { type: 'slack', urlEnv: 'https://example.org/hush' } },
    /urlEnv: must be the name of an environment variable, in capitals$/,
  ],
  [{ a: { type: 'slack', severity: 'grave' } }, 'severity: expected one of'],
  [{ a: { type: 'slack', digestAt: '7am' } }, 'digestAt: must be a time'],
  [
    { a: { type: 'email', from: 'a@example.org', to: 'b@example.org\r\nBcc: c@example.org' } },
    'to: must be one e-mail address',
  ],
  [{ a: { type: 'email', from: 'a@example.org' } }, 'to: expected array'],
])('the alerts %j are refused with their cause', (alerts, cause) => {
  expect(() => parseRoutes(alerts, 'config')).toThrow(cause);
});
