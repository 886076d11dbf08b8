import { silence } from '../../../detectors/missing.js';
import { minSilence } from '../../domain/strays.js';
import { DAY, HOUR, MAX_TIME, MIN_TIME, type Minute, MS_PER_MINUTE } from '../../domain/time.js';
import { Zone } from '../../domain/time-zone.js';
import type { Feed } from '../../store/feeds.js';
import type { Store } from '../../store/store.js';

/** A watcher's view of the time. */
export interface LiveClock {
  /** Milliseconds of real time. */
  readonly now: number;
  /** The minutes for which a station may send nothing, if the user has said. */
  readonly patience?: number | undefined;
}

/** Counts older than this are an archive, and the time of day says nothing of them. */
const RECENT = 28 * DAY;
/** No clock on Earth is further behind UTC. */
const LATEST_ZONE = -12 * HOUR;

/** What the time is at a station, going by when it was last heard, or failing that by the calendar. */
export function timeAt({ until, stride, heardAt }: Feed, now: number, timezone: string | null): Minute {
  const byDelivery = heardAt === null ? MIN_TIME : until + Math.floor((now - heardAt) / MS_PER_MINUTE);
  // Its deliveries have shown how far behind the clock they run.
  if (heardAt !== null && stride !== null) return byDelivery;
  const utc = Math.floor(now / MS_PER_MINUTE);
  const local = utc + (timezone === null ? LATEST_ZONE : Zone.named(timezone).offsetAt(utc));
  return local - until < RECENT ? Math.max(local, byDelivery) : byDelivery;
}

/** The silences that the other stations or a watcher's clock show at some feeds, beyond what is stored. */
export function silences(store: Store, among?: readonly Feed[], clock?: LiveClock) {
  const median = store.feeds.median();
  if (!median) return [];
  const { timezone } = store.settings.get();
  return (among ?? store.feeds.endingBefore(clock ? MAX_TIME : median.until)).flatMap((feed) => {
    const { until, minutes, stride, silentUntil } = feed;
    // A station that began later says nothing of one whose long count simply ended.
    const byOthers = median.since < until ? median.until : MIN_TIME;
    const length = Math.max(byOthers, clock ? timeAt(feed, clock.now, timezone) : MIN_TIME) - until;
    const min = minSilence(minutes);
    const allowed = Math.max(min, clock?.patience ?? min + (stride ?? DAY));
    const whole = until + Math.floor(length / minutes) * minutes;
    return length >= allowed && whole > (silentUntil ?? MIN_TIME)
      ? { feed, incident: silence(until, whole, minutes) }
      : [];
  });
}

/** Opens or lengthens a `missing` at each continuous station that the others, or a watcher's clock, have left behind. */
export function noticeSilences(store: Store, isLive: boolean, clock?: LiveClock): void {
  if (silences(store, undefined, clock).length === 0) return;
  store.write(() => {
    const changes = silences(store, undefined, clock).flatMap(({ feed, incident }) =>
      store.incidentChanges.put({ key: feed.key, id: feed.station }, incident),
    );
    store.incidentEvents.publish(changes, isLive);
  });
}
