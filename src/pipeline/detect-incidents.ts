// Brings up to date the stations whose incidents are out of date, and commits what is found.

import { setImmediate } from 'node:timers/promises';
import { dayStart, MAX_TIME, type Minute } from '../domain/time.js';
import { type DirtyIncidents, NETWORK_KEY } from '../store/incident-work.js';
import type { Store } from '../store/store.js';
import { staleBefore } from './cross-station.js';
import { type Detection, detectEach } from './find-incidents.js';
import { networkReader, updateNetwork } from './network.js';
import { slices, type WriteSession } from './session.js';

function storeIncidents(store: Store, { station, dirty, result }: Detection, until: Minute, closeBefore: () => Minute) {
  if (!result) return [];
  const { key } = station;
  const { from, feed, checkpoints } = result;
  const incidents = result.incidents.map((incident) =>
    incident.isOpen && incident.end < closeBefore() ? { ...incident, isOpen: false } : incident,
  );
  // What a station has learned of the weather changes only from day to day, as its checkpoints do.
  if (checkpoints) {
    store.incidentWork.putCheckpoints(key, checkpoints.after, checkpoints.all);
    store.context.setWeatherEffects(key, result.weatherEffects);
  }
  store.incidentWork.monitors.set(key, result.live);
  if (feed) store.feeds.update(key, feed, dirty.liveFrom < MAX_TIME ? Date.now() : null);
  else store.feeds.remove(key);
  // The detectors know nothing of a silence after the last count, so one that is open there stays.
  return store.incidents
    .replace(station, incidents, from, until, feed?.until)
    .map((change) => ({ change, isLive: change.end >= dirty.liveFrom }));
}

/**
 * Stores incidents and queues their changes. Returns the stations that another writer changed after they were read. It
 * does not wait for the disk, since the write that tells of the changes does.
 */
function commit(store: Store, detections: readonly Detection[], until: Minute): number[] {
  const { incidentWork } = store;
  const keysOf = (some: readonly Detection[]) => some.map(({ station }) => station.key);
  return store.stage(() => {
    const marks = new Set(incidentWork.dirtyAmong(keysOf(detections)).map(({ id }) => id));
    const current = detections.filter(({ dirty }) => marks.has(dirty.id));
    incidentWork.markClean(keysOf(current.filter(({ station }) => until > station.last)), null);
    if (until < MAX_TIME)
      incidentWork.markClean(keysOf(current.filter(({ station }) => until <= station.last)), dayStart(until));
    let closeBefore: Minute | undefined;
    const changes = current.flatMap((detection) =>
      storeIncidents(store, detection, until, () => (closeBefore ??= staleBefore(store, until))),
    );
    if (until < MAX_TIME) changes.sort((a, b) => a.change.end - b.change.end);
    for (const { change, isLive } of changes) store.events.publishIncidents([change], isLive);
    store.context.saveHolidays();
    return keysOf(detections.filter(({ dirty }) => !marks.has(dirty.id)));
  });
}

/**
 * Brings the common factor up to date, and then up to a time the incidents of the stations that `dirtyKeys` gives. After
 * each transaction it yields the share of those that is done.
 */
export function* updateIncidents(
  store: Store,
  session: string,
  dirtyKeys: () => readonly number[],
  until = MAX_TIME,
): Generator<number> {
  for (const _ of updateNetwork(store, session)) yield 0;
  for (let keys = dirtyKeys(); keys.length > 0; ) {
    const marks = store.incidentWork.dirtyAmong(keys).filter(({ since }) => since < until);
    const stale: number[] = [];
    let done = 0;
    for (const slice of slices(store, detectEach(store, marks, until, networkReader(store)))) {
      stale.push(...commit(store, slice, until));
      done += slice.length;
      yield done / marks.length;
    }
    keys = stale;
  }
}

const PROGRESS = 'looking for incidents';

/** Has the session's threads do the work, and joins in once `other` is done. What is left stays dirty. */
async function detectOnThreads(session: WriteSession, dirty: () => DirtyIncidents[], other: Promise<unknown>) {
  const { store, id, logger, threads, signal, backlog } = session;
  await threads.updateNetwork(id);
  if (store.incidentWork.dirty(NETWORK_KEY)) return;
  const marks = dirty();
  const networkOn = networkReader(store);
  const here = (some: readonly DirtyIncidents[]) => store.read(() => [...detectEach(store, some, MAX_TIME, networkOn)]);
  let [done, isAlone] = [0, false];
  other.then(
    () => (isAlone = true),
    () => {},
  );
  for await (const detections of threads.detect(marks, here, other)) {
    signal.throwIfAborted();
    commit(store, detections, MAX_TIME);
    if (isAlone && backlog?.isFileWaiting()) return;
    done += detections.length;
    if (isAlone && done < marks.length) logger.progress(PROGRESS, done / marks.length);
  }
}

/**
 * The same for all of a session's stations, and `also`, which another session may have taken over. `first` is more
 * urgent work for this thread. Where there is much to do, other threads begin meanwhile. Returns false if some is left to
 * the session's backlog.
 */
export async function detectDirtyIncidents(
  session: WriteSession,
  also: readonly number[] = [],
  first = async () => {},
): Promise<boolean> {
  const { store, id, logger, threads, backlog } = session;
  const dirtyKeys = () => [...new Set([...store.incidentWork.dirtyOf(id), ...also])];
  try {
    // A watcher has started them if its own batch is large. It does not keep a small one waiting for them.
    if ((!backlog || threads.areStarted) && threads.areWorthStarting(id)) {
      threads.start();
      const other = setImmediate().then(first);
      const both = [other, detectOnThreads(session, () => store.incidentWork.dirtyAmong(dirtyKeys()), other)];
      await Promise.allSettled(both);
      await Promise.all(both);
    } else await first();
  } finally {
    await threads.end();
  }
  if (backlog?.postpone()) return false;
  for (const share of updateIncidents(store, id, dirtyKeys)) {
    if (share < 1) logger.progress(PROGRESS, share);
    await session.pause();
    // A change of today's factor takes over every counting station's mark, however far back another writer had set it.
    if (backlog?.postpone()) return false;
  }
  return true;
}
