import { resolve } from 'node:path';
import type { Place } from '../../domain/station.js';
import { metresBetween, placeOf } from '../../domain/station.js';
import { searchStations } from '../../domain/station-search.js';
import { MAX_TIME, MIN_TIME } from '../../domain/time.js';
import { findContext } from '../../enrichment/find-context.js';
import type { ContextHints } from '../../enrichment/hints.js';
import { readEvents } from '../../enrichment/read-events.js';
import { localZones } from '../../enrichment/times.js';
import { readWeather } from '../../enrichment/weather/read-weather.js';
import { describeWeather } from '../../enrichment/weather/series.js';
import { InputError } from '../../formats/errors.js';
import { STANDARD_INPUT } from '../../formats/input-file.js';
import { mappingFor } from '../../formats/read-config.js';
import { WEATHER_METRES } from '../../store/context/repository.js';
import type { ReadStore } from '../../store/store.js';
import { counted, firstFew, quoted } from '../../util/text.js';
import type { HandlerInput, HandlerResult } from '../handlers.js';
import { replaceContext } from '../withdraw.js';

/** The events are kept, since their stations may yet be counted. */
function unknownNames(store: ReadStore, names: ReadonlySet<string>): string[] {
  const stations = names.size > 0 ? store.stations.counted() : [];
  const unknown = stations.length > 0 ? [...names].filter((name) => searchStations(stations, name).length === 0) : [];
  return unknown.length === 0
    ? []
    : [`no station matches ${firstFew(unknown.map(quoted))}, so the events there explain nothing yet; check the names`];
}

/** A few stations with wrong coordinates do not make a network wide. */
const MAX_FAR_SHARE = 0.05;

/** Weather with no place is for every station, which it cannot be where they lie far apart. */
function refuseIfFarApart(store: ReadStore): void {
  const places = store.stations.counted().flatMap((station) => placeOf(station) ?? []);
  const median = (axis: keyof Place) => Float64Array.from(places, (place) => place[axis]).sort()[places.length >> 1]!;
  const middle = { lon: median('lon'), lat: median('lat') };
  if (places.filter((place) => metresBetween(middle, place) > WEATHER_METRES).length > MAX_FAR_SHARE * places.length)
    throw new InputError(
      `it does not say where its weather was, and stations lie over ${WEATHER_METRES / 1000} km from the network's middle; ` +
        'give its place, as in --place 47.45,-122.31',
    );
}

/** Reads a file's weather or road events into its pending entry. A file that has grown is read whole. */
export async function loadContext(offer: HandlerInput, isExplicit: boolean): Promise<HandlerResult | undefined> {
  const { session, file, readConfig, entry } = offer;
  const { store } = session;
  const hints: ContextHints = {
    ...(await mappingFor(readConfig, file.path === STANDARD_INPUT ? file.path : resolve(file.path))).hints,
    // A flag beats a mapping.
    ...(isExplicit && Object.fromEntries(Object.entries(readConfig).filter(([, value]) => value !== undefined))),
  };
  const found = await findContext(file.content, hints, isExplicit);
  if (!found) return undefined;
  session.trackProgress(file);

  const zoneAt = localZones(store, hints.timezone, offer.arriving);
  const total = { events: 0, lines: 0, skipped: 0, first: MAX_TIME, last: MIN_TIME };
  const [contents, layouts]: [string[], Set<string>] = [[], new Set()];
  const [rejects, warnings]: [HandlerResult['rejects'][], string[]] = [[], [...found.skippedParts]];
  for (const table of found.tables) {
    const result =
      table.kind === 'weather'
        ? await readWeather(table, hints, zoneAt)
        : await readEvents(table, hints, zoneAt, (events) =>
            store.stage(() => store.context.addRoadEvents(entry, events)),
          );
    if ('series' in result) {
      if (result.series.some(({ lat }) => lat === null)) refuseIfFarApart(store);
      for (const series of result.series) store.stage(() => store.context.addWeather(entry, series, series.days));
      contents.push(describeWeather(result.series));
    } else {
      total.events += result.events;
      warnings.push(...unknownNames(store, result.names));
    }
    layouts.add(table.layout);
    rejects.push(result.rejects);
    warnings.push(...result.warnings);
    total.lines += result.lines;
    total.skipped += table.mayHoldCounts ? result.lines : 0;
    total.first = Math.min(total.first, result.first);
    total.last = Math.max(total.last, result.last);
  }
  if (total.events > 0) contents.push(counted(total.events, 'road event'));

  return {
    layout: [...layouts].join(', '),
    held: contents.join(', '),
    rejects: rejects.flat(),
    warnings,
    lines: total.lines,
    skipped: total.skipped,
    span: { first: total.first, last: total.last },
    onAccept() {
      const [earlier, parts] = [store.files.replacedBy(entry), store.files.partsOf(entry)];
      replaceContext(session, earlier, entry);
      for (const id of earlier) if (!parts.includes(id)) store.files.markReadAgain(id);
    },
  };
}
