import { resolve } from 'node:path';
import type { Nearness } from '../domain/related.js';
import { DAY, HOUR } from '../domain/time.js';
import type { ContextHints } from '../enrichment/hints.js';
import { InputError } from '../formats/errors.js';
import { InputFile, STANDARD_INPUT } from '../formats/input-file.js';
import type { ReadConfig } from '../formats/read-config.js';
import { detectAndPublish } from '../pipeline/detect.js';
import { contextHandler } from '../pipeline/enrichment/handler.js';
import { handle } from '../pipeline/handlers.js';
import type { Outcome } from '../pipeline/outcome.js';
import { recordOutcome } from '../pipeline/outcome.js';
import { BatchReader } from '../pipeline/read.js';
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

const NEITHER =
  'it holds neither weather nor road events. Weather needs a time and a temperature, rain or snow, which --time-column, ' +
  '--temperature-column, --rain-column and --snow-column can name. Head a list of events start,end,lat,lon,description';

/** Ingests files as weather or road events. Each replaces any earlier reading of its bytes. */
export async function addContext(
  session: WriteSession,
  paths: readonly string[],
  readConfig: ReadConfig & ContextHints,
): Promise<Outcome> {
  const reader = new BatchReader(session, readConfig);
  for (const given of paths) {
    const path = given === STANDARD_INPUT ? given : resolve(given);
    try {
      const entry = await InputFile.use(path, (file) => handle([contextHandler(true)], { session, file, readConfig }));
      if (entry === undefined) throw new InputError(NEITHER);
      reader.others.push(entry);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      reader.refuse(path, error);
    }
  }
  await detectAndPublish(session);
  return recordOutcome(session.store, reader.others);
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
