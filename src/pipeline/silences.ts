import { MAX_TIME, MIN_TIME } from '../domain/time.js';
import type { Feed } from '../store/feeds.js';
import type { Store } from '../store/store.js';
import { silences, timeAt } from './cross-station/silence.js';

// The survey only opens and lengthens the silence after a station's last count. These take one back.

/** The stations whose silence reaches past every other's counts and past the clock, so that nothing can have shown it. */
export function baselessSilences(store: Store): Feed[] {
  const feeds = store.feeds.endingBefore(MAX_TIME);
  const counted = feeds.reduce((latest, { until }) => Math.max(latest, until), store.stations.latest() ?? MIN_TIME);
  const { timezone } = store.settings.get();
  return feeds.filter((feed) => (feed.silentUntil ?? MIN_TIME) > Math.max(counted, timeAt(feed, Date.now(), timezone)));
}

/** Cuts these stations' open silences back to what the others' counts show, or withdraws them. Call it in a transaction. */
export function redoSilences(store: Store, feeds: readonly Feed[]): void {
  const { incidentChanges, incidentEvents } = store;
  const afresh = feeds.map((feed) => ({ ...feed, silentUntil: null }));
  const shown = new Map(silences(store, afresh).map(({ feed, incident }) => [feed.key, incident]));
  for (const { key, station, until } of feeds) {
    const [owner, incident] = [{ key, id: station }, shown.get(key)];
    const changes = incident ? incidentChanges.put(owner, incident) : incidentChanges.withdrawSilence(owner, until);
    incidentEvents.publish(changes, false);
  }
}
