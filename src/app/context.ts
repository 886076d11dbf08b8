import type { Nearness } from '../domain/related.js';
import { DAY, HOUR } from '../domain/time.js';
import type { WriteSession } from '../pipeline/session.js';
import type { ContextSource } from '../render/lists.js';
import type { ReadStore, Store } from '../store/store.js';
import type { FETCH_OPTIONS, SET_OPTIONS } from './options/context.js';
import type { Given } from './options/options.js';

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

/** Fetches the weather that the stations lack, and gives the sources that hold it. */
export async function fetchContext(
  session: WriteSession,
  options: Given<typeof FETCH_OPTIONS>,
): Promise<ContextSource[]> {
  const { fetchWeather } = await import('../pipeline/enrichment/fetch-weather.js');
  const paths = await fetchWeather(session, options);
  return contextSources(session.store).filter(({ path }) => paths.includes(path));
}

export function setNearness(
  store: Pick<Store, 'context' | 'write'>,
  { radius, window }: Given<typeof SET_OPTIONS>,
): Nearness {
  const { metres, minutes } = store.context.nearness();
  const nearness = { metres: radius ?? metres, minutes: window ?? minutes };
  store.write(() => store.context.setNearness(nearness));
  return nearness;
}
