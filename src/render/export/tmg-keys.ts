import { directionOf } from '../../formats/layouts/columns/vocabulary.js';
import { TMG_DIRECTIONS } from '../../formats/layouts/tmg.js';
import type { CountedStation } from '../../store/stations.js';
import { Failure, UsageError } from '../../util/errors.js';
import { counted, firstFew, quoted } from '../../util/text.js';

export const TMG_ID_WIDTH = 6;

/** What a record needs and the counts do not say. */
export interface TmgOptions {
  /** The state's FIPS code, for stations whose ids do not begin with one. */
  readonly fips?: string | undefined;
  readonly functionalClass?: string | undefined;
  /** Takes the place of a single station's id. */
  readonly tmgId?: string | undefined;
}

/** How a record names its station. */
export interface TmgKey {
  readonly state: string;
  readonly site: string;
  readonly direction: number;
  /** 0 is all lanes. */
  readonly lane: string;
}

/** `34512-NB` or `06-000123-SB-L2`, perhaps with a point. */
const ID = /^(?:(\d\d)-(?=\w{6}))?([a-z\d]+)-([a-z]+)(?:-L([1-9]))?(?:@-?\d+_-?\d+)?$/i;
const NEEDS = 'an id of letters and digits, then a compass direction, such as 34512-NB';

function keyOf(id: string, fips = ''): TmgKey | undefined {
  const [, state = fips, site, written = '', lane = '0'] = ID.exec(id) ?? [];
  const direction = TMG_DIRECTIONS.indexOf(directionOf(written.toLowerCase()) ?? written.toUpperCase());
  return site && direction >= 0 ? { state, site: site.padStart(TMG_ID_WIDTH, '0'), direction, lane } : undefined;
}

/** The key of each station that a record can name, by id, and a warning of those that it cannot. */
export function tmgKeys(stations: readonly CountedStation[], { fips, tmgId }: TmgOptions) {
  if (tmgId !== undefined && stations.length !== 1) throw new UsageError('--tmg-id is for one station; name it');
  if (tmgId !== undefined && !keyOf(tmgId)) throw new UsageError(`--tmg-id must be ${NEEDS}, not ${quoted(tmgId)}`);
  const named = stations.flatMap(({ id }) => {
    const key = keyOf(tmgId ?? id, fips);
    return key ? [{ id, key, text: JSON.stringify(key) }] : [];
  });
  if (named.some(({ key }) => key.state === ''))
    throw new UsageError("TMG records begin with the state's FIPS code; give --fips, such as --fips 36 for New York");

  // Two points of one segment, or 123 and 0123, would be read back as corrections of each other.
  const uses = new Map<string, number>();
  for (const { text } of named) uses.set(text, (uses.get(text) ?? 0) + 1);
  const keys = new Map(named.filter(({ text }) => uses.get(text) === 1).map(({ id, key }) => [id, key]));
  const others = stations.filter(({ id }) => !keys.has(id)).map(({ id }) => quoted(id));
  if (others.length === 0) return { keys, warnings: [] };
  const problem =
    `TMG records cannot name ${counted(others.length, 'station')}: ${firstFew(others)}. ` +
    `Each needs ${NEEDS}, which no other shares. Export one at a time, with --tmg-id`;
  if (keys.size === 0) throw new Failure(problem);
  return { keys, warnings: [`${problem}. They are left out`] };
}
