import { type Located, placeOf } from '../../domain/distance.js';
import type { Place } from '../../domain/station.js';
import { DAY, dayStart, formatDate, type Minute, midnightOf } from '../../domain/time.js';
import type { Request } from './open-meteo.js';

/** The archive begins in 1940 and runs five days late. The forecast reaches 16 days ahead. */
const ARCHIVE_START = midnightOf(1940, 1, 1);
const ARCHIVE_DELAY = 6 * DAY;
const FORECAST_DAYS = 16;
const DAYS_A_REQUEST = 366;

/** The stations within a tenth of a degree, about the grid of the archive, share one place. */
export interface Area extends Place {
  /** The first count of any of them. */
  readonly first: Minute;
}

export function areasOf(stations: readonly (Located & { readonly first: Minute })[], spare: Place | undefined): Area[] {
  const areas = new Map<string, Area>();
  for (const station of stations) {
    const place = placeOf(station) ?? spare;
    if (!place) continue;
    const [lon, lat] = [place.lon, place.lat].map((degrees) => Math.round(degrees * 10) / 10) as [number, number];
    const key = `${lat},${lon}`;
    areas.set(key, { lon, lat, first: Math.min(station.first, areas.get(key)?.first ?? station.first) });
  }
  return [...areas.values()];
}

/** A request, and the UTC days of history that it brings. */
interface Step extends Request {
  readonly history?: readonly [from: Minute, until: Minute];
}

/**
 * What an area still lacks, and the forecast. Each step adjoins what is `held`, so that a fetch that stops anywhere
 * leaves no hole.
 */
export function stepsFor(area: Area, held: { from: Minute; until: Minute } | undefined, now: Minute): Step[] {
  const place = { latitude: area.lat, longitude: area.lon };
  // A local day may begin on the UTC day before.
  const [from, until] = [Math.max(ARCHIVE_START, dayStart(area.first) - DAY), dayStart(now) - ARCHIVE_DELAY];
  const archive = (since: Minute, before: Minute): Step => ({
    service: 'archive',
    days: (before - since) / DAY,
    history: [since, before],
    query: { ...place, start_date: formatDate(since), end_date: formatDate(before - DAY) },
  });
  const [steps, length]: [Step[], number] = [[], DAYS_A_REQUEST * DAY];
  for (let end = held?.from ?? from; end > from; end -= length) steps.push(archive(Math.max(from, end - length), end));
  for (let start = held?.until ?? from; start < until; start += length)
    steps.push(archive(start, Math.min(until, start + length)));
  const past = ARCHIVE_DELAY / DAY;
  return [
    ...steps,
    {
      service: 'forecast',
      days: past + FORECAST_DAYS,
      query: { ...place, past_days: past, forecast_days: FORECAST_DAYS },
    },
  ];
}
