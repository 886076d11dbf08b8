// The one way in: source, stage, accept, detect, publish, acknowledge.

import { concatAll, concatMap, defer, EMPTY, lastValueFrom, type Observable, of, repeat, tap } from 'rxjs';
import { placeCutoffs } from './cutoffs.js';
import { detectAndPublish, detectUntil } from './detect.js';
import { accept, ingestArrivals, stage } from './ingest.js';
import type { StagedFile } from './merge.js';
import { type Outcome, outcomeOf, recordOutcome } from './outcome.js';
import type { WriteSession } from './session.js';
import type { Batch, Source } from './source.js';

/** One accepting transaction. A batch is one of these, unless it is throttled. */
interface Commit {
  readonly batch: Batch;
  readonly isFirst: boolean;
  readonly files: readonly StagedFile[];
  readonly allFiles: readonly StagedFile[];
}

type Accepted = Awaited<ReturnType<typeof acceptCommit>>;

/** Runs a source to its end. Returns the outcome of its last commit. */
export async function runPipeline(session: WriteSession, source: Source): Promise<Outcome> {
  const batches = source(session);
  let isDone = false;
  const outcomes = defer(() => batches.next()).pipe(
    tap(({ done }) => (isDone = done === true)),
    concatMap((next) => (next.done ? EMPTY : stageBatch(session, next.value))),
    concatAll(),
    concatMap((commit) => runCommit(session, commit)),
    // The next batch is pulled only now: this is the back-pressure.
    repeat({ delay: () => (isDone ? EMPTY : of(0)) }),
  );
  try {
    return await lastValueFrom(outcomes, { defaultValue: outcomeOf(session.store, []) });
  } finally {
    await batches.return();
  }
}

const runCommit = (session: WriteSession, commit: Commit): Observable<Outcome> =>
  defer(() => acceptCommit(session, commit)).pipe(
    concatMap((accepted) => detectCommit(session, commit).then(() => accepted)),
    concatMap((accepted) => acknowledge(session, commit, accepted)),
  );

/** Stores a batch's files under pending ledger entries, and divides them into commits. */
async function stageBatch(session: WriteSession, batch: Batch): Promise<Commit[]> {
  session.isLive = batch.isLive;
  const allFiles: StagedFile[] = [];
  if ('arrivals' in batch) return [{ batch, isFirst: true, files: [], allFiles }];
  let stations = 0;
  for await (const file of batch.files) {
    const staged = await stage(session, file, stations);
    allFiles.push(staged);
    stations += staged.contributions.length;
  }
  if (allFiles.length + batch.otherEntries.length === 0 && !batch.onCommit) return [];

  const size = batch.throttle?.maxFiles ?? Number.POSITIVE_INFINITY;
  const commits: Commit[] = [];
  for (let from = 0; from === 0 || from < allFiles.length; from += size)
    commits.push({ batch, isFirst: from === 0, files: allFiles.slice(from, from + size), allFiles });
  return commits;
}

/** Makes counts visible and marks their stations dirty, in one transaction with their cut-offs. */
async function acceptCommit(session: WriteSession, { batch, isFirst, files, allFiles }: Commit) {
  const { store } = session;
  if ('arrivals' in batch) {
    // A stream can deliver again whatever a power cut takes back, so this does not wait for the disk.
    const counts = store.stage(() => {
      batch.onCommit?.();
      return ingestArrivals(session, batch.arrivals);
    });
    await session.pause();
    return { counts, newStations: [] };
  }
  if (!isFirst) await batch.throttle?.wait();
  return store.write(() => {
    if (isFirst) batch.onCommit?.();
    const newStations = isFirst ? placeCutoffs(session, allFiles, batch) : [];
    accept(session, files, allFiles[0]?.id);
    return { counts: 0, newStations };
  });
}

async function detectCommit(session: WriteSession, { batch, files }: Commit): Promise<void> {
  if ('files' in batch)
    for await (const { stations, until } of batch.watermarks ?? []) detectUntil(session, stations, until);
  const keys = files.flatMap(({ contributions }) => contributions.map(({ key }) => key));
  await detectAndPublish(session, keys);
}

async function acknowledge({ store }: WriteSession, commit: Commit, accepted: Accepted): Promise<Outcome> {
  const { batch, isFirst, files } = commit;
  if ('arrivals' in batch) {
    await batch.ack?.(accepted.counts);
    return outcomeOf(store, []);
  }
  const outcome = recordOutcome(store, files, isFirst ? batch.otherEntries : []);
  await batch.ack?.({ ...outcome, newStations: accepted.newStations });
  return outcome;
}
