import { setTimeout } from 'node:timers/promises';
import { expect, onTestFinished, test, vi } from 'vitest';
import { respond } from '../../src/app/feedback/feedback.js';
import { formatDate } from '../../src/domain/time.js';
import { serverAt } from '../../src/sinks/alerts/channels/email.js';
import { slack } from '../../src/sinks/alerts/channels/slack.js';
import { digestClock } from '../../src/sinks/alerts/digest.js';
import { makeRounds } from '../../src/sinks/alerts/rounds.js';
import { routesIn } from '../../src/sinks/alerts/routes.js';
import { AlertSender } from '../../src/sinks/alerts/sender.js';
import { trialMessage } from '../../src/sinks/alerts/trial.js';
import { wordingOf } from '../../src/sinks/alerts/wording.js';
import { until } from '../support/command.js';
import { plain } from '../support/files.js';
import { hookReceiver } from '../support/receivers.js';
import { state } from '../support/state.js';
import { during, street } from '../support/traffic.js';

const [TRIAL] = trialMessage().events;
const event = (id, more = {}, change = 'opened') => ({
  ...TRIAL,
  change,
  incident: { ...TRIAL.incident, id, ...more },
});
const { signal } = new AbortController();

function courierOn(store, { name = 'ops', ...settings }, most = 100) {
  const sent = [];
  const [route] = routesIn({ [name]: { type: 'slack', ...settings } }, 'config');
  return {
    sent,
    courier: new AlertSender(store, route, { most, send: async (message) => void sent.push(message) }, () => {}),
  };
}
const idsIn = (sent) => sent.map(({ events }) => events.map(({ incident }) => incident.id).join(''));

test('a new route begins with what happens next, and a burst too large for one message goes on in the next', async () => {
  const { store } = state();
  store.incidentEvents.append([event('z')]);
  const { courier, sent } = courierOn(store, {}, 2);
  store.incidentEvents.append([...'abcde'].map((id) => event(id)));
  expect(await courier.deliver(signal)).toBe(3);
  expect(idsIn(sent)).toEqual(['ab', 'cd', 'e']);
});

test('a route for high incidents hears of one when it worsens to high, and of none that was dismissed', async () => {
  const { store } = state();
  const { courier, sent } = courierOn(store, { severity: 'high' });
  store.incidentEvents.append([event('a', { severity: 'low' }), event('b', { feedback: 'dismissed' }, 'closed')]);
  expect(await courier.hasNews()).toBe(false);
  store.incidentEvents.append([event('a', {}, 'worsened')]);
  expect(await courier.hasNews()).toBe(true);
  await courier.deliver(signal);
  expect(wordingOf(sent[0], undefined, 5).subject).toMatch(/^\[high\] drop worsened at TEST-NB/);
  expect(idsIn(sent)).toEqual(['a']);
});

const stuckAtTheEnd = plain(
  during(street({ days: 3, minutes: 60 }), '2024-01-03T12:00', '2025', () => 17),
  60,
);
const subjectsOf = (sent) => sent.map((message) => wordingOf(message, undefined, 5).subject);

test("an incident that a short count's end leaves open is told as closed, once other stations have counted on", async () => {
  const own = state(undefined, 'watch');
  const { courier, sent } = courierOn(own.store, {});
  for (const file of [stuckAtTheEnd, plain(street({ id: 'B', days: 12, minutes: 60 }), 60)]) {
    await own.watch(file);
    await courier.deliver(signal);
  }
  expect(subjectsOf(sent)).toEqual(['[high] stuck opened at A', '[high] stuck closed at A']);
});

test('a replay is told only to a route that asks for replays, and not of an incident that was dismissed while it waited', async () => {
  const own = state(undefined, 'replay');
  const routes = [{}, { name: 'asking', replays: true }, { name: 'late', replays: true }];
  const [usual, asking, late] = routes.map((route) => courierOn(own.store, route));
  await own.replay(stuckAtTheEnd);
  for (const { courier } of [usual, asking]) await courier.deliver(signal);
  respond(own.store, asking.sent[0].events[0].incident.id, { feedback: 'dismissed' });
  await late.courier.deliver(signal);
  expect([usual, asking, late].map(({ sent }) => subjectsOf(sent))).toEqual([[], ['[high] stuck opened at A'], []]);
});

/** Makes a courier's rounds until the test ends, and gives what it says. */
function roundsOf(courier) {
  const [stop, said] = [new AbortController(), []];
  const rounds = makeRounds(courier, stop.signal, { note: (text) => said.push(text), warn: (text) => said.push(text) });
  onTestFinished(async () => {
    stop.abort();
    await rounds;
    courier.resign();
  });
  return said;
}

test('events that come within groupSeconds of the first make one message', async () => {
  const { store } = state();
  const { courier, sent } = courierOn(store, { groupSeconds: 0.5 });
  store.incidentEvents.append([event('a')]);
  roundsOf(courier);
  await setTimeout(100);
  store.incidentEvents.append([event('b')]);
  await until(() => sent.length > 0);
  expect(idsIn(sent)).toEqual(['ab']);
});

test('a message is sent again unchanged after a failure, and never before Retry-After', async () => {
  const [{ store }, receiver] = [state(), await hookReceiver([[429, { 'retry-after': '1.2' }]])];
  const [route] = routesIn({ ops: { type: 'slack', groupSeconds: 0 } }, 'config');
  const courier = new AlertSender(store, route, slack(new URL(receiver.url), undefined), () => {});
  store.incidentEvents.append([event('a')]);
  const said = roundsOf(courier);
  await until(() => said.length === 2);
  const [first, second] = receiver.posts;
  expect([second.body, second.at - first.at >= 1200]).toEqual([first.body, true]);
  expect(said).toEqual([
    'alert ops: the receiver answered 429 Too Many Requests. It is kept, and tried again',
    'alert ops is getting through again',
  ]);
});

test('a redirect is a failure, and an answer that echoes the URL is not passed on', async () => {
  const receiver = await hookReceiver([
    [302, { location: '/moved' }],
    [404, {}, 'hush_hush'],
  ]);
  const send = () => slack(new URL(`${receiver.url}/hush_hush`), undefined).send(trialMessage(), signal);
  await expect(send()).rejects.toThrow(/answered 302 Found$/);
  await expect(send()).rejects.toThrow(/answered 404 Not Found$/);
});

test("Slack gets text in which a station's name is no markup", async () => {
  const receiver = await hookReceiver();
  const events = [event('a', { station: '<!channel> & @here', name: '' })];
  await slack(new URL(receiver.url), undefined).send({ ...trialMessage(), type: 'incidents', events }, signal);
  expect(receiver.posts[0].json.text).toMatch(
    /^\*\[high\] drop opened at &lt;!channel&gt; &amp; @\u200bhere\*\nFrom 2024/,
  );
});

test.each([
  ['smtp://me:word@mail.example.org', { port: 587, secure: false, requireTLS: true, ignoreTLS: false }],
  ['smtp://mail.example.org:25', { port: 25, requireTLS: false, ignoreTLS: false }],
  ['smtp://me:word@mail.example.org:465', { secure: true }],
  ['smtps://mail.example.org', { port: 465, secure: true }],
  ['smtp://me:word@[::1]:25', { host: '::1', requireTLS: false, ignoreTLS: true }],
])('%s is reached with %j', (url, settings) => {
  expect(serverAt(new URL(url))).toMatchObject(settings);
});

test('a digest comes once a day at its time, after a restart too, and also when nothing has happened', async () => {
  vi.useFakeTimers({ toFake: ['Date'], now: new Date('2024-03-01T13:00Z') });
  onTestFinished(() => void vi.useRealTimers());
  const { store } = state();
  store.settings.remember({ timezone: 'America/New_York' });
  const first = courierOn(store, { digestAt: '07:00' });
  store.incidentEvents.append([event('a'), event('b')]);
  vi.setSystemTime(new Date('2024-03-02T11:59Z'));
  expect([await first.courier.hasNews(), first.courier.hasMail(), await first.courier.deliver(signal)]).toEqual([
    false,
    false,
    0,
  ]);

  vi.setSystemTime(new Date('2024-03-02T15:00Z'));
  const { courier, sent } = courierOn(store, { digestAt: '07:00' });
  expect([courier.hasMail(), await courier.deliver(signal), await courier.deliver(signal)]).toEqual([true, 1, 0]);
  vi.setSystemTime(new Date('2024-03-03T12:00Z'));
  await courier.deliver(signal);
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
  const { items, remarks } = wordingOf({ ...trialMessage(), type: 'incidents', events }, undefined, 2);
  expect(items.map(({ detail }) => detail.at(-1))).toEqual(['c', 'b']);
  expect(remarks).toEqual(['And 2 more; atrwatch incidents lists them.']);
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
  expect(() => routesIn(alerts, 'config')).toThrow(cause);
});
