import { basename, resolve, sep } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { DAY, MAX_TIME, MIN_TIME, type Minute } from '../domain/time.js';
import { recomputeSilences, unsupportedSilences } from '../pipeline/cross-station.js';
import { detectAndPublish } from '../pipeline/detect.js';
import { detectDirtyIncidents } from '../pipeline/detect-incidents.js';
import { invalidate } from '../pipeline/invalidation.js';
import type { WriteSession } from '../pipeline/session.js';
import { undo } from '../pipeline/withdraw.js';
import type { FileEntry } from '../store/files/types.js';
import type { ReadStore, Store } from '../store/store.js';
import { Failure } from '../util/errors.js';
import { firstFew } from '../util/text.js';

/** A station is a feed once it has counted for more than two weeks. */
const FEED_AFTER = 15 * DAY;

/**
 * The latest file that was ingested from a path. The end of the path will do, since the file itself may be gone. Digits
 * that are no file's name are an entry's number.
 */
function findEntry(store: ReadStore, given: string | number): FileEntry {
  const all = store.files.list();
  if (typeof given === 'string') {
    const exact = all.filter(({ path }) => path === resolve(given) || path === given);
    const ending = exact.length > 0 ? exact : all.filter(({ path }) => path.endsWith(sep + given));
    const paths = [...new Set(ending.map(({ path }) => path))];
    if (paths.length > 1) throw new Failure(`${given} could be ${firstFew(paths)}; give the whole path`);
    const latest = ending.findLast(({ status }) => status === 'accepted') ?? ending.at(-1);
    if (latest) return latest;
    if (!/^\d+$/.test(given))
      throw new Failure(
        `${given}: no file called ${basename(given)} has been taken from there. To see which have: files`,
      );
  }
  const numbered = all.find(({ id }) => id === Number(given));
  if (!numbered) throw new Failure(`no file has the id ${given}. To see which have one: files`);
  return numbered;
}

function checkForgettable({ cluster }: ReadStore, { id, path, status, reason }: FileEntry): void {
  if (id === cluster.entry())
    throw new Failure(`${path}: what a cluster has taken cannot be forgotten. Publish the right volumes over it`);
  if (status === 'forgotten') throw new Failure(`${path}: it has been forgotten already`);
  if (status === 'duplicate')
    throw new Failure(
      `${path}: it added nothing, having ${reason}. Only that one has counts to forget, if it has not been`,
    );
}

/** Recomputes, from the files that are left, how often these stations deliver and when they last did. */
function rebuildFeeds(store: Store, keys: ReadonlySet<number>): void {
  const { stations, files, feeds } = store;
  const byKey = new Map(feeds.endingBefore(MAX_TIME).flatMap((feed) => (keys.has(feed.key) ? [[feed.key, feed]] : [])));
  const reached = new Map<number, Minute>();
  for (const { station, last, isLive, seenAt } of files.deliveries([...byKey.keys()])) {
    const feed = byKey.get(station)!;
    const until = Math.min(last + feed.minutes, feed.until);
    const feedFrom = Math.max(feed.since + FEED_AFTER, (stations.rangeOf(station).cutoff ?? MIN_TIME) + 1);
    if (until <= (reached.get(station) ?? MIN_TIME) || until < Math.min(feedFrom, feed.until)) continue;
    if (!reached.has(station)) feeds.remove(station);
    reached.set(station, until);
    feeds.update(station, { ...feed, until }, isLive ? seenAt : null);
  }
  for (const [key, feed] of byKey) feeds.update(key, feed, null);
}

/** Undoes one entry of the ledger, given by its path or its number, as if that file had never come. */
export async function forget(session: WriteSession, given: string | number, reason?: string) {
  const { store } = session;
  const { file, keys, lastEvent, median, stillHeldBy, holidays } = store.write(() => {
    const file = findEntry(store, given);
    checkForgettable(store, file);
    const before = {
      lastEvent: store.events.anomalies.lastId(),
      median: store.feeds.median(),
      stillHeldBy: (file.held === null && store.files.earlierReading(file.id)?.id) || null,
      holidays: store.settings.get().holidays,
    };
    const latest = store.stations.latest();
    // Nothing of a refused file is stored but its refusal.
    if (file.status === 'refused') store.files.remove(file.id);
    const keys = undo(session, store.files.partsOf(file.id), reason);
    if (store.stations.latest() !== latest) invalidate(session, { kind: 'latestCount' });
    return { ...before, file, keys };
  });
  await detectDirtyIncidents(session);
  store.write(() => {
    const touched = new Set(keys);
    rebuildFeeds(store, touched);
    const hasMoved = !isDeepStrictEqual(median, store.feeds.median());
    // A silence that reaches further than the other stations had counted was shown by a watcher's clock.
    const byOthers = store.feeds
      .endingBefore(MAX_TIME)
      .filter(
        ({ key, silentUntil }) =>
          (hasMoved || touched.has(key)) && (silentUntil ?? MAX_TIME) <= (median?.until ?? MIN_TIME),
      );
    recomputeSilences(store, byOthers);
    recomputeSilences(store, unsupportedSilences(store));
  });
  await detectAndPublish(session);
  return {
    file,

    /** How many stations it had counts at, and how many of those had no others and are gone. */
    stations: keys.length,
    stationsGone: keys.filter((key) => store.stations.rangeOf(key).last === null).length,
    ...store.events.countAnomaliesAfter(lastEvent),
    /** The entry that ingested the same bytes from the same path before, and whose counts stay. */
    stillHeldBy,
    /** The region whose holidays it had switched on, if they are off now. */
    holidaysOff: store.settings.get().holidays === null ? holidays : null,
  };
}
