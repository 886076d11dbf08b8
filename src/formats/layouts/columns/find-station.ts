import type { ReadFlags } from '../../read-config.js';
import { columnsWith, type Roles, TIME_ROLES } from '../layout.js';
import { ABSENT, type Columns, field } from './columns.js';
import {
  hasPlaceWord,
  hasStreetWord,
  hasVolumeWord,
  isClassOrBin,
  isContextHeading,
  isIdHeading,
  isMeasureHeading,
  keywordsOf,
} from './vocabulary.js';

/** What agencies call the thing that is counted, the most particular first. */
const STATIONS = [
  'station|zahlstelle|messstelle|estacion|meetpunt|telpunt',
  'site|countpoint|standort',
  'segment|link|centreline|centerline|arc',
  'counter|atr|compteur|sensor|detector|device',
  'location|loc',
];
const ID = 'id|no|nr|num|number|code|ref|key|identifiant';
const BY_ID = STATIONS.map((names) => new RegExp(`^(count|traffic)?(${names})(${ID})$|^(${ID})(du|de)?(${names})$`));
const BY_WORD = STATIONS.map((names) => new RegExp(`^(count|traffic)?(${names})$`));
const BY_NAME = STATIONS.map((names) => new RegExp(`^(${names})name$`));
const HEADINGS = [...BY_ID.flatMap((byId, rank) => [byId, BY_WORD[rank]!]), ...BY_NAME];

const DIRECTION = [
  'direction',
  'dir',
  'directionoftravel',
  'traveldirection',
  'traveldir',
  'richtung',
  'sens',
  'sentido',
];
const LANE = ['lane', 'laneno', 'lanenumber', 'laneid', 'channel', 'channelid', 'channelno'];
const NAME = ['name', 'stationname', 'sitename', 'locationname', 'countername', 'libelle', 'location'];
const STREET = ['street', 'streetname', 'road', 'roadname', 'roadwayname'];

/** Values that tell of a count's state or day, and name no station. */
const NO_NAME =
  /^(ok|okay|good|bad|valid|invalid|raw|true|false|yes|no|y|n|error|fault|normal|(mon|tues?|wed(nes)?|thu(rs)?|fri|sat(ur)?|sun)(day)?)$/i;

/** With no heading that says so, the station is the column that is filled throughout and behaves like a label. */
function guessStation(columns: Columns, free: readonly number[], time: Roles): number {
  const { sample } = columns;
  const moments = sample.map((row) =>
    columnsWith(time, TIME_ROLES)
      .map((column) => field(row, column))
      .join(),
  );
  const timesRepeat = new Set(moments).size * 1.5 <= sample.length;
  const numeric = free.filter(
    (column) => columns.profile(column).kind === 'whole' && !isContextHeading(columns.words(column)),
  );

  const hasVolume = numeric.some(
    (column) => hasVolumeWord(columns.words(column)) && keywordsOf(field(columns.headings, column)).length === 0,
  );

  const score = (column: number): number => {
    const words = columns.words(column);
    const { kind, values, distinct, isGrouped, isIndex, areCodes } = columns.profile(column);
    const isId = isIdHeading(words) || areCodes;
    // "Station Rd", "ATR 101" and "Buses" head counters.
    const isClass = !isId && isClassOrBin(field(columns.headings, column));
    const isCounter = kind === 'whole' && !areCodes && (isClass || hasStreetWord(words) || /\d/.test(words.join('')));
    const isNamed = isId || (hasPlaceWord(words) && (kind === 'text' || !values.includes('0')));
    if (
      values.length < sample.length * 0.9 ||
      (kind !== 'text' && kind !== 'whole') ||
      isContextHeading(words) ||
      isCounter
    )
      return 0;
    if (values.every((value) => NO_NAME.test(value) || !/[\p{L}\d]/u.test(value)) || (hasVolumeWord(words) && !isNamed))
      return 0;
    // Counts under a heading such as "Loop No" change with every row, and ids do so only while the time stands still.
    if (kind === 'whole' && !timesRepeat && distinct * 2 > Math.max(2, sample.length)) return 0;
    if (isIndex && (words.length === 0 || !timesRepeat)) return 0;
    // Numbers are an id only if the counts are plainly in another column.
    const isBesideCounts = hasVolume || (numeric.length === 2 && numeric[0] === column);
    if (kind === 'whole' && !isId && (!isBesideCounts || values.includes('0'))) return 0;
    const separates =
      timesRepeat && new Set(sample.map((row, at) => moments[at] + field(row, column))).size * 1.2 > sample.length;
    const isSteady =
      isGrouped &&
      (kind === 'text' || isId ? distinct * 2 <= Math.max(2, sample.length) : distinct * 3 <= sample.length);
    if (!separates && !isSteady && !(isNamed && (kind === 'text' || isId) && distinct < sample.length)) return 0;
    return (
      1 + 4 * Number(separates && !isIndex) + 2 * Number(hasPlaceWord(words)) + Number(isNamed) - Number(isIndex) / 2
    );
  };
  const [best] = free.map((column) => ({ column, score: score(column) })).sort((a, b) => b.score - a.score);
  return best && best.score > 0 ? best.column : ABSENT;
}

export interface StationColumns {
  readonly roles: Roles;
  /** Whether the station's column was found by its content alone. */
  readonly isGuess: boolean;
}

/** The columns that say which station a row is of, and where that is. `taken` have other roles. */
export function findStation(columns: Columns, flags: ReadFlags, time: Roles, taken: readonly number[]): StationColumns {
  const used = new Set([...columnsWith(time), ...taken]);
  const claim = (column: number | undefined) => {
    if (column === undefined || column === ABSENT || used.has(column)) return [];
    used.add(column);
    return [column];
  };
  const endingIn = (pattern: RegExp) => columns.all.find((column) => pattern.test(columns.words(column).at(-1) ?? ''));
  const named = (pattern: RegExp) =>
    columns.all.find((column) => !used.has(column) && pattern.test(columns.keys[column]!));

  const stated = flags.stationColumn?.flatMap((text) => claim(columns.named(text)));
  const headed = stated ?? claim(columns.only(HEADINGS.map(named).find((column) => column !== undefined) ?? ABSENT));
  const direction = claim(
    flags.directionColumn ? columns.named(flags.directionColumn) : columns.findOnly(...DIRECTION),
  );
  const lane = stated ? [] : claim(columns.findOnly(...LANE));
  const [lon, lat] = [endingIn(/^(lon|lng|longitude)$/), endingIn(/^(lat|latitude)$/)];
  const place =
    lon === undefined || lat === undefined ? claim(columns.find('geopoint2d')) : [...claim(lon), ...claim(lat)];
  const area = claim(columns.find('area', 'borough', 'boro'));

  const free = columns.all.filter((column) => !used.has(column) && !isMeasureHeading(columns.words(column)));
  const mayGuess = headed.length === 0 && flags.station === undefined && columns.sample.length > 0;
  const guessed = mayGuess ? claim(guessStation(columns, free, time)) : [];
  const name = claim(
    [...NAME, ...STREET].map((key) => columns.find(key)).find((column) => column !== ABSENT && !used.has(column)),
  );
  return {
    roles: { station: [...headed, ...guessed], direction, lane, name, area, place },
    isGuess: guessed.length > 0,
  };
}
