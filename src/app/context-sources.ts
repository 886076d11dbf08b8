import { DAY, HOUR } from '../domain/time.js';
import type { ContextSource } from '../render/lists.js';
import type { ReadStore } from '../store/store.js';

export function contextSources(store: Pick<ReadStore, 'context' | 'stations'>): ContextSource[] {
  const all = store.context.weatherSources();
  const served = store.stations.counted().flatMap((station) => {
    const sources = store.context.weatherSourcesFor(station, all);
    return sources.filter(({ first, last }) => first <= station.last && last + DAY > station.first);
  });
  const sources: ContextSource[] = [
    ...all.map((source) => ({
      ...source,
      kind: source.minutes === HOUR ? ('hourly weather' as const) : ('daily weather' as const),
      stations: served.filter((other) => other === source).length,
    })),
    ...store.context.roadEventSources().map((source) => ({ ...source, kind: 'road events' as const })),
  ];
  return sources.sort((a, b) => a.file - b.file);
}
