import { onTestFinished } from 'vitest';
import { ingestFiles } from '../../src/app/ingest.js';
import { replay } from '../../src/app/replay.js';
import { withSession } from '../../src/app/session.js';
import { watchOnce } from '../../src/app/watch.js';
import { afterLastCount } from '../../src/domain/cutoff.js';
import { MAX_TIME, MIN_TIME, parseMoment } from '../../src/domain/time.js';
import { Store } from '../../src/store/store.js';
import { scratch } from './scratch.js';

/** Each station's span, totals and counts, by which to compare two states. */
export const storedStations = (store) =>
  store.stations.counted().map(({ id, key, first, last, cutoff, volume, tally }) => ({
    id,
    first,
    last,
    cutoff,
    volume,
    tally,
    days: store.counts.days(key, MIN_TIME, MAX_TIME),
  }));

/** A real state folder, driven through the pipeline in this process. Each file is given as its content. */
export function state(folder = scratch(), command = 'test') {
  const store = Store.open(folder.path('state'));
  onTestFinished(() => store.close());
  const isLive = command === 'watch';
  const notes = [];
  const logger = { note: (message) => notes.push(message), progress() {} };
  const run = (work, settings = {}) =>
    withSession(store, { command, isLive, settings, logger, signal: new AbortController().signal }, work);
  let written = 0;
  const save = (contents, under = 'named') =>
    [contents].flat().map((content) => folder.write(`${under}/${String(written++).padStart(4, '0')}.csv`, content));
  const moment = (text) => (text ? parseMoment(text) : undefined);

  return {
    folder,
    store,
    notes,
    run,
    save,
    log: () => folder.lines('state/anomalies.log'),
    station: (id = 'A') => store.stations.byId(id),
    refusals: () => store.files.list().flatMap(({ reason }) => reason ?? []),
    ingest: (contents, { settings, readConfig = {} } = {}) =>
      run((session) => ingestFiles(session, save(contents), readConfig, afterLastCount, { isLive }), settings),
    replay: (contents, { from, settings, ...rest } = {}) =>
      run((session) => replay(session, save(contents), { readConfig: {}, from: moment(from), ...rest }), settings),
    /** As `watch --once`, after these files have been added to the inbox. Gives the batches. */
    async watch(contents, { from, settings, maxFiles = Number.POSITIVE_INFINITY } = {}) {
      save(contents, 'inbox');
      const batches = [];
      const options = {
        readConfig: {},
        settleMs: 0,
        from: moment(from),
        trigger: { everyMs: 0, maxFiles },
        onBatch: (batch) => batches.push(batch),
      };
      await run((session) => watchOnce(session, folder.path('inbox'), options), settings);
      return batches;
    },
  };
}
