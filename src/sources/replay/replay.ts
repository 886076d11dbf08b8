import { resolve } from 'node:path';
import { latestYear } from '../../domain/cutoff.js';
import { formatTime, MAX_TIME, MIN_TIME, type Minute } from '../../domain/time.js';
import type { ReadConfig } from '../../formats/read-config.js';
import { nameFromPath } from '../../formats/series-name.js';
import { UnstoredCounts } from '../../formats/unstored-counts.js';
import { acceptUnder } from '../../pipeline/accept.js';
import { finishBatch } from '../../pipeline/conclude.js';
import { type LoadedFile, load } from '../../pipeline/load.js';
import type { Outcome } from '../../pipeline/outcome.js';
import { BatchReader, commonFolder, knownCounts, type ReadFile } from '../../pipeline/read.js';
import type { WriteSession } from '../../pipeline/session.js';
import { detectUntil } from '../../pipeline/settle.js';
import { ingestFiles } from '../../pipeline/take.js';
import { dropStep, makeDropFolder } from './into-folder.js';
import { planReplay, type StationChoice } from './plan.js';
import type { Stream } from './stream.js';

interface ReplayOptions extends StationChoice {
  readonly readConfig: ReadConfig;
  readonly from?: Minute | undefined;
  /** Times real time. Without it, flat out. */
  readonly speed?: number | undefined;
  /** The folder that gets the stream, in place of the detectors. */
  readonly into?: string | undefined;
  /** Called after each step that has been judged. */
  readonly onStep?: (() => Promise<void>) | undefined;
}

export interface ReplayOutcome extends Outcome {
  /** What `into` received. */
  readonly dropped?: { readonly files: number; readonly counts: number };
}

function announce({ logger }: WriteSession, stream: Stream, speed: number): void {
  const minutes = stream.length / speed;
  const [amount, unit] = minutes < 2 ? [minutes * 60, 's'] : minutes < 120 ? [minutes, 'min'] : [minutes / 60, 'h'];
  logger.note(`at ${speed} times real time the stream takes about ${Math.ceil(amount)} ${unit}; Ctrl-C stops it`);
}

async function judgeAsStream(
  session: WriteSession,
  stream: Stream,
  speed: number,
  onStep: ReplayOptions['onStep'],
): Promise<void> {
  for await (const { from, until, days } of stream.paced(speed, session.signal)) {
    const ids = new Set(days.map(({ station }) => station.id));
    detectUntil(
      session,
      [...ids].flatMap((id) => session.store.stations.byId(id)?.key ?? []),
      until,
    );
    await onStep?.();
    session.logger.progress(`replaying ${formatTime(from)}`, Number.NaN);
  }
}

async function dropAsFiles(session: WriteSession, stream: Stream, folder: string, speed: number | undefined) {
  const dropped = { files: 0, counts: 0 };
  for await (const step of speed === undefined ? stream.daily() : stream.paced(speed, session.signal)) {
    dropped.counts += dropStep(folder, step);
    dropped.files++;
    session.logger.progress(`writing ${formatTime(step.from)}`, Number.NaN);
    await session.pause();
  }
  return dropped;
}

/**
 * `--station` chooses among stations. But where no file names any, and it is not the name that one gets from its
 * file, it names the series. Beside other stations it must not, or a stray series would pass for the one chosen.
 */
async function readAll(session: WriteSession, paths: readonly string[], { readConfig, stations = [] }: ReplayOptions) {
  const readWith = async (reader: BatchReader) => {
    reader.naming = { root: commonFolder(paths), known: new UnstoredCounts(knownCounts(session.store, session.id)) };
    const files: ReadFile[] = [];
    reader.expect(paths);
    for (const path of paths) {
      const file = await reader.read(path);
      if (file) files.push(file);
      if (file) reader.history.keep(file.counts);
    }
    return { files, reader };
  };
  const [station] = stations;
  const isFileName = (text: string) => paths.some((path) => nameFromPath(resolve(path)).id === text);
  if (station === undefined || stations.length > 1 || isFileName(station))
    return { ...(await readWith(new BatchReader(session, readConfig))), isNaming: false };
  const named = await readWith(new BatchReader(session, readConfig, station));
  const unnamed = named.files.filter(({ counts }) => counts.isUnnamed).length;
  const isMixed = unnamed > 0 && unnamed < named.files.length;
  return {
    ...(isMixed ? await readWith(new BatchReader(session, readConfig)) : named),
    isNaming: unnamed > 0 && !isMixed,
  };
}

/** Earlier years become history, and each station's latest year goes through the detectors or into a folder. */
export async function replay(
  session: WriteSession,
  paths: readonly string[],
  options: ReplayOptions,
): Promise<ReplayOutcome> {
  const { readConfig, from, top, stations, speed, into } = options;
  const rule = from ?? latestYear;
  if ([top, stations, speed, into].every((option) => option === undefined))
    return ingestFiles(session, paths, readConfig, rule);
  if (into !== undefined) makeDropFolder(into);

  // What to store depends on all the files together, so all are read before any is loaded.
  const { files, reader, isNaming } = await readAll(session, paths, options);
  const plan = planReplay(session.store, files, isNaming ? { top } : options, rule);
  const storedUntil = ({ id }: { id: string }) => {
    const cutoff = plan.cutoffs.get(id);
    return cutoff === undefined ? MIN_TIME : into === undefined ? MAX_TIME : cutoff;
  };
  const loaded: LoadedFile[] = [];
  for (const file of files) loaded.push(await load(session, file, storedUntil));
  acceptUnder(session, loaded.map(plan.withoutStrays), rule);
  if (speed === undefined && into === undefined) return finishBatch(session, loaded, reader.others);

  const stream = plan.stream();
  if (speed !== undefined) announce(session, stream, speed);
  if (into === undefined) {
    await judgeAsStream(session, stream, speed ?? Number.POSITIVE_INFINITY, options.onStep);
    return finishBatch(session, loaded, reader.others);
  }
  const outcome = await finishBatch(session, loaded, reader.others);
  return { ...outcome, dropped: await dropAsFiles(session, stream, into, speed) };
}
