// What every sink must do. A new sink needs an entry in RECEIVERS.
import { readFileSync, writeFileSync } from 'node:fs';
import { describe, expect, test, vi } from 'vitest';
import { LOG_SINKS, ROUTE } from '../../src/sinks/registry.js';
import { hookReceiver, mailReceiver } from '../support/receivers.js';
import { scratch } from '../support/scratch.js';
import { state } from '../support/state.js';
import { during, street } from '../support/traffic.js';
import { alertSink, incidentEvent, opened, signal } from './support.js';

vi.mock('node:fs', async (original) => {
  const fs = await original<typeof import('node:fs')>();
  return { ...fs, writeFileSync: vi.fn(fs.writeFileSync) };
});

const MARKUP = '<!channel> & @here "x"\r\nBcc: other@example.org\u001b[2J';

const log = (name) => async (folder) => ({
  create: () => LOG_SINKS.find((sink) => sink.name === name),
  received: () => readFileSync(folder.path(`state/${name}`), 'utf8'),
  failOnce: () =>
    vi.mocked(writeFileSync).mockImplementationOnce(() => {
      throw new Error('ENOSPC');
    }),
  expectText() {
    expect(this.received()).toMatch(/^(2024\P{Cc}*<!channel> & @here\P{Cc}*\n)+$/u);
  },
});

async function http(settings, envOf, textOf, expectText) {
  const { url, posts, script } = await hookReceiver();
  const refused = new Set();
  return {
    create: (store) => opened(store, alertSink(settings, envOf(url))),
    received: () => posts.flatMap(({ json }, at) => (refused.has(at) ? [] : textOf(json))).join(),
    failOnce() {
      refused.add(posts.length);
      script.push([500]);
    },
    expectText: () => expectText(posts[0].json),
  };
}

/** For each sink: how to create it, the text that its receiver has accepted, and how to make a delivery fail. */
const RECEIVERS = {
  'anomalies.log': log('anomalies.log'),
  'incidents.log': log('incidents.log'),
  webhook: () =>
    http(
      { type: 'webhook' },
      (url) => ({ ATRWATCH_WEBHOOK_URL: url, ATRWATCH_WEBHOOK_SECRET: 'a secret' }),
      ({ events }) => events.map(({ incident }) => incident.station),
      ({ events }) => expect(events[0].incident.name).toMatch(/^<!channel> & @here "x" Bcc/),
    ),
  slack: () =>
    http(
      { type: 'slack' },
      (url) => ({ ATRWATCH_SLACK_URL: url }),
      ({ text }) => text,
      ({ text }) => expect(text).toMatch(/^\*\P{Cc}*\(&lt;!channel&gt; &amp; @\u200bhere\P{Cc}*\*\nFrom 2024/u),
    ),
  async email() {
    const [working, failing] = [await mailReceiver(), await mailReceiver({ putOff: 1 })];
    const settings = { type: 'email', from: 'atrwatch@example.org', to: 'ops@example.org' };
    let server = working;
    return {
      create: (store) => opened(store, alertSink(settings, { ATRWATCH_SMTP_URL: server.url })),
      received: () => [...working.mails, ...failing.mails.slice(1)].map(({ text }) => text).join(),
      failOnce() {
        server = failing;
      },
      expectText() {
        const [{ recipients, subject, html, headers }] = working.mails;
        expect([recipients, html, headers.has('bcc')]).toEqual([['ops@example.org'], false, false]);
        expect(subject).toMatch(/^\P{Cc}*<!channel> & @here\P{Cc}*$/u);
      },
    };
  },
};

test('every sink in the registry is tested here', () => {
  const names = [...LOG_SINKS.map(({ name }) => name), ...ROUTE.options.map(({ shape }) => shape.type.value)];
  expect(Object.keys(RECEIVERS)).toEqual(names);
});

/** Commits an anomaly and an incident at the station `ST-number`. */
function commit(store, number) {
  const id = `ST-${number}`;
  const anomaly = { start: 28_000_000, minutes: 15, volume: 500, samples: 8, mean: 100, stddev: 10 };
  store.write(() => {
    const station = store.stations.keyOrCreate({ id, site: id, direction: '' });
    store.events.appendAnomalies([{ kind: 'anomaly', station, anomalies: [anomaly], sigma: 2 }]);
    store.events.appendIncidents([incidentEvent(`i${number}`, { station: id })]);
  });
}

describe.each(Object.keys(RECEIVERS))('%s', (name) => {
  async function setUp() {
    const folder = scratch();
    const receiver = await RECEIVERS[name](folder);
    return {
      receiver,
      delivered: () => [...receiver.received().matchAll(/ST-(\d)/g)].map(([, number]) => number).join(''),
      start() {
        const { store, watch } = state(folder, 'watch');
        const sink = receiver.create(store);
        return { store, watch, flush: async () => sink.flush(store, { signal }), stop: () => sink.close?.() };
      },
    };
  }

  test('delivers each event once, in order', async () => {
    const { start, delivered } = await setUp();
    const { store, flush } = start();
    for (const number of [1, 2, 3]) commit(store, number);
    expect(await flush()).toBe(1);
    commit(store, 4);
    expect([await flush(), await flush(), delivered()]).toEqual([1, 0, '1234']);
  });

  test('resumes after a restart, with the events that came meanwhile', async () => {
    const { start, delivered } = await setUp();
    const { store, flush, stop } = start();
    commit(store, 1);
    await flush();
    stop();
    commit(store, 2);
    await start().flush();
    expect(delivered()).toBe('12');
  });

  test('loses nothing when a delivery fails', async () => {
    const { start, delivered, receiver } = await setUp();
    receiver.failOnce();
    const { store, flush } = start();
    commit(store, 1);
    await expect(flush()).rejects.toThrow(/ENOSPC|500|451/);
    expect(delivered()).toBe('');
    commit(store, 2);
    await flush();
    expect(delivered()).toBe('12');
  });

  test("keeps users' text as text", async () => {
    const { start, receiver } = await setUp();
    const { watch, flush } = start();
    const rows = during(street({ days: 36, minutes: 60 }), '2024-02-05T07:00', '2025', () => 0);
    const lines = rows.map((row) => `${row.join()},"${MARKUP.replaceAll('"', '""')}"\n`);
    await watch(`station,timestamp,volume,name\n${lines.join('')}`, { from: '2024-02-05' });
    await flush();
    receiver.expectText();
  });
});
