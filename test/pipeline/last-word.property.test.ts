import { mkdirSync, readFileSync, renameSync, rmSync, utimesSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { checkAndRepair } from '../../src/app/doctor.js';
import { forget } from '../../src/app/forget.js';
import { DAY, formatDate, MAX_TIME, MIN_TIME, parseMoment } from '../../src/domain/time.js';
import { atr, plain } from '../support/files.js';
import { EFFORT } from '../support/outside.js';
import { zip } from '../support/packing.js';
import { state } from '../support/state.js';
import { after, street, upTo } from '../support/traffic.js';

const STATIONS = ['A', 'B', 'C'];
const PAST = STATIONS.flatMap((id, seed) => street({ id, seed, days: 23, minutes: 60 }));
const FIRST_DAY = parseMoment('2024-01-24');

const delivery = fc.record({
  stations: fc.subarray([...STATIONS, 'new'], { minLength: 1 }),
  day: fc.constantFrom(0, 0, 1, 1, 2, 3, 12),
  hours: fc.constantFrom(12, 24, 48),
  level: fc.constantFrom(1, 1, 0.2, 0, 2),
  name: fc.constantFrom('', 'Elm Street', 'Oak Street'),
  isNyc: fc.integer({ min: 0, max: 9 }).map((draw) => draw === 9),
});

function textOf({ stations, day, hours, level, name, isNyc }, seed) {
  if (isNyc) return atr([{ Vol: seed, street: name }]);
  const from = formatDate(FIRST_DAY + day * DAY);
  const rows = stations.flatMap((id) => street({ id, from, seed, days: hours / 24, minutes: 60 }));
  const lines = rows.map(([id, time, volume]) => `${id},${name},${time},60,${Math.round(volume * level)}\n`);
  // The empty lines make each file's bytes its own.
  return `station,name,timestamp,minutes,volume\n${lines.join('')}${'\n'.repeat(seed)}`;
}

const step = fc.record({
  kind: fc.constantFrom(
    'drop',
    'drop',
    'drop',
    'overwrite',
    'overwrite',
    'put back',
    'put back',
    'forget',
    'forget',
    'rename',
    'copy',
    'touch',
    'gzip',
    'zip',
    'zip with a new file',
    'unpack',
  ),
  delivery,
  pick: fc.nat(),
  isWatched: fc.boolean(),
});

const resultsOf = ({ store }) => ({
  settings: store.settings.get(),
  stations: store.stations.counted().map(({ key, revision, historyRevision, ...station }) => ({
    ...station,
    days: store.counts.days(key, MIN_TIME, MAX_TIME),
    verdicts: store.verdicts.days(key, MIN_TIME, MAX_TIME),
  })),
  anomalies: [...store.verdicts.latestAnomalies({})],
  incidents: store.incidents.list().map(({ key, ...incident }) => incident),
  feeds: store.feeds.endingBefore(MAX_TIME).map(({ key, heardAt, ...feed }) => feed),
});

async function begun() {
  const made = state();
  await made.ingest(plain(upTo(PAST, '2024-01-22'), 60));
  await made.watch(plain(after(PAST, '2024-01-22'), 60));
  return made;
}

/** Plays the steps in a watched folder. Gives the texts that still count, in the batches in which they were found. */
async function play(made, steps) {
  const { folder } = made;
  const pathOf = (name) => folder.path(`inbox/${name}`);
  /** The texts in each file of the folder, and the earlier versions of each plain one. */
  const files = new Map();
  const batches = [];
  let unseen = [];
  const unwatched = new Set();
  let clock = 1_700_000_000;
  const write = (name, content, texts, earlier = []) => {
    folder.write(`inbox/${name}`, content);
    utimesSync(pathOf(name), ++clock, clock);
    unwatched.add(name);
    files.set(name, { texts, earlier, isPlain: name.endsWith('.csv') });
  };
  const watch = async () => {
    const entries = (await made.watch([]))
      .flatMap((batch) => batch.files)
      .filter(({ status }) => status === 'accepted');
    expect(entries).toHaveLength(unseen.length);
    batches.push(unseen.map((text, at) => ({ text, entry: entries[at].id })));
    unseen = [];
    unwatched.clear();
  };

  for (const [at, { kind, delivery, pick, isWatched }] of steps.entries()) {
    // Later names sort first, so that path order is never the right one.
    const fresh = `${99 - at}`;
    const text = textOf(delivery, at + 1);
    const names = [...files.keys()].filter((name) => kind !== 'put back' || files.get(name).earlier.length > 0);
    const name = names[pick % names.length];
    const file = files.get(name);
    // What is overwritten or given a new time before any watcher has seen it leaves no trace of its place in the order.
    const isSeen = !file?.texts.some((own) => unseen.includes(own));
    if (kind === 'forget' || (!isSeen && !['drop', 'rename', 'copy'].includes(kind))) await watch();
    const remove = (own) => {
      files.delete(own);
      rmSync(pathOf(own));
    };

    if (kind === 'forget') {
      const taken = batches.flat();
      const word = taken[pick % taken.length];
      if (word) await made.run((session) => forget(session, word.entry));
      for (const [index, batch] of batches.entries()) batches[index] = batch.filter((own) => own !== word);
    } else if (kind === 'drop' || !file || (kind === 'overwrite' && !file.isPlain)) {
      write(`${fresh}.csv`, text, [text]);
      unseen.push(text);
    } else if (kind === 'overwrite' || kind === 'put back') {
      const next = kind === 'overwrite' ? text : file.earlier.at(-1);
      if (unwatched.has(name)) await watch();
      write(name, next, [next], file.texts);
      unseen.push(next);
    } else if (kind === 'touch') utimesSync(pathOf(name), ++clock, clock);
    else if (kind === 'unpack') {
      remove(name);
      for (const [index, own] of file.texts.entries()) write(`${fresh}-${index}.csv`, own, [own]);
    } else if (kind === 'zip' || kind === 'zip with a new file') {
      if (unseen.length > 0) await watch();
      const packed = names.filter((own, index) => !own.endsWith('.zip') && (own === name || (pick >> index) % 2 === 1));
      const members = Object.fromEntries(packed.map((own) => [`old/${own}`, readFileSync(pathOf(own))]));
      const added = kind === 'zip' ? [] : [text];
      if (kind !== 'zip') members['new.csv'] = text;
      const texts = [...packed.flatMap((own) => files.get(own).texts), ...added];
      if (texts.length === 0) continue;
      for (const own of packed) remove(own);
      write(`${fresh}.zip`, zip(members), texts);
      unseen.push(...added);
    } else if (kind === 'gzip') {
      if (!file.isPlain) continue;
      write(`${fresh}.gz`, gzipSync(readFileSync(pathOf(name))), file.texts);
      remove(name);
    } else {
      // A file that has been put back is known as such only where it lies.
      if (!isSeen && file.earlier.length > 0) await watch();
      const other = name.replace(/^[^.]+/, `moved/${fresh}`);
      if (kind === 'copy') write(other, readFileSync(pathOf(name)), file.texts);
      else {
        mkdirSync(pathOf('moved'), { recursive: true });
        renameSync(pathOf(name), pathOf(other));
        unwatched.add(other);
        files.set(other, { ...file, earlier: [] }).delete(name);
      }
    }
    if (isWatched) await watch();
  }
  await watch();
  return batches.map((batch) => batch.map(({ text }) => text));
}

test(
  'after any drops, restarts, renames, copies, compressions, put-backs and undos, the state is that of the surviving files',
  async () => {
    const property = fc.asyncProperty(fc.array(step, { minLength: 3, maxLength: 12, size: 'max' }), async (steps) => {
      const [made, reference] = [await begun(), await begun()];
      // A text that was put back comes twice, and must not pass for a copy.
      for (const [at, batch] of (await play(made, steps)).entries())
        await reference.watch(batch.map((text) => text + '\n'.repeat(20 * at)));
      expect(resultsOf(made)).toEqual(resultsOf(reference));
      expect((await made.run(checkAndRepair)).mended).toEqual([]);
    });
    await fc.assert(property, { seed: 9, numRuns: EFFORT * 15 });
  },
  EFFORT * 120_000,
);
