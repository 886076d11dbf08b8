import { DAY, HOUR } from '../domain/time.js';
import type { ContextSource } from '../render/lists.js';
import type { Store } from '../store/store.js';

export function contextSources(store: Pick<Store, 'weather' | 'roadEvents' | 'stations'>): ContextSource[] {
  const all = store.weather.sources();
  const served = store.stations.counted().flatMap((station) => {
    const sources = store.weather.sourcesFor(station, all);
    return sources.filter(({ first, last }) => first <= station.last && last + DAY > station.first);
  });
  const sources: ContextSource[] = [
    ...all.map((source) => ({
      ...source,
      kind: source.minutes === HOUR ? ('hourly weather' as const) : ('daily weather' as const),
      stations: served.filter((other) => other === source).length,
    })),
    ...store.roadEvents.sources().map((source) => ({ ...source, kind: 'road events' as const })),
  ];
  return sources.sort((a, b) => a.file - b.file);
}
