import { z } from 'zod';
import { findStation, findStations } from '../../app/state.js';
import { parseMoment } from '../../domain/time.js';
import type { ReadStore } from '../../store/store.js';
import { Failure } from '../../util/errors.js';
import { httpError } from './route.js';

export const text = z.string().min(1).max(500);

/** Not `z.coerce`, which accepts null, and so is nullable in OpenAPI. */
export const integer = (min: number, max: number) =>
  z.preprocess((value) => (typeof value === 'string' ? Number(value) : value), z.number().int().min(min).max(max));

export const ROW_ID = integer(1, Number.MAX_SAFE_INTEGER);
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

export const SEARCH = text.optional().describe('An id, or words from a name');

export const NOTE = z.string().trim().min(1, 'expected some text').max(2000);

export const PER = z.enum(['hour', 'day']).optional().describe('Sums in place of counts');

export const PERIOD = {
  since: timestamp.optional().describe('From this date or time on'),
  until: timestamp.optional().describe('Up to this date or time, which is left out'),
};

/** No match is a 404. Several are a 400, like any other `Failure`. */
export function requireStation(store: Pick<ReadStore, 'stations'>, name: string, advice = '/api/stations lists them') {
  try {
    return findStation(store, name, advice);
  } catch (error) {
    throw error instanceof Failure && findStations(store, name).length === 0 ? httpError(404, error.message) : error;
  }
}

export const stationKeys = (store: Pick<ReadStore, 'stations'>, name: string | undefined): number[] | undefined =>
  name === undefined ? undefined : [requireStation(store, name).key];
