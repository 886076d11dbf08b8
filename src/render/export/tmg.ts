import type { Batch } from '../../analytics/export/batches.js';
import { formatDate, formatTime, HOUR, timeOfDay, weekdayOf } from '../../domain/time.js';
import { Failure } from '../../util/errors.js';
import { grouped, quoted } from '../../util/text.js';
import { TMG_ID_WIDTH, type TmgKey } from './tmg-keys.js';

const VOLUME_WIDTH = 5;
const RESTRICTION = { none: 0, counterProblem: 2 };

/**
 * FHWA's hourly volume record of 143 characters, one for each batch of hourly sums. The Traffic Monitoring Guide
 * (2013, section 7.1) has pipes between the fields of a record of any other length, and so has every record here if
 * any id is too long.
 */
export function* tmg(batches: Iterable<Batch>, keys: ReadonlyMap<string, TmgKey>, functionalClass = '') {
  const isPiped = [...keys.values()].some(({ site }) => site.length > TMG_ID_WIDTH);
  const blank = (width: number) => (isPiped ? '' : ' '.repeat(width));
  for (const batch of batches) {
    const whole = batch.filter(({ volume }) => volume !== null);
    if (!whole[0]) continue;
    const { station, start: date } = whole[0];
    const hours: string[] = Array(24).fill(blank(VOLUME_WIDTH));
    for (const { start, volume } of whole) {
      const digits = String(volume).padStart(VOLUME_WIDTH, '0');
      if (digits.length > VOLUME_WIDTH)
        throw new Failure(
          `${quoted(station.id)} has ${grouped(Number(digits))} vehicles at ${formatTime(start)}, and a TMG record holds ` +
            `${VOLUME_WIDTH} digits an hour; choose another period or format`,
        );
      hours[timeOfDay(start) / HOUR] = digits;
    }
    const { state, site, direction, lane } = keys.get(station.id)!;
    const sundayFirst = ((weekdayOf(date) + 1) % 7) + 1;
    const restriction = whole.some(({ fault }) => fault !== null) ? RESTRICTION.counterProblem : RESTRICTION.none;
    const fields = [
      3,
      state,
      functionalClass || blank(2),
      site,
      direction,
      lane,
      ...formatDate(date).split('-'),
      sundayFirst,
      ...hours,
      restriction,
    ];
    yield `${fields.join(isPiped ? '|' : '')}\n`;
  }
}
