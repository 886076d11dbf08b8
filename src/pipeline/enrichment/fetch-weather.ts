import type { Place } from '../../domain/station.js';
import { DAY, formatDate, type Minute, MS_PER_MINUTE } from '../../domain/time.js';
import { contextIn } from '../../enrichment/find-context.js';
import { type Area, areasOf, type Connection, daysReached, OpenMeteo, stepsFor } from '../../enrichment/open-meteo.js';
import { localZones } from '../../enrichment/times.js';
import { openMeteoTable } from '../../enrichment/weather/adapters.js';
import { readWeather } from '../../enrichment/weather/read-weather.js';
import type { WeatherSeries } from '../../enrichment/weather/series.js';
import { InputError } from '../../formats/errors.js';
import type { ReadStore } from '../../store/store.js';
import { Failure } from '../../util/errors.js';
import { counted } from '../../util/text.js';
import { detectAndPublish } from '../detect.js';
import { invalidate } from '../invalidation.js';
import type { WriteSession } from '../session.js';

interface FetchOptions extends Pick<Connection, 'server' | 'clock'> {
  /** For the stations that have none. */
  readonly place?: Place | undefined;
  readonly timezone?: string | undefined;
  /** No history before this is asked for. */
  readonly since?: Minute | undefined;
}

/** Each area has one ledger entry, which every fetch brings up to date. */
const pathOf = ({ lat, lon }: Area) => `open-meteo:${lat},${lon}`;
const sourceOf = ({ context }: ReadStore, area: Area) =>
  context.weatherSources().find(({ path }) => path === pathOf(area));

function storeSeries(session: WriteSession, area: Area, series: WeatherSeries, history?: readonly [Minute, Minute]) {
  const { context, files } = session.store;
  const before = context.weatherSources();
  const stored = sourceOf(session.store, area);
  const file = stored?.file ?? files.openForHandlers(session, pathOf(area), null);
  const id = stored?.id ?? context.addWeather(file, { ...series, name: 'Open-Meteo' }, new Map());
  const from = context.overlayWeather(id, series.days);
  if (history) context.recordWeatherHistory(id, ...history);
  if (!stored) files.accept(file, file);
  const { first, last } = sourceOf(session.store, area)!;
  files.recordHandled(file, {
    layout: 'open-meteo',
    held: 'fetched weather',
    first,
    last,
    lines: 0,
    rejected: 0,
    skipped: 0,
    warnings: [],
  });
  invalidate(session, { kind: 'weather', before, edited: { id, from } });
}

/** Gets the weather that the stations' places lack, and the forecast. Returns the paths under which it is listed. */
export async function fetchWeather(session: WriteSession, options: FetchOptions): Promise<string[]> {
  const { store, signal, logger } = session;
  const stations = store.stations
    .counted()
    .map((station) => ({ ...station, first: Math.max(station.first, options.since ?? station.first) }));
  const areas = areasOf(stations, options.place);
  if (stations.length === 0) throw new Failure('there are no stations to fetch the weather for; add counts first');
  if (areas.length === 0)
    throw new Failure('no station has a latitude and longitude; give theirs, as in --place 47.65,-122.35');
  const placeless = options.place ? 0 : stations.filter(({ lat }) => lat === null).length;
  if (placeless > 0)
    logger.note(`nothing is fetched for ${counted(placeless, 'station')} with no place; --place gives one`);

  const service = new OpenMeteo({ ...options, signal, note: logger.note });
  const steps = areas.flatMap((area) => {
    const { historyFrom: from = null, historyUntil: until = null } = sourceOf(store, area) ?? {};
    const stored = from === null || until === null ? undefined : { from, until };
    return stepsFor(area, stored, Date.now() / MS_PER_MINUTE).map((step) => ({ area, step }));
  });
  try {
    for (const [done, { area, step }] of steps.entries()) {
      logger.progress('fetching weather', done / steps.length);
      const response = await service.get(step);
      const history =
        step.history && ([step.history[0], step.history[0] + (daysReached(response) ?? step.days) * DAY] as const);
      if (history && history[1] < step.history![1])
        logger.note(`the archive has nothing yet for ${pathOf(area)} from ${formatDate(history[1])}`);
      if (history && history[0] === history[1]) continue;
      const table = contextIn(openMeteoTable(response), {}, true)!;
      const { series, rejects } = await readWeather(table, { place: area }, localZones(store, options.timezone));
      if (rejects[0])
        logger.note(`${counted(rejects.length, 'reading')} for ${pathOf(area)} left out: ${rejects[0].reason}`);
      store.write(() => storeSeries(session, area, series[0]!, history));
    }
  } catch (error) {
    throw error instanceof InputError ? new Failure(`Open-Meteo's answer cannot be used: ${error.message}`) : error;
  } finally {
    if (!signal.aborted) await detectAndPublish(session);
  }
  return areas.map(pathOf);
}
