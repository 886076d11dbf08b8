import { execFileSync, spawnSync } from 'node:child_process';
import { appendFileSync, mkdirSync, mkdtempSync, readFileSync, rmdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import Database from 'better-sqlite3';
import { expect, onTestFinished, test } from 'vitest';
import { until, workplace } from '../support/command.js';
import { stamps } from '../support/files.js';
import { needs } from '../support/outside.js';
import { HEADER, logged, monday, withHistory } from '../support/watching.js';

const MOUNT = ['-t', 'tmpfs', '-o', 'size=16m', 'tmpfs'];

function canMount() {
  const folder = mkdtempSync(join(tmpdir(), 'atrwatch-'));
  const isMounted = spawnSync('mount', [...MOUNT, folder]).status === 0;
  if (isMounted) execFileSync('umount', [folder]);
  rmdirSync(folder);
  return isMounted;
}

needs(canMount(), 'filling a disk needs a small one of its own, and only root on Linux can mount that');

/** A workplace whose state is on a small disk. A slow machine commits more often, and needs the room for that. */
async function onSmallDisk() {
  const place = workplace();
  mkdirSync(place.path('state'));
  execFileSync('mount', [...MOUNT, place.path('state')]);
  onTestFinished(() => void execFileSync('umount', ['--lazy', place.path('state')]));
  const fill = () => {
    for (const size of [65_536, 4096])
      expect(() => {
        for (;;) appendFileSync(place.path('state/filler'), Buffer.alloc(size));
      }).toThrow('ENOSPC');
  };
  return { ...(await withHistory(place)), fill, makeRoom: () => rmSync(place.path('state/filler')) };
}

const MANY =
  HEADER +
  stamps(3000)
    .map((time, at) => `S${at % 300},${time},15,${at}\n`)
    .join('');

test.each(['while it watches', 'before it starts'])(
  'a disk that fills %s is told once, and the watcher carries on when there is room',
  async (when) => {
    const { start, drop, fill, makeRoom, log, json } = await onSmallDisk();
    if (when === 'before it starts') fill();
    const { output } = start(['watch', 'inbox']);
    if (when === 'while it watches') {
      await until(() => output.stderr.includes('Watching'));
      fill();
    }
    drop('inbox/a.csv', MANY + monday('01', 500));
    await until(() => output.stderr.includes('the disk is full'));
    makeRoom();
    await until(() => output.stderr.includes('can be written again') && log().length === 1);
    expect([logged(log()), output.stderr.match(/error:/g).length]).toEqual([['01 HIGH 500'], 1]);
    expect(await json('files')).toMatchObject([{ counts: 9 }, { counts: 3001, repeated: 0 }]);
  },
);

test('a command that meets a full disk says so, and stores nothing of its file', async () => {
  const { run, write, json, fill, makeRoom, path } = await onSmallDisk();
  // Room for the command to start, and not for its counts.
  write('state/spare', Buffer.alloc(120_000));
  fill();
  rmSync(path('state/spare'));
  expect(await run('ingest', write('a.csv', MANY))).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(/^error: .*the disk is full/),
  });
  makeRoom();
  expect(await json('stations')).toHaveLength(1);
  expect(await json('ingest', 'a.csv')).toMatchObject({ counts: 3000, repeated: 0 });
});

test('a log that cannot grow keeps whole lines, and gets the rest when it can', async () => {
  const { watch, drop, path, log, fill, makeRoom } = await onSmallDisk();
  const watcher = await watch();
  // The database's own log keeps the room that it has once had, and after a checkpoint uses it again.
  drop('inbox/a.csv', MANY);
  await watcher.says('a.csv');
  const database = new Database(path('state/atrwatch.db'), { timeout: 60_000 });
  database.pragma('wal_checkpoint(RESTART)');
  database.close();
  const mondays = Array.from({ length: 51 }, (_, week) =>
    stamps(1, 0, '2024-01-01T08:00').map((time) => new Date(Date.parse(`${time}Z`) + week * 7 * 86_400_000)),
  );
  fill();
  drop(
    'inbox/b.csv',
    HEADER +
      mondays
        .flatMap(([date]) =>
          ['00', '15', '30'].map((minute) => `A,${date.toISOString().slice(0, 14)}${minute},15,500\n`),
        )
        .join(''),
  );
  await watcher.says('the disk is full');
  expect(watcher.output.stderr, "the log's error, and not the database's").toContain('ENOSPC');
  expect(readFileSync(path('state/anomalies.log'), 'utf8')).toMatch(/^(.*\n)*$/);
  makeRoom();
  await watcher.says('can be written again');
  expect([log().length, new Set(log()).size]).toEqual([153, 153]);
});

test('a read-only state gets a clear message, and is whole once it can be written again', async () => {
  const { run, write, path, json } = await onSmallDisk();
  const remount = (mode) => execFileSync('mount', ['-o', `remount,${mode}`, path('state')]);
  write('inbox/a.csv', HEADER + monday('01', 500));
  remount('ro');
  for (const command of ['ingest', 'watch'])
    expect(await run(command, 'inbox')).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/^error: .*it is read-only/),
    });
  remount('rw');
  expect(await json('watch', 'inbox', '--once')).toMatchObject({ counts: 1, anomalies: 1 });
});
