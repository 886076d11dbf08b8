import { rmSync } from 'node:fs';
import type { LimitFunction } from 'p-limit';
import { withSession } from '../../app/session.js';
import type { WriteSession } from '../../pipeline/session.js';
import { explainStoreError, StateFault } from '../../store/state-errors.js';
import { Store } from '../../store/store.js';
import { Failure } from '../../util/errors.js';
import { Reader, TrimmedError } from '../nats/reader.js';
import { applyPolicy } from '../policy.js';
import { detectAndSend, ingestMessages, positionOf } from './batch.js';
import type { Job, JobContext } from './job.js';
import { Snapshots } from './snapshots.js';

/** A snapshot is saved after this much work, which is what a takeover must do again. */
const SNAPSHOT_AFTER_WORK_MS = 500;
/** Or after this long, so that a quiet stream is trimmed too. */
const MAX_SNAPSHOT_AGE_MS = 10 * 60 * 1000;
/** But a large state waits for more work, so that copying it stays a small part of the whole. */
const WORK_MS_PER_BYTE = 250 / 2 ** 20;

const SILENT = { note() {}, progress() {} };

interface PartitionOptions {
  readonly partition: number;
  readonly folder: string;
  readonly limit: LimitFunction;
}

/** The state in a folder, unless it is damaged or the stream no longer reaches back to it. */
function openExisting(folder: string, min: number): Store | undefined {
  let store: Store | undefined;
  try {
    store = Store.open(folder);
    store.checkIntegrity('quick');
    if (positionOf(store).sequence >= min) return store;
  } catch (error) {
    const fault = explainStoreError(error, folder);
    if (!(fault instanceof StateFault) || fault.mayPass) throw fault;
  }
  store?.close();
  rmSync(folder, { recursive: true, force: true });
  return undefined;
}

async function openState(signal: AbortSignal, snapshots: Snapshots, folder: string) {
  for (;;) {
    const snapshot = await snapshots.latest(signal);
    const saved = snapshot?.sequence ?? 0;
    const store = openExisting(folder, saved);
    if (store) return { store, saved };
    if (!snapshot || (await snapshots.restore(signal, snapshot, folder))) return { store: Store.open(folder), saved };
  }
}

async function processPartition(
  session: WriteSession,
  context: JobContext,
  { partition, limit }: PartitionOptions,
  snapshots: Snapshots,
  saved: number,
) {
  const { cluster, progress, signal, handover } = context;
  const { store } = session;
  const topic = cluster.partitions[partition]!;
  store.stage(() => store.cluster.openEntry(session, topic.subject));
  let { sequence } = positionOf(store);
  let last = { sequence: saved, at: performance.now(), bytes: 0, workMs: 0 };
  const reader = new Reader(cluster.link, signal, topic, sequence);
  try {
    for (let isDone = false; !isDone; ) {
      progress.sequence = Math.max(progress.sequence, sequence);
      const messages = handover.aborted ? [] : await reader.read(cluster.link.maxBytes / 2);
      if (messages.length > 0) {
        const policy = await cluster.policy(signal);
        await limit(async () => {
          signal.throwIfAborted();
          const began = performance.now();
          applyPolicy(session, policy);
          await detectAndSend(session, cluster);
          const { counts, rest: unread } = await ingestMessages(session, context, partition, messages);
          reader.unread(unread);

          ({ sequence } = positionOf(store));
          progress.done += counts;
          progress.sequence = Math.max(progress.sequence, sequence);
          last.workMs += performance.now() - began;
        });
      } else await reader.wait(handover);
      isDone = handover.aborted;
      const isSnapshotTime = last.workMs > Math.max(SNAPSHOT_AFTER_WORK_MS, WORK_MS_PER_BYTE * last.bytes);
      if (
        sequence === last.sequence ||
        !(isDone || isSnapshotTime || performance.now() - last.at > MAX_SNAPSHOT_AGE_MS)
      )
        continue;
      const bytes = await snapshots.save(signal, store, sequence);
      last = { sequence, at: performance.now(), bytes, workMs: 0 };
    }
  } finally {
    reader.close();
  }
}

/** Runs the pipeline on one partition, in a state of its own. */
export const partitionJob =
  (options: PartitionOptions): Job =>
  async (context) => {
    const { cluster, signal } = context;
    const snapshots = new Snapshots(cluster, options.partition);
    const detectWith = (session: WriteSession) => detectAndSend(session, cluster);
    const sessionOptions = { command: 'cluster', settings: {}, signal, logger: SILENT, detectWith };
    let opened: Awaited<ReturnType<typeof openState>> | undefined;
    try {
      opened = await openState(signal, snapshots, options.folder);
      const { store, saved } = opened;
      await withSession(store, sessionOptions, (session) =>
        processPartition(session, context, options, snapshots, saved),
      );
    } catch (error) {
      if (!(error instanceof TrimmedError && opened)) throw explainStoreError(error, options.folder);
      // A worker that took its place has gone further. Failing that, someone else has trimmed the stream.
      if (((await snapshots.latest(signal))?.sequence ?? 0) > positionOf(opened.store).sequence) throw error;
      throw new Failure(
        `${error.message}, which no snapshot holds. Only workers may trim it; restore the servers' storage`,
      );
    } finally {
      opened?.store.close();
    }
  };
