import { describe, expect, test } from 'vitest';
import { latestYear } from '../../src/domain/cutoff.js';
import { formatTime, MAX_TIME } from '../../src/domain/time.js';
import { placeCutoffs } from '../../src/pipeline/cutoffs.js';
import { commit, detect } from '../../src/pipeline/detect.js';
import { accept, stage } from '../../src/pipeline/ingest.js';
import { BatchReader } from '../../src/pipeline/read.js';
import { WriteSession } from '../../src/pipeline/session.js';
import { summaryOf } from '../../src/render/summary.js';
import { history, plain } from '../support/files.js';
import { state } from '../support/state.js';

const at = (time, volume, station = 'A') => [station, time, volume];
const MONDAY = '2024-01-01T08:00';
const sides = (log) => log.map((line) => line.split(/ +/)[2]);

describe('cut-offs', () => {
  const cutoff = ({ station }, id?) => formatTime(station(id).cutoff);

  test("replay judges each station's own latest year", async () => {
    const made = state();
    await made.replay([plain([at('2019-05-06T08:00', 1, 'B'), at(MONDAY, 1)]), plain(history())]);
    expect([cutoff(made), cutoff(made, 'B')]).toEqual(['2024-01-01T00:00', '2019-01-01T00:00']);
  });

  test('ingest moves it past what it adds, never back, and never past a judged count', async () => {
    const made = state();
    await made.ingest(plain(history()));
    expect(cutoff(made)).toBe('2023-01-16T08:45');
    await made.ingest(plain([at('2022-01-03T08:00', 1)]));
    expect(cutoff(made)).toBe('2023-01-16T08:45');
    await made.watch(plain([at('2023-02-06T08:00', 1)]));
    await made.ingest(plain([at('2023-03-06T08:00', 1)]));
    expect(cutoff(made)).toBe('2023-02-06T08:00');
  });

  test('watch ingests the files present together, even one at a time, and then leaves it', async () => {
    const made = state();
    const batches = await made.watch([plain(history()), plain([at(MONDAY, 500)])], { maxFiles: 1 });
    expect(batches.map(({ files, newStations }) => [files.length, newStations.length])).toEqual([
      [1, 1],
      [1, 0],
    ]);
    await made.watch(plain([at('2025-01-06T08:00', 100)]));
    expect(cutoff(made)).toBe('2024-01-01T00:00');
  });

  test('a watcher takes last year into its history by itself', async () => {
    const made = state();
    await made.watch([plain(history()), plain([at(MONDAY, 500)])]);
    await made.watch(plain([at('2025-01-06T08:00', 500)]));
    expect(made.station().tally).toMatchObject({ anomalies: 1, normal: 1 });
  });

  test('watch --from also moves it for files already ingested', async () => {
    const made = state();
    await made.watch(plain(history()));
    expect(made.station().tally).toMatchObject({ history: 0, unscored: 6, anomalies: 3 });
    await made.watch([], { from: '2023-01-16' });
    expect(made.station().tally).toMatchObject({ history: 6, anomalies: 3, unscored: 0 });
  });
});

describe('repeats', () => {
  test('every volume cell is accounted for, and each replaced value stays on record', async () => {
    const { replay, store } = state();
    const first = [at(MONDAY, 1), at(MONDAY, 1), at(MONDAY, 2), at('2024-01-01T08:15', 5), at('2024-01-01T08:30', '')];
    const second = [at(MONDAY, 3), at('2024-01-01T08:15', 5), at('2024-01-01T08:45', -7), [...at(MONDAY, 9), 60]];
    const outcome = await replay([plain(first), plain(second)]);
    expect(summaryOf(outcome)).toMatchObject({
      files: 2,
      counts: 3,
      repeated: 2,
      corrected: 2,
      blank: 1,
      rejected: 1,
      unscored: 3,
    });
    expect(store.files.correctionsOf(outcome.files.map(({ id }) => id))).toMatchObject([
      { replaced: 1, volume: 2, line: 4 },
      { replaced: 2, volume: 3, line: null },
    ]);
  });

  test('a blank does not erase a stored count', async () => {
    const made = state();
    await made.replay([plain([at(MONDAY, 7)]), plain([at(MONDAY, ''), at('2024-01-01T08:15', 1)])]);
    expect(made.station().volume).toBe(8);
  });

  test('the watcher skips bytes that it has ingested, and a named file has the last word', async () => {
    const made = state();
    const [original, corrected] = [plain([at(MONDAY, 5)]), plain([at(MONDAY, 7)])];
    await made.watch([original, corrected]);
    const [{ files }] = await made.watch(original);
    expect([files[0].status, made.station().volume]).toEqual(['duplicate', 7]);
    await made.replay(original);
    expect(made.station().volume).toBe(5);
  });

  test('a file that replay took only part of is new to the watcher', async () => {
    const made = state();
    const text = plain([...history(), at(MONDAY, 1, 'B')]);
    await made.replay(text, { top: 1 });
    await made.watch(text);
    expect(made.store.stations.counted().map(({ id }) => id)).toEqual(['A', 'B']);
  });
});

describe('the log', () => {
  test('gets one line when a count becomes an anomaly, and one when it stops being one', async () => {
    const made = state();
    await made.replay(plain([...history(), at(MONDAY, 500)]));
    for (const volume of [500, 600]) await made.replay(plain([at(MONDAY, volume)]));
    expect(sides(made.log())).toEqual(['HIGH']);
    expect([...made.store.verdicts.latestAnomalies({})]).toMatchObject([{ volume: 600 }]);
    for (const volume of [100, 5]) await made.replay(plain([at(MONDAY, volume)]));
    expect(sides(made.log())).toEqual(['HIGH', 'CLEARED', 'LOW']);
  });

  test('late history raises and clears anomalies among counts already judged', async () => {
    const made = state();
    await made.watch(plain([at(MONDAY, 150)]));
    await made.ingest(plain(history()));
    await made.ingest(plain([at('2023-01-23T08:00', 200)]));
    expect(sides(made.log())).toEqual(['HIGH', 'CLEARED']);
  });
});

describe('two sessions on one state', () => {
  const silent = { note() {}, progress() {} };

  const acceptFile = (session, file) =>
    session.store.write(() => {
      placeCutoffs(session, [file], { cutoffRule: latestYear, fixesBaseline: true });
      accept(session, [file]);
    });

  /** A session that has staged a file and goes no further by itself. */
  async function stalled(made, content) {
    const session = new WriteSession(made.store, {
      command: 'test',
      signal: new AbortController().signal,
      logger: silent,
      sinks: [],
    });
    return { session, file: await stage(session, await new BatchReader(session, {}).read(made.save(content)[0]), 0) };
  }

  test("a living session's pending file is unseen and left alone, and a dead one's is discarded", async () => {
    const made = state();
    const { session } = await stalled(made, plain(history()));
    await made.replay(plain([at(MONDAY, 500)]));
    expect([made.station().tally.unscored, made.store.files.pendingOf(session.id).length]).toEqual([1, 1]);
    session.end();
    await made.replay([]);
    expect([made.station().tally.unscored, made.store.files.pendingOf(session.id).length]).toEqual([1, 0]);
  });

  test('whoever starts next finishes the dirty stations of a dead session', async () => {
    const made = state();
    const { session, file } = await stalled(made, plain([...history(), at(MONDAY, 500)]));
    acceptFile(session, file);
    session.end();
    await made.replay([]);
    expect([sides(made.log()), made.notes]).toEqual([['HIGH'], [expect.stringContaining('finishing that now')]]);
  });

  test('the file accepted last wins, whichever was staged first', async () => {
    const made = state();
    const { session, file } = await stalled(made, plain([at(MONDAY, 5)]));
    await made.replay(plain([at(MONDAY, 7)]));
    acceptFile(session, file);
    session.end();
    await made.replay([]);
    expect(made.station().volume).toBe(5);
  });

  test('a detection result that another session has overtaken is not stored', async () => {
    const made = state();
    const { session, file } = await stalled(made, plain([...history(), at(MONDAY, 500)]));
    acceptFile(session, file);
    const stale = detect(made.store, made.station().key, MAX_TIME);
    await made.replay(plain([at(MONDAY, 100)]));
    expect(commit(made.store, [stale], 'by station')).toEqual([made.station().key]);
    expect(made.station().tally).toMatchObject({ anomalies: 0, normal: 1 });
    session.end();
  });
});
