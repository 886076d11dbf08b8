import { z } from 'zod';
import { DAY, dayStart, formatTime, HOUR, type Minute } from '../../../domain/time.js';
import type { Store } from '../../../store/store.js';
import { rowsOf } from '../counts.js';
import { PERIOD, STATION, stationNamed, whole } from '../inputs.js';
import { Rebuff, route } from '../route.js';
import * as shapes from './shapes.js';

/** The finest step that gives few enough points, all of one length and so comparable. */
function stepFor(store: Store, key: number, since: Minute, until: Minute, points: number) {
  const days = store.blocks.days(key, dayStart(since), until);
  const lengths = [...new Set(days.map(({ minutes }) => minutes))];
  const [minutes = HOUR] = lengths;
  // Gaps take up room too. Else short counts that lie years apart would each be one stroke.
  const span = Math.min(until, (days.at(-1)?.start ?? since) + DAY) - Math.max(since, days[0]?.start ?? since);
  const hasBands = store.settings.get().resample <= minutes;
  if (lengths.length <= 1 && hasBands && span / minutes <= points) return { minutes, per: undefined };
  const fillsHours = days.every((day) => HOUR % day.minutes === 0 && day.start % day.minutes === 0);
  if (fillsHours && span / HOUR <= points) return { minutes: HOUR, per: 'hour' as const };
  // Counts that run over midnight add up to no whole day.
  const fillsDays = days.some((day) => day.start % DAY === 0) || lengths.length > 1;
  return fillsDays ? { minutes: DAY, per: 'day' as const } : { minutes, per: undefined };
}

export const SERIES_ROUTE = route({
  method: 'get',
  path: '/dashboard/stations/{station}/series',
  summary: "A station's counts and bands as columns for a chart, summed to hours or days where they are many",
  input: z.strictObject({
    station: STATION,
    ...PERIOD,
    points: whole(100, 50_000).default(2000).describe('Above so many points, counts are summed'),
  }),
  gives: shapes.SERIES,
  lane: 'counts',
  answer(input, { store }) {
    const station = stationNamed(store, input.station);
    const { since = dayStart(station.first), until = dayStart(station.last) + DAY } = input;
    if (input.since !== undefined && input.until !== undefined && since >= until)
      throw new Rebuff(400, 'until must be later than since');
    const { minutes, per } = stepFor(store, station.key, since, until, input.points);
    const rows = [...rowsOf(store, station, { since, until, per })];

    const anomalies = new Map<Minute, number>();
    for (const { start } of store.anomalies.between(station.key, since, until + minutes)) {
      const point = per ? Math.floor(start / minutes) * minutes : start;
      anomalies.set(point, (anomalies.get(point) ?? 0) + 1);
    }
    const json: z.input<typeof shapes.SERIES> = {
      station: station.id,
      since: formatTime(since),
      until: formatTime(until),
      minutes,
      sigma: store.settings.get().sigma,
      isSummed: per !== undefined,
      start: rows.map(({ start }) => start),
      volume: rows.map(({ volume }) => volume),
      counted: rows.map(({ countedVolume }) => countedVolume),
      mean: rows.map(({ band }) => band?.mean ?? null),
      stddev: rows.map(({ band }) => band?.stddev ?? null),
      samples: rows.map(({ band }) => band?.samples ?? null),
      anomalies: rows.map(({ start }) => anomalies.get(start) ?? 0),
    };
    return { json };
  },
});
