import { DUSK, type Minute } from '../../domain/time.js';
import type { WeatherSource } from '../../store/weather.js';
import type { Run } from '../session.js';

/**
 * Has each station judged again whose sources of weather are no longer those of `before`, or include one that was
 * `edited` from some day on. Call it inside a transaction.
 */
export function weatherChanged(
  run: Run,
  before: readonly WeatherSource[],
  edited?: { id: number; from: Minute },
): void {
  const { stations, weather } = run.store;
  const after = weather.sources();
  if (before.length + after.length === 0) return;
  for (const station of stations.counted()) {
    const [had, has] = [weather.sourcesFor(station, before), weather.sourcesFor(station, after)];
    const isKept = ({ id }: WeatherSource) => [had, has].every((some) => some.some((source) => source.id === id));
    const changeIn = (own: WeatherSource) => (!isKept(own) ? own.first : own.id === edited?.id ? edited.from : DUSK);
    const since = [...had, ...has].reduce((least, own) => Math.min(least, changeIn(own)), DUSK);
    if (since <= station.last) stations.markDue(station.key, Math.max(since, station.first), run.id);
  }
}

/** Takes out the weather and road events of some ledger entries, in favour of one that has just been accepted if any has. */
export function replaceContext(run: Run, entries: readonly number[], accepted?: number): void {
  const { weather, roadEvents } = run.store;
  const before = weather.sources().filter(({ file }) => file !== accepted);
  weather.drop(entries);
  roadEvents.drop(entries);
  weatherChanged(run, before);
}
