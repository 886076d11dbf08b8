import { z } from 'zod';
import { pickStation, searchStations } from '../../domain/station-search.js';
import { parseMoment } from '../../domain/time.js';
import { type CountedStation, isCounted } from '../../store/stations.js';
import type { ReadStore } from '../../store/store.js';
import { Failure } from '../../util/errors.js';
import { httpError } from './route.js';

export const text = z.string().min(1).max(500);

/** Not `z.coerce`, which accepts null, and so is nullable in OpenAPI. */
export const integer = (min: number, max: number) =>
  z.preprocess((value) => (typeof value === 'string' ? Number(value) : value), z.number().int().min(min).max(max));

export const flag = z.stringbool({ truthy: ['true', '1', ''], falsy: ['false', '0'] });

export const timestamp = z
  .string()
  .transform(parseMoment)
  .refine((time) => !Number.isNaN(time), 'expected a date such as 2024-03-01, or a time such as 2024-03-01T08:00');

/** `low,high` */
export const listOf = <Item extends z.ZodType<unknown, string>>(item: Item) =>
  z
    .string()
    .transform((list) => list.split(/\s*,\s*/))
    .pipe(z.array(item));

export const STATION = text.describe("A station's id, or words that name one station");

export const STATION_PARAM = z.object({ station: STATION });

export const SEARCH = text.optional().describe('An id, or words from a name');

export const NOTE = z.string().trim().min(1, 'expected some text').max(2000);

export const PER = z.enum(['hour', 'day']).optional().describe('Sums in place of counts');

export const PERIOD = {
  since: timestamp.optional().describe('From this date or time on'),
  until: timestamp.optional().describe('Up to this date or time, which is left out'),
};

export function findStation(
  { stations }: Pick<ReadStore, 'stations'>,
  name: string,
  advice = '/api/stations lists them',
): CountedStation {
  const exact = stations.byId(name);
  if (exact && isCounted(exact)) return exact;
  const all = stations.counted();
  try {
    return pickStation(all, name, advice);
  } catch (error) {
    if (!(error instanceof Failure)) throw error;
    throw httpError(searchStations(all, name).length === 0 ? 404 : 400, error.message);
  }
}

export const stationKeys = (store: Pick<ReadStore, 'stations'>, name: string | undefined): number[] | undefined =>
  name === undefined ? undefined : [findStation(store, name).key];
