import { areaEvents, DAY_BEGINS } from '../../detectors/incidents/area-events.js';
import { silence } from '../../detectors/missing.js';
import { minSilence } from '../domain/strays.js';
import { DAY, HOUR, MAX_TIME, MIN_TIME, type Minute, MS_PER_MINUTE } from '../domain/time.js';
import { Zone } from '../domain/time-zone.js';
import type { Feed } from '../store/feeds.js';
import type { ReadStore, Store } from '../store/store.js';
import { maxOf } from '../util/aggregate.js';
import type { WriteSession } from './session.js';
import { publish } from './sink.js';

/** A short count that ends in the middle of an incident would leave it open for good. */
const MAX_OPEN_AFTER_END = 7 * DAY;

/** An incident that ends before this is over, since other stations have counted on for a week. A stream says how far it is. */
export const staleBefore = ({ counts }: Pick<ReadStore, 'counts'>, until: Minute): Minute =>
  Math.min(counts.latest(), until) - MAX_OPEN_AFTER_END;

export function closeStaleIncidents(store: Store, isLive: boolean, until: Minute): void {
  const { events, incidents } = store;
  const staleIds = () => incidents.openBefore(staleBefore(store, until));
  if (incidents.openBefore(MAX_TIME).length === 0 || staleIds().length === 0) return;
  store.write(() => {
    const changes = staleIds().flatMap((id) => incidents.setStatus(id, 'closed'));
    events.publishIncidents(changes, isLive);
  });
}

/** A watcher's wall clock. */
interface LiveClock {
  /** Milliseconds of real time. */
  readonly now: number;
  /** The minutes for which a station may send nothing, if the user has said. */
  readonly patience?: number | undefined;
}

/** Counts older than this are an archive, and the time of day says nothing of them. */
const RECENT = 28 * DAY;
/** No clock on Earth is further behind UTC. */
const LATEST_ZONE = -12 * HOUR;

/** What the time is at a station, going by its last delivery, or failing that by the calendar. */
export function timeAt({ until, stride, heardAt }: Feed, now: number, timezone: string | null): Minute {
  const byDelivery = heardAt === null ? MIN_TIME : until + Math.floor((now - heardAt) / MS_PER_MINUTE);
  // Its deliveries have shown how far behind the clock they run.
  if (heardAt !== null && stride !== null) return byDelivery;
  const utc = Math.floor(now / MS_PER_MINUTE);
  const local = utc + (timezone === null ? LATEST_ZONE : Zone.named(timezone).offsetAt(utc));
  return local - until < RECENT ? Math.max(local, byDelivery) : byDelivery;
}

/** The minutes over which one delivery's files may be heard. Stations that fall due so close together are told together. */
const ONE_DELIVERY = 15;

/** The silences that the other stations or a watcher's clock show at some feeds, beyond what is stored. */
export function silences(store: ReadStore, among?: readonly Feed[], clock?: LiveClock) {
  const median = store.feeds.median();
  if (!median) return [];
  const { timezone } = store.settings.get();
  const all = (among ?? store.feeds.endingBefore(clock ? MAX_TIME : median.until)).map((feed) => {
    const { until, minutes, stride } = feed;
    // A station that began later says nothing of one whose long count simply ended.
    const byOthers = median.since < until ? median.until : MIN_TIME;
    const length = Math.max(byOthers, clock ? timeAt(feed, clock.now, timezone) : MIN_TIME) - until;
    const min = minSilence(minutes);
    return { feed, length, overdue: length - Math.max(min, clock?.patience ?? min + (stride ?? DAY)) };
  });
  const nearlyDue = new Set(
    all.filter(({ overdue }) => clock && overdue < 0 && overdue >= -ONE_DELIVERY).map(({ feed }) => feed.until),
  );
  return all.flatMap(({ feed, length, overdue }) => {
    const { until, minutes, silentUntil } = feed;
    const whole = until + Math.floor(length / minutes) * minutes;
    return overdue >= (nearlyDue.has(until) ? ONE_DELIVERY : 0) && whole > (silentUntil ?? MIN_TIME)
      ? { feed, incident: silence(until, whole, minutes) }
      : [];
  });
}

/** Opens or lengthens a `missing` at each continuous station that the others, or a watcher's clock, have left behind. */
export function detectSilences(store: Store, isLive: boolean, clock?: LiveClock): void {
  if (silences(store, undefined, clock).length === 0) return;
  store.write(() => {
    const changes = silences(store, undefined, clock).flatMap(({ feed, incident }) =>
      store.incidents.put({ key: feed.key, id: feed.station }, incident),
    );
    store.events.publishIncidents(changes, isLive);
  });
}

/** The stations whose silence reaches past every other's counts and past the clock, so that nothing can have shown it. */
export function unsupportedSilences(store: ReadStore): Feed[] {
  const feeds = store.feeds.endingBefore(MAX_TIME);
  const counted = maxOf([store.stations.latest() ?? MIN_TIME, ...feeds.map(({ until }) => until)]);
  const { timezone } = store.settings.get();
  return feeds.filter((feed) => (feed.silentUntil ?? MIN_TIME) > Math.max(counted, timeAt(feed, Date.now(), timezone)));
}

/** Shortens these stations' open silences to what the others' counts show, or withdraws them. Call it in a transaction. */
export function recomputeSilences(store: Store, feeds: readonly Feed[]): void {
  const { events, incidents } = store;
  const reset = feeds.map((feed) => ({ ...feed, silentUntil: null }));
  const current = new Map(silences(store, reset).map(({ feed, incident }) => [feed.key, incident]));
  for (const { key, station, until } of feeds) {
    const [owner, incident] = [{ key, id: station }, current.get(key)];
    const changes = incident ? incidents.put(owner, incident) : incidents.withdrawSilence(owner, until);
    events.publishIncidents(changes, false);
  }
}

/** These keep each transaction short. */
const [DAYS_AT_ONCE, CHANGES_AT_ONCE] = [8, 1000];

function linkDay({ incidents, events }: Store, day: Minute): void {
  const period = { since: day + DAY_BEGINS, until: day + DAY + DAY_BEGINS };
  const found = areaEvents(incidents.linkCandidates(period), () => incidents.sitesCountingOn(day));
  const changes = incidents.areaEvents.replace(found, period);
  if (changes.length > 0) events.publishIncidents(changes, incidents.isLiveIn(period));
}

/**
 * Finds the area-wide events of each day on which the incidents, or the sites that were counting, have changed. Only then
 * are the queued changes to incidents told, so that an event is told in place of its stations' own.
 */
export function linkAreaEvents(store: Store): void {
  const { incidents, events } = store;
  while (incidents.hasUnlinkedDays() || events.hasPendingIncidents()) {
    if (incidents.hasUnlinkedDays())
      store.stage(() => {
        for (const day of incidents.popUnlinkedDays(DAYS_AT_ONCE).sort((a, b) => a - b)) linkDay(store, day);
      });
    // Another writer may have committed since that was asked.
    else store.write(() => incidents.hasUnlinkedDays() || events.releaseIncidents(CHANGES_AT_ONCE));
  }
}

/** The checks that need all stations, and so follow the commit: silences, ends of short counts and area-wide events. */
export function checkAcrossStations(session: WriteSession, clock?: LiveClock, until = MAX_TIME): void {
  const { store, isLive } = session;
  closeStaleIncidents(store, isLive, until);
  detectSilences(store, isLive, clock);
  linkAreaEvents(store);
  publish(session);
}
