import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { Store } from '../../src/store/store.js';
import { needsRealData, realData } from '../support/outside.js';
import { clustered, eventually, needsNats } from './support.js';

needsNats();
needsRealData();

const STATE_SETTINGS = ['--from', '2006-10-18', '--holidays', 'AU-VIC'];
/** Each failure comes while one of the stretches between these is on its way. */
const DAYS = ['01', '19', '22', '25', '28', '32'].map((day) => `2006-10-${day}`);

/** Nothing may go unheard that a worker or the collector ends with. */
const alive = (...parts) => {
  for (const { child, output } of parts) expect(child.exitCode, output.stderr).toBeNull();
  return true;
};

test("SCATS on three servers and three workers gives one process's answer, through a killed worker, a paused one and a killed leader", {
  timeout: 600_000,
}, async () => {
  const cluster = await clustered({ servers: 3, flags: ['--partitions', '6'] });
  const { place } = cluster;
  const [header, ...rows] = gunzipSync(readFileSync(realData('scoreboard/scats.csv.gz')))
    .toString()
    .trim()
    .split('\n');
  const files = DAYS.slice(1).map((until, at) => {
    const own = rows.filter((row) => row.split(',')[1] >= DAYS[at] && row.split(',')[1] < until);
    return place.write(`scats-${at}.csv`, `${[header, ...own].join('\n')}\n`);
  });
  const publish = () => cluster.json('publish', files.shift(), ...STATE_SETTINGS);
  const shares = (workers, each) =>
    eventually(() => alive(...workers) && workers.every((own) => own.partitions().length === each));
  const manager = await cluster.manager();
  const info = (stream) => manager.streams.info(stream).catch(() => undefined);
  /** Ends when a publisher that has just been started has reached a partition. */
  const underWay = async (partition) => {
    const last = async () => (await info(`atrwatch_partition_${partition}`))?.state.last_seq;
    const before = (await eventually(async () => (await last()) + 1)) - 1;
    const publishing = publish();
    await eventually(async () => (await last()) > before);
    return { publishing };
  };

  const alone = cluster.alone(['replay', realData('scoreboard/scats.csv.gz'), ...STATE_SETTINGS]);
  const collector = cluster.start('collect');
  const [first, killed, paused] = await Promise.all([cluster.work(), cluster.work(), cluster.work()]);
  await shares([first, killed, paused], 2);
  await publish();

  let { publishing } = await underWay(killed.partitions()[0]);
  await killed.stop('SIGKILL');
  await publishing;

  // The two leases run out side by side.
  ({ publishing } = await underWay(paused.partitions()[0]));
  paused.child.kill('SIGSTOP');
  await publishing;
  await shares([first], 6);
  ({ publishing } = await underWay(0));
  paused.child.kill('SIGCONT');
  const [third] = await Promise.all([cluster.work(), publishing]);
  await shares([first, paused, third], 2);

  const leaderOf = (stream) => eventually(async () => (await info(stream))?.cluster.leader);
  const leader = await leaderOf('atrwatch_partition_5');
  ({ publishing } = await underWay(5));
  await cluster.servers.find(({ name }) => name === leader).kill();
  await publishing;

  const expected = await alone;
  const volumeOf = (stations) => stations.reduce((total, { volume }) => total + volume, 0);
  const store = Store.open(place.path('state'));
  await eventually(
    () => alive(first, paused, third, collector) && volumeOf(store.stations.counted()) === volumeOf(expected.stations),
  ).finally(() => store.close());
  expect((await collector.stop()).code).toBe(0);
  expect([expected.anomalies.length > 5000, expected.incidents.length > 10]).toEqual([true, true]);
  expect(await cluster.collected()).toEqual(expected);
  expect(place.log().sort()).toEqual(place.lines('alone/anomalies.log').sort());
  expect(await place.json('doctor')).toMatchObject({ counts: rows.length, mended: [] });
});
