import { z } from 'zod';
import { pickStation, searchStations } from '../../domain/station-search.js';
import { parseMoment } from '../../domain/time.js';
import { type CountedStation, isCounted } from '../../store/stations.js';
import type { Store } from '../../store/store.js';
import { Failure } from '../../util/errors.js';
import { Rebuff } from './route.js';

export const text = z.string().min(1).max(500);

export const whole = (min: number, max: number) => z.coerce.number().int().min(min).max(max);

export const flag = z.stringbool({ truthy: ['true', '1', ''], falsy: ['false', '0'] });

export const moment = z
  .string()
  .transform(parseMoment)
  .refine((time) => !Number.isNaN(time), 'expected a date such as 2024-03-01, or a time such as 2024-03-01T08:00');

/** `low,high` */
export const listOf = <Item extends z.ZodType<unknown, string>>(item: Item) =>
  z
    .string()
    .transform((given) => given.split(/\s*,\s*/))
    .pipe(z.array(item));

export const STATION = text.describe("A station's id, or words that name one station");

export const NOTE = z.string().trim().min(1, 'expected some text').max(2000);

export const PER = z.enum(['hour', 'day']).optional().describe('Sums in place of counts');

export const PERIOD = {
  since: moment.optional().describe('From this date or time on'),
  until: moment.optional().describe('Up to this date or time, which is left out'),
};

export function stationNamed({ stations }: Store, name: string, advice = '/api/stations lists them'): CountedStation {
  const exact = stations.byId(name);
  if (exact && isCounted(exact)) return exact;
  const all = stations.counted();
  try {
    return pickStation(all, name, advice);
  } catch (error) {
    if (!(error instanceof Failure)) throw error;
    throw new Rebuff(searchStations(all, name).length === 0 ? 404 : 400, error.message);
  }
}

export const keysOf = (store: Store, name: string | undefined): number[] | undefined =>
  name === undefined ? undefined : [stationNamed(store, name).key];
