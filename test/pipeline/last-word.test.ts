import { appendFileSync, renameSync, rmSync, utimesSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import Database from 'better-sqlite3';
import { zipSync } from 'fflate';
import { describe, expect, test } from 'vitest';
import { forget } from '../../src/app/forget.js';
import { ingestFiles } from '../../src/app/ingest.js';
import { watchOnce } from '../../src/app/watch.js';
import { afterLastCount } from '../../src/domain/cutoff.js';
import { runPipeline } from '../../src/pipeline/pipeline.js';
import { FileQueue } from '../../src/sources/watched-folder/file-queue.js';
import { FileTracker } from '../../src/sources/watched-folder/file-tracker.js';
import { folderBatch } from '../../src/sources/watched-folder/watched-folder.js';
import { plain } from '../support/files.js';
import { workbook, zip } from '../support/packing.js';
import { state } from '../support/state.js';

const on = (day, volume) => plain([['A', `2024-01-${day}T08:00`, volume]]);
const [BAD, GOOD, TUESDAY] = [on('08', 5), on('08', 70), on('09', 100)];

function inbox() {
  const made = state();
  const path = (name) => made.folder.path(`inbox/${name}`);
  const put = (name, content, hoursOld = 0) => {
    const time = new Date(Date.now() - hoursOld * 3_600_000);
    utimesSync(made.folder.write(`inbox/${name}`, content), time, time);
    return path(name);
  };
  /** Has the watcher see these files. Gives the station's vehicles. */
  const drop = async (files = {}) => {
    for (const [name, content] of Object.entries(files)) put(name, content);
    await made.watch([]);
    return made.station()?.volume;
  };
  const statuses = () => made.store.files.list().map(({ status }) => status);
  return { ...made, path, put, drop, statuses };
}

async function corrected(name = 'monday.csv', content: string | Buffer = BAD) {
  const made = inbox();
  await made.drop({ [name]: content });
  await made.drop({ 'fixed.csv': GOOD });
  return made;
}

describe('files found together', () => {
  test.each([1, 9])('are ingested by modification time, %i at a time', async (maxFiles) => {
    const { put, watch, station } = inbox();
    put('monday.csv', BAD, 5);
    put('corrected-monday.csv', GOOD);
    await watch([], { maxFiles });
    expect(station().volume).toBe(70);
  });

  test('are cut into live batches in that order, and by path where times are equal', async () => {
    const { put } = inbox();
    const paths = [put('a.csv', '', 1), put('c.csv', '', 2), put('b.csv', '', 2)];
    for (const path of paths.slice(1)) utimesSync(path, 1000, 1000);
    const queue = new FileQueue({ everyMs: 0, maxFiles: 1 }, new AbortController().signal);
    for (const path of paths) queue.add(path);
    expect([await queue.next(), await queue.next(), await queue.next()].flat()).toEqual(paths.toReversed());
  });

  test.each([
    ['the older', GOOD],
    ['each', GOOD.trimEnd()],
  ])('keep that order when the last line of %s has no line end, and waits', async (_, fix) => {
    const { put, run, station } = inbox();
    const paths = [put('monday.csv', `${TUESDAY}A,2024-01-08T08:00,5,15`, 5), put('fixed.csv', fix)];
    const trigger = { everyMs: 0, maxFiles: 9 };
    const queue = new FileQueue(trigger, new AbortController().signal);
    const options = { readConfig: {}, trigger, tracker: new FileTracker(), retryAfter() {}, onBatch() {} };
    for (const settleMs of [600_000, 0])
      await run((session) =>
        runPipeline(session, async function* () {
          yield folderBatch(session, paths, queue, { ...options, settleMsOf: () => settleMs });
        }),
      );
    expect(station().volume).toBe(170);
  });

  const ambiguous = (text) => text.replace('2024-01-08T', '08/01/2024 ');

  test.each([
    ['the older', GOOD],
    ['each', ambiguous(GOOD)],
  ])('keep that order when %s is refused until an option settles how it is read', async (_, fix) => {
    const { drop, run, path, station, statuses } = inbox();
    await drop({ 'monday.csv': ambiguous(BAD) });
    await drop({ 'fixed.csv': fix });
    await drop({ 'other.csv': plain([['B', '2024-01-08T08:00', 1]]) });
    expect(statuses()).toContain('refused');
    const options = {
      readConfig: { dateOrder: 'dmy' },
      settleMs: 0,
      trigger: { everyMs: 0, maxFiles: 9 },
      onBatch() {},
    };
    await run((session) => watchOnce(session, path(''), options));
    expect([station().volume, statuses()]).toEqual([70, ['accepted', 'accepted', 'accepted']]);
  });

  test('are ingested in that order from a zip too', async () => {
    const member = (text, mtime) => [Buffer.from(text), { mtime }];
    const archive = zipSync({ 'monday.csv': member(BAD, '2024-01-09'), 'fixed.csv': member(GOOD, '2024-01-10') });
    expect(await inbox().drop({ 'week.zip': Buffer.from(archive) })).toBe(70);
  });
});

describe('bytes that were ingested before', () => {
  test.each([
    ['a plain file', (text) => text],
    ['a gzip', (text) => gzipSync(text)],
    ['a zip', (text) => zip({ 'monday.csv': text, 'notes.md': 'Counted by tube.' })],
  ])('are ingested again when %s is put back over a later version', async (_, pack) => {
    const { drop } = inbox();
    const volumes = [];
    for (const text of [GOOD, BAD, GOOD, BAD]) volumes.push(await drop({ monday: pack(text) }));
    expect(volumes).toEqual([70, 5, 70, 5]);
  });

  test('are not when they are moved over an earlier version', async () => {
    const { drop, path } = inbox();
    await drop({ 'yesterday.csv': TUESDAY });
    await drop({ 'today.csv': BAD });
    await drop({ 'fixed.csv': GOOD });
    renameSync(path('today.csv'), path('yesterday.csv'));
    expect(await drop()).toBe(170);
  });

  test.each([
    ['gzipped', gzipSync(BAD)],
    ['zipped', zip({ 'old/monday.csv': BAD })],
    ['zipped with a read-me', zip({ 'monday.csv': BAD, 'notes.md': 'Counted by tube.' })],
    ['gzipped in a zip', zip({ 'monday.csv.gz': gzipSync(BAD) })],
  ])('undo no correction when %s', async (_, packed) => {
    const { drop, statuses } = await corrected();
    expect([await drop({ packed }), statuses().at(-1)]).toEqual([70, 'duplicate']);
  });

  test('are left out of a zip that also holds new files, each time that it is made again', async () => {
    const { drop } = await corrected();
    expect(await drop({ 'all.zip': zip({ 'monday.csv': BAD, 'tuesday.csv': TUESDAY }) })).toBe(170);
    expect(await drop({ 'all.zip': zip({ 'monday.csv': BAD, 'tuesday.csv': on('09', 200) }) })).toBe(270);
  });

  test('are known in a workbook that is zipped', async () => {
    const rows = [
      ['station', 'timestamp', 'minutes', 'volume'],
      ['A', '2024-01-08T08:00', 15, 5],
    ];
    const book = await workbook({ counts: rows });
    const { drop } = await corrected('monday.xlsx', book);
    expect(await drop({ 'old.zip': zip({ 'monday.xlsx': book }) })).toBe(70);
  });

  test('are known when a file that was named to a command is unpacked', async () => {
    const { ingest, drop } = inbox();
    await ingest([gzipSync(BAD), GOOD]);
    expect(await drop({ 'monday.csv': BAD })).toBe(70);
  });

  test.each([
    ['monday.csv.gz', gzipSync(BAD), 70],
    ['week.zip', zip({ 'monday.csv': BAD, 'tuesday.csv': TUESDAY }), 170],
  ])('are known by their counts when %s was ingested without hashes of its members', async (name, packed, volume) => {
    const { drop, path, folder } = await corrected(name, packed);
    const db = new Database(folder.path('state/atrwatch.db'));
    db.exec('UPDATE files SET unhashed = 1 WHERE id = 1; DELETE FROM file_members').close();
    rmSync(path(name));
    expect(await drop({ 'monday.csv': BAD })).toBe(volume);
    expect(await drop({ 'monday.csv': on('08', 71) })).toBe(volume + 1);
  });

  test('stay forgotten when they are renamed or packed', async () => {
    const { drop, run, path } = inbox();
    await drop({ 'good.csv': GOOD });
    await drop({ 'wrong.csv': BAD });
    await run((session) => forget(session, 'wrong.csv'));
    renameSync(path('wrong.csv'), path('do-not-use.csv'));
    expect(await drop({ 'wrong.csv.gz': gzipSync(BAD) })).toBe(70);
  });

  test('undo no correction once a copy that was seen half-way is whole, however often that happens', async () => {
    const whole = `${BAD}A,2024-01-09T08:00,100,15\n`;
    const { drop, path } = await corrected('monday.csv', whole);
    for (const name of ['copy.csv', 'again.csv']) {
      await drop({ [name]: BAD });
      appendFileSync(path(name), whole.slice(BAD.length));
      expect(await drop()).toBe(170);
    }
  });

  test('undo no correction when a growing file must be read again whole', async () => {
    const wide = (text) => Buffer.from(text, 'utf16le');
    const { drop, path, store } = await corrected('logger.csv', wide(`\ufeff${BAD}`));
    for (const [day, volume] of [
      ['09', 170],
      ['10', 270],
    ]) {
      appendFileSync(path('logger.csv'), wide(`A,2024-01-${day}T08:00,100,15\n`));
      expect(await drop()).toBe(volume);
    }
    expect(store.files.correctionsOf(store.files.finishedIds())).toMatchObject([{ replaced: 5, volume: 70 }]);
  });
});

describe('of two readings of the same bytes', () => {
  async function twice(between = []) {
    const made = inbox();
    const path = made.folder.write('monday.csv', BAD);
    for (const paths of [[path], made.save(between), [path]])
      await made.run((session) => ingestFiles(session, paths, {}, afterLastCount));
    const undo = async (given) => [
      (await made.run((session) => forget(session, given))).stillHeldBy,
      made.station().volume,
    ];
    return { undo };
  }

  test('forgetting the second leaves the first, and forgetting both leaves nothing', async () => {
    const { undo } = await twice();
    expect(await undo('monday.csv')).toEqual([1, 5]);
    expect(await undo('monday.csv')).toEqual([null, 0]);
  });

  test('the first can be forgotten alone, by its number', async () => {
    const { undo } = await twice();
    expect(await undo('1')).toEqual([null, 5]);
    expect(await undo(2)).toEqual([null, 0]);
    await expect(undo('3')).rejects.toThrow('no file has the id 3');
  });

  test('forgetting the second brings back a correction that came between them', async () => {
    const { undo } = await twice([GOOD]);
    expect(await undo('monday.csv')).toEqual([1, 70]);
    expect(await undo(2)).toEqual([null, 5]);
  });
});
