import { createHmac } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { until, workplace } from '../support/command.js';
import { hookReceiver, mailReceiver } from '../support/receivers.js';
import { deadMonday, normalTuesday, pastWeeks, serving } from '../support/serving.js';
import { state } from '../support/state.js';

const SECRET = 'a-signing-secret';
const hook = (receiver, more = {}) => ({ type: 'webhook', url: receiver.url, groupSeconds: 0, ...more });
const MAIL = { type: 'email', from: 'atrwatch@example.org', to: 'ops@example.org', groupSeconds: 0 };
const eventsIn = ({ json }) =>
  json.events.map(({ event, incident }) => `${incident.station} ${incident.kind} ${event}`);

async function withAlerts(alerts, env = {}, stations = ['A']) {
  const place = workplace();
  if (stations.length > 0) await state(place).ingest(pastWeeks(stations));
  place.write('atrwatch.config.json', JSON.stringify({ alerts }));
  const start = (...args) => place.start(args, { ATRWATCH_WEBHOOK_SECRET: SECRET, ...env });
  return {
    ...place,
    run: (...args) => start(...args).ended,
    async watch() {
      const watcher = start('watch', 'inbox');
      await until(() => watcher.output.stderr.includes('Watching'));
      return watcher;
    },
  };
}

test('a burst is one message with what is possibly related, and each route gets only its own stations, kinds and severities', async () => {
  const [all, one, surges, grave] = await Promise.all([0, 1, 2, 3].map(() => hookReceiver()));
  const chat = await hookReceiver([[200], [500]]);
  const routes = {
    chat: { type: 'slack' },
    all: hook(all),
    one: hook(one, { stations: ['B', 'Z'], kinds: 'Dead', closings: false }),
    surges: hook(surges, { kinds: ['surge', 'stuk'] }),
    grave: hook(grave, { severity: 'high' }),
  };
  const place = await withAlerts(routes, { ATRWATCH_SLACK_URL: `${chat.url}/hush-hush` }, ['A', 'B', 'C']);
  place.write('inbox/a.csv', deadMonday('A', 23, 21));
  place.write('inbox/b.csv', deadMonday(['B', 'C']));
  place.write('inbox/works.csv', 'start,station,kind,description\n2024-02-05 08:45,B,closure,Paving\n');
  expect((await place.run('watch', 'inbox', '--once')).stderr).toMatch(
    /one: no station matches "Z".*surges: no incident is of the kind "stuk"/s,
  );
  place.write('inbox/c.csv', normalTuesday(['A', 'B', 'C']));
  await place.run('watch', 'inbox', '--once');

  expect(all.posts.map(eventsIn)).toEqual([
    ['A dead opened', 'B dead opened', 'C dead opened'],
    ['B dead closed', 'C dead closed'],
  ]);
  expect(all.posts[0].json.text).toBe('3 incidents at 3 stations: 2 opened, 1 came and went');
  expect(one.posts.map(eventsIn)).toEqual([['B dead opened']]);
  expect(surges.posts).toEqual([]);
  expect(eventsIn(grave.posts[0])).toEqual(['B dead opened', 'C dead opened']);
  expect(one.posts[0].json.events[0].incident.related).toBe('closure at 08:45 (Paving)');
  expect(chat.posts[0].body).toContain('Possibly related: closure at 08:45 (Paving)');

  // A failure is stored without the secret in its URL.
  const database = ['', '-wal'].map((end) => readFileSync(place.path(`state/atrwatch.db${end}`), 'latin1')).join();
  expect([database.includes('answered 500'), database.includes('hush-hush')]).toEqual([true, false]);
});

test('openings and closings are sent under a signature; a silent receiver holds up nobody, and gets them after a kill', async () => {
  const [dead, live, mail] = [await hookReceiver([null]), await hookReceiver(), await mailReceiver()];
  const env = { ATRWATCH_SMTP_URL: mail.url, ATRWATCH_PUBLIC_URL: 'https://traffic.example.org' };
  const place = await withAlerts({ dead: hook(dead), live: hook(live), mail: MAIL }, env);
  const watcher = await place.watch();
  expect(watcher.output.stderr).toContain('Alerts go to dead (webhook), live (webhook), mail (email).');
  place.drop('inbox/monday.csv', deadMonday('A'));
  const [{ headers, body, json }] = await Promise.all([live.got(1), dead.got(1), mail.got(1)]);
  const signed = createHmac('sha256', SECRET).update(
    `${headers['webhook-id']}.${headers['webhook-timestamp']}.${body}`,
  );
  expect(headers['webhook-signature']).toBe(`v1,${signed.digest('base64')}`);
  expect([headers['idempotency-key'], headers['webhook-id']]).toEqual([json.id, json.id]);
  const [incident] = await place.json('incidents');
  expect(json).toMatchObject({ type: 'incidents', open: 1, events: [{ event: 'opened', incident }] });
  expect(json.events[0].url).toBe(`https://traffic.example.org/incidents/${incident.id}`);

  place.drop('inbox/tuesday.csv', normalTuesday('A'));
  await Promise.all([live.got(2), mail.got(2)]);
  await until(async () => (await place.json('alerts')).map(({ waiting }) => waiting).join() === '2,0,0');
  await watcher.stop('SIGKILL');

  await place.watch();
  await dead.got(3);
  expect(dead.posts.map(eventsIn)).toEqual([['A dead opened'], ['A dead opened'], ['A dead closed']]);
  expect(dead.posts[1].body).toBe(dead.posts[0].body);
  expect([live.posts.map(eventsIn), mail.mails.length]).toEqual([[['A dead opened'], ['A dead closed']], 2]);

  const [taken, closing] = mail.mails;
  expect(taken).toMatchObject({ subject: 'atrwatch: [high] dead opened at A', recipients: ['ops@example.org'] });
  expect(taken.text).toContain('From 2024-02-05 09:00: no vehicles');
  expect(closing.subject).toContain('dead closed');
});

test('mail that is put off outlives the process, and Ctrl-C does not wait for a silent receiver', async () => {
  const [silent, mail] = [await hookReceiver([null]), await mailReceiver({ putOff: 1 })];
  const place = await withAlerts({ mail: MAIL }, { ATRWATCH_SMTP_URL: mail.url });
  place.write('inbox/monday.csv', deadMonday('A'));
  expect((await place.run('watch', 'inbox', '--once')).stderr).toMatch(/alert mail: .*451.* kept for the next run/);
  expect((await place.run('alerts')).stdout).toMatch(/mail is failing: .*Try again later/s);
  expect((await place.run('alerts', 'send')).stdout).toBe('mail: sent 1 message\n');
  expect(mail.mails[1].messageId).toBe(mail.mails[0].messageId);

  place.write('atrwatch.config.json', JSON.stringify({ alerts: { silent: hook(silent) } }));
  const watcher = await place.watch();
  place.drop('inbox/tuesday.csv', normalTuesday('A'));
  await silent.got(1);
  expect(await watcher.stop()).toMatchObject({ code: 0, stderr: expect.not.stringContaining('did not answer') });
  expect((await place.run('alerts', 'skip', 'silent', 'mail')).stdout).toBe(
    'silent: gave up 1 waiting\nmail: forgotten\n',
  );
  expect((await place.run('alerts', 'send')).stdout).toBe('silent: nothing is due\n');
});

test('an upload is alerted once, though a watcher and a server both run', async () => {
  const receiver = await hookReceiver();
  const place = await withAlerts({ ops: hook(receiver) });
  const server = await serving(place, ['serve'], { ATRWATCH_WEBHOOK_SECRET: SECRET });
  await place.watch();
  await server.post('/api/counts', deadMonday('A'));
  await until(async () => (await place.json('alerts'))[0].sent === 1);
  await server.stop();
  place.drop('inbox/tuesday.csv', normalTuesday('A'));
  await receiver.got(2);
  expect(receiver.posts.map(eventsIn)).toEqual([['A dead opened'], ['A dead closed']]);
});

test('alerts test tries every route, says why one fails, and shows no secret', async () => {
  const [good, chat, gone, mail] = [
    await hookReceiver(),
    await hookReceiver([[410, {}, 'channel_is_archived']]),
    await hookReceiver(),
    await mailReceiver(),
  ];
  gone.close();
  const key = Buffer.from('a key of 24 bytes or so.');
  const place = await withAlerts(
    {
      good: { type: 'webhook' },
      chat: { type: 'slack' },
      gone: { type: 'slack', urlEnv: 'GONE' },
      unset: { type: 'slack', urlEnv: 'UNSET' },
      mail: { ...MAIL, to: ['ops@example.org', 'nobody@example.org'] },
      login: { ...MAIL, urlEnv: 'WRONG' },
    },
    {
      ATRWATCH_WEBHOOK_URL: good.url.replace('//', '//user:hush-hush@'),
      ATRWATCH_WEBHOOK_SECRET: `whsec_${key.toString('base64')}`,
      ATRWATCH_SLACK_URL: `${chat.url}/hush-hush`,
      GONE: `${gone.url}/hush-hush`,
      ATRWATCH_SMTP_URL: mail.url,
      WRONG: mail.urlWith('hush-hush'),
    },
    [],
  );
  const { code, stdout, stderr } = await place.run('alerts', 'test');
  expect([code, stdout]).toEqual([1, 'good: sent\n']);
  expect(stderr.split('\n').sort().slice(1)).toEqual([
    'error: chat: the receiver answered 410 Gone (channel_is_archived)',
    'error: gone: the receiver cannot be reached (ECONNREFUSED)',
    expect.stringMatching(/^error: login: the mail server did not take it .*535 \*\*\* is wrong/),
    expect.stringMatching(/^error: mail: nobody@example.org was refused .*550/),
    expect.stringMatching(/^error: the alert unset needs .* UNSET; set it/),
  ]);
  expect(stderr).not.toContain('hush');
  const [{ headers, body, json }] = good.posts;
  const signed = createHmac('sha256', key).update(`${json.id}.${headers['webhook-timestamp']}.${body}`);
  expect(headers).toMatchObject({
    'webhook-signature': `v1,${signed.digest('base64')}`,
    authorization: `Basic ${btoa('user:hush-hush')}`,
  });
  expect([json.type, mail.mails[0].subject]).toEqual([
    'test',
    'atrwatch: Test from atrwatch: this incident is made up',
  ]);
});

test('a watcher whose alerts lack a secret does not start, unless told to leave them', async () => {
  const place = await withAlerts({ chat: { type: 'slack' } }, {}, []);
  place.write('inbox/monday.csv', deadMonday('A'));
  expect(await place.run('watch', 'inbox', '--once')).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('ATRWATCH_SLACK_URL'),
  });
  expect((await place.run('watch', 'inbox', '--once', '--no-alerts')).code).toBe(0);
});
