import { MAX_TIME, type Minute } from '../../domain/time.js';
import type { WeatherSource } from '../../store/weather.js';
import type { WriteSession } from '../session.js';

/**
 * Has each station judged again whose sources of weather are no longer those of `before`, or include one that was
 * `edited` from some day on. Call it inside a transaction.
 */
export function weatherChanged(
  session: WriteSession,
  before: readonly WeatherSource[],
  edited?: { id: number; from: Minute },
): void {
  const { stations, weather } = session.store;
  const after = weather.sources();
  if (before.length + after.length === 0) return;
  for (const station of stations.counted()) {
    const [had, has] = [weather.sourcesFor(station, before), weather.sourcesFor(station, after)];
    const isKept = ({ id }: WeatherSource) => [had, has].every((some) => some.some((source) => source.id === id));
    const changeIn = (own: WeatherSource) =>
      !isKept(own) ? own.first : own.id === edited?.id ? edited.from : MAX_TIME;
    const since = [...had, ...has].reduce((min, own) => Math.min(min, changeIn(own)), MAX_TIME);
    if (since <= station.last) stations.markDirty(station.key, Math.max(since, station.first), session.id);
  }
}

/** Takes out the weather and road events of some ledger entries, in favour of one that has just been accepted if any has. */
export function replaceContext(session: WriteSession, entries: readonly number[], accepted?: number): void {
  const { weather, roadEvents } = session.store;
  const before = weather.sources().filter(({ file }) => file !== accepted);
  weather.drop(entries);
  roadEvents.drop(entries);
  weatherChanged(session, before);
}
