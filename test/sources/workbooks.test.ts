import { randomBytes } from 'node:crypto';
import { renameSync, utimesSync } from 'node:fs';
import { basename } from 'node:path';
import { unzipSync } from 'fflate';
import { expect, onTestFinished, test } from 'vitest';
import { withSession } from '../../src/app/session.js';
import { runPipeline } from '../../src/pipeline/pipeline.js';
import { watchedFolderSource } from '../../src/sources/watched-folder/watched-folder.js';
import { until } from '../support/command.js';
import { history, plain } from '../support/files.js';
import { workbook, zip } from '../support/packing.js';
import { state } from '../support/state.js';

/** A picture makes it large, and costs nothing to read. */
async function largeWorkbook(rows) {
  const sheet = [['station', 'timestamp', 'volume', 'minutes'], ...rows.map((row) => [...row, 15])];
  return zip({ ...unzipSync(await workbook({ Counts: sheet })), 'xl/media/a.png': randomBytes(600_000) }, { level: 0 });
}

/** Drops files into a running watcher together, the oldest first. Gives the names of the files in each batch. */
async function dropped({ store, folder }, files) {
  const [stop, batches] = [new AbortController(), []];
  onTestFinished(() => stop.abort());
  folder.write('inbox/.keep', '');
  for (const [at, [name, content]] of Object.entries(files).entries())
    utimesSync(folder.write(`new/${name}`, content), 1000 + at, 1000 + at);
  const source = watchedFolderSource(folder.path('inbox'), {
    readConfig: {},
    settleMs: 0,
    poll: true,
    trigger: { everyMs: 300, maxFiles: 9 },
    onWatching: () => renameSync(folder.path('new'), folder.path('inbox/new')),
    onBatch: (batch) => batch.files.length > 0 && batches.push(batch.files.map(({ path }) => basename(path))),
    onIncidents() {},
    reloadConfig() {},
  });
  const options = { command: 'watch', settings: {}, signal: stop.signal, logger: { note() {}, progress() {} } };
  const running = withSession(store, options, (session) => runPipeline(session, source));
  await until(() => batches.flat().length === Object.keys(files).length);
  stop.abort();
  await running;
  return batches;
}

test('files do not wait for a large workbook, which still keeps its place among them', async () => {
  const made = state();
  await made.ingest(plain(history()));
  const before = made.station().volume;
  const [first, second] = ['2024-01-08T08:00', '2024-01-08T08:15'];
  const batches = await dropped(made, {
    'older.csv': plain([['A', first, 1]]),
    'large.xlsx': await largeWorkbook([
      ['A', first, 20],
      ['A', second, 300],
    ]),
    'newer.csv': plain([['A', second, 4000]]),
  });
  expect(batches).toEqual([['older.csv', 'newer.csv'], ['large.xlsx']]);
  expect(made.station().volume - before).toBe(20 + 4000);
});
