import { rmSync } from 'node:fs';
import { withSession } from '../../app/session.js';
import type { WriteSession } from '../../pipeline/session.js';
import { explainStoreError, StateFault } from '../../store/state-errors.js';
import { Store } from '../../store/store.js';
import { Failure } from '../../util/errors.js';
import { Reader, Trimmed } from '../nats/reader.js';
import { adopt } from '../policy.js';
import { judgeAndPublish, placeOf, takeMessages } from './batch.js';
import type { Job, Shift } from './job.js';
import { Snapshots } from './snapshots.js';
import type { InTurn } from './turns.js';

/** A snapshot is due after so much work, which is what a takeover must do again. */
const REDONE_MS = 500;
/** Or after so long, so that a quiet stream is trimmed too. */
const OLDEST_SNAPSHOT_MS = 10 * 60 * 1000;
/** But a large state waits for more work, so that copying it stays a small part of the whole. */
const WORK_MS_PER_BYTE = 250 / 2 ** 20;

const SILENT = { note() {}, progress() {} };

interface Setting {
  readonly partition: number;
  readonly folder: string;
  readonly inTurn: InTurn;
}

/** The state that lies here already, unless it is damaged or the stream no longer reaches back to it. */
function usable(folder: string, min: number): Store | undefined {
  let store: Store | undefined;
  try {
    store = Store.open(folder);
    store.checkSoundness('quick');
    if (placeOf(store).sequence >= min) return store;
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
    const store = usable(folder, saved);
    if (store) return { store, saved };
    if (!snapshot || (await snapshots.restore(signal, snapshot, folder))) return { store: Store.open(folder), saved };
  }
}

async function follow(
  session: WriteSession,
  shift: Shift,
  { partition, inTurn }: Setting,
  snapshots: Snapshots,
  saved: number,
) {
  const { cluster, progress, signal, handover } = shift;
  const { store } = session;
  const channel = cluster.partitions[partition]!;
  store.stage(() => store.cluster.openEntry(session, channel.subject));
  let { sequence } = placeOf(store);
  let last = { sequence: saved, at: performance.now(), bytes: 0, workMs: 0 };
  const reader = new Reader(cluster.link, signal, channel, sequence);
  try {
    for (let isOver = false; !isOver; ) {
      progress.sequence = Math.max(progress.sequence, sequence);
      const messages = handover.aborted ? [] : await reader.read(cluster.link.mostBytes / 2);
      if (messages.length > 0) {
        const policy = await cluster.policy(signal);
        await inTurn(async () => {
          signal.throwIfAborted();
          const began = performance.now();
          adopt(session, policy);
          await judgeAndPublish(session, cluster);
          const { counts, rest } = await takeMessages(session, shift, partition, messages);
          reader.unread(rest);
          await session.pause();
          await judgeAndPublish(session, cluster);
          ({ sequence } = placeOf(store));
          progress.done += counts;
          progress.sequence = Math.max(progress.sequence, sequence);
          last.workMs += performance.now() - began;
        });
      } else await reader.rest(handover);
      isOver = handover.aborted;
      const isDue = last.workMs > Math.max(REDONE_MS, WORK_MS_PER_BYTE * last.bytes);
      if (sequence === last.sequence || !(isOver || isDue || performance.now() - last.at > OLDEST_SNAPSHOT_MS))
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
  (setting: Setting): Job =>
  async (shift) => {
    const { cluster, signal } = shift;
    const snapshots = new Snapshots(cluster, setting.partition);
    const settling = (session: WriteSession) => judgeAndPublish(session, cluster);
    const options = { command: 'cluster', settings: {}, signal, logger: SILENT, settling };
    let opened: Awaited<ReturnType<typeof openState>> | undefined;
    try {
      opened = await openState(signal, snapshots, setting.folder);
      const { store, saved } = opened;
      await withSession(store, options, (session) => follow(session, shift, setting, snapshots, saved));
    } catch (error) {
      if (!(error instanceof Trimmed && opened)) throw explainStoreError(error, setting.folder);
      // A worker that took its place has gone further. Failing that, someone else has trimmed the stream.
      if (((await snapshots.latest(signal))?.sequence ?? 0) > placeOf(opened.store).sequence) throw error;
      throw new Failure(
        `${error.message}, which no snapshot holds. Only workers may trim it; restore the servers' storage`,
      );
    } finally {
      opened?.store.close();
    }
  };
