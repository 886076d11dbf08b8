import type { Batch } from '../../analytics/export/rows.js';
import { formatDate, formatTime, HOUR, timeOfDay, weekdayOf } from '../../domain/time.js';
import { directionOf } from '../../formats/layouts/columns/vocabulary.js';
import { TMG_DIRECTIONS } from '../../formats/layouts/tmg.js';
import type { CountedStation } from '../../store/stations.js';
import { groupedBy } from '../../util/aggregate.js';
import { Failure, UsageError } from '../../util/errors.js';
import { counted, firstFew, grouped, quoted } from '../../util/text.js';

const TMG_ID_WIDTH = 6;

/** What a record needs and the counts do not say. */
export interface TmgOptions {
  /** The state's FIPS code, for stations whose ids do not begin with one. */
  readonly fips?: string | undefined;
  readonly functionalClass?: string | undefined;
  /** Takes the place of a single station's id. */
  readonly tmgId?: string | undefined;
}

/** How a record names its station. */
interface TmgKey {
  readonly state: string;
  readonly site: string;
  readonly direction: number;
  /** 0 is all lanes. */
  readonly lane: string;
}

/** `34512-NB` or `06-000123-SB-L2`, perhaps with a point. */
const ID = /^(?:(\d\d)-(?=\w{6}))?([a-z\d]+)-([a-z]+)(?:-L([1-9]))?(?:@-?\d+_-?\d+)?$/i;
const ID_FORMAT = 'an id of letters and digits, then a compass direction, such as 34512-NB';

function keyOf(id: string, fips = ''): TmgKey | undefined {
  const [, state = fips, site, written = '', lane = '0'] = ID.exec(id) ?? [];
  const direction = TMG_DIRECTIONS.indexOf(directionOf(written.toLowerCase()) ?? written.toUpperCase());
  return site && direction >= 0 ? { state, site: site.padStart(TMG_ID_WIDTH, '0'), direction, lane } : undefined;
}

/** The key of each station that a record can name, by id, and a warning of those that it cannot. */
export function tmgKeys(stations: readonly CountedStation[], { fips, tmgId }: TmgOptions) {
  if (tmgId !== undefined && stations.length !== 1) throw new UsageError('--tmg-id is for one station; name it');
  if (tmgId !== undefined && !keyOf(tmgId)) throw new UsageError(`--tmg-id must be ${ID_FORMAT}, not ${quoted(tmgId)}`);
  const named = stations.flatMap(({ id }) => {
    const key = keyOf(tmgId ?? id, fips);
    return key ? [{ id, key, text: JSON.stringify(key) }] : [];
  });
  if (named.some(({ key }) => key.state === ''))
    throw new UsageError("TMG records begin with the state's FIPS code; give --fips, such as --fips 36 for New York");

  // Two points of one segment, or 123 and 0123, would be read back as corrections of each other.
  const uses = groupedBy(named, ({ text }) => text);
  const keys = new Map(named.filter(({ text }) => uses.get(text)!.length === 1).map(({ id, key }) => [id, key]));
  const others = stations.filter(({ id }) => !keys.has(id)).map(({ id }) => quoted(id));
  if (others.length === 0) return { keys, warnings: [] };
  const problem =
    `TMG records cannot name ${counted(others.length, 'station')}: ${firstFew(others)}. ` +
    `Each needs ${ID_FORMAT}, which no other shares. Export one at a time, with --tmg-id`;
  if (keys.size === 0) throw new Failure(problem);
  return { keys, warnings: [`${problem}. They are left out`] };
}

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
