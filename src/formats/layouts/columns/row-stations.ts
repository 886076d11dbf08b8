import { identify, type StationDetails, type StationIdentity } from '../../../domain/station.js';
import { unescapeFormula } from '../../../util/csv.js';
import { quoted, tidy } from '../../../util/text.js';
import type { ReadFlags } from '../../read-config.js';
import type { Row } from '../../tables/table.js';
import { placeOfDegrees } from '../../values/place.js';
import { columnsWith, type LayoutContext, type Roles, STATION_ROLES, TIME_ROLES } from '../layout.js';
import { totalTest } from '../total-rows.js';
import { ABSENT, type Columns, field, present } from './columns.js';
import {
  directionOf,
  hasPlaceWord,
  hasStreetWord,
  hasTotalWord,
  hasVolumeWord,
  isClassOrBin,
  isContextHeading,
  isIdHeading,
  isLaneName,
  isMeasureHeading,
  isPartOnly,
  keywordsOf,
  wordSet,
  wordsOf,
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
  const timeColumns = columnsWith(time, TIME_ROLES);
  const moments = sample.map((row) => timeColumns.map((column) => field(row, column)).join());
  const timesRepeat = new Set(moments).size * 1.5 <= sample.length;
  const numeric = free.filter(
    (column) => columns.profile(column).kind === 'whole' && !isContextHeading(columns.words(column)),
  );

  const hasVolume = numeric.some(
    (column) => hasVolumeWord(columns.words(column)) && columns.keywords(column).length === 0,
  );

  const score = (column: number): number => {
    const words = columns.words(column);
    const { kind, values, distinct, isGrouped, isIndex, areCodes } = columns.profile(column);
    const isId = isIdHeading(words) || areCodes;
    // "Station Rd", "ATR 101" and "Buses" head counters.
    const isClass = !isId && isClassOrBin(columns.heading(column));
    const isCounter = kind === 'whole' && !areCodes && (isClass || hasStreetWord(words) || /\d/.test(words.join('')));
    const isNamed = isId || (hasPlaceWord(words) && (kind === 'text' || !values.includes('0')));
    if (values.length < sample.length * 0.9 || (kind !== 'text' && kind !== 'whole')) return 0;
    if (isContextHeading(words) || isCounter) return 0;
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

/** The columns that say which station a row is of, and where that is. `taken` have other roles. */
export function findStation(columns: Columns, flags: ReadFlags, time: Roles, taken: readonly number[]) {
  const used = new Set([...columnsWith(time), ...taken]);
  const claim = (column = ABSENT) => {
    if (column === ABSENT || used.has(column)) return [];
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
  const name = claim(present(...[...NAME, ...STREET].map((key) => columns.find(key))).find((at) => !used.has(at)));
  const roles: Roles = { station: [...headed, ...guessed], direction, lane, name, area, place };
  return { roles, isGuess: guessed.length > 0 };
}

/** Ways of travel, and ways along a path, that any site may count. */
const MODES = wordSet(
  `walkers walker walking walk foot pedestrian people persons joggers runners cyclist cycles cycle cycling bike bicycle
   scooters scooter skaters horses horse riders dogs taxis mopeds motorbikes lorries other others unknown a b up down
   upstream downstream entry exit entries exits towards away forward reverse richtung sens fussganger radfahrer fahrrad
   fahrrader rad velos velo pietons voitures fietsers voetgangers ciclistas peatones bicicletas`,
);

/** `Main St NB` is a station of the site `Main St`. */
function stationHeaded(heading: string): StationIdentity {
  const [, site = '', last = ''] = /^(.+?)[\s_-]+(\p{L}{2,})$/u.exec(heading) ?? [];
  const direction = directionOf(last.toLowerCase());
  return direction ? { id: heading, site, direction } : { id: heading, site: heading, direction: '' };
}

/** `Northbound volume` is `NB`, and `Lane 2` is `L2`, and `NB Lane 2` is `NB-L2`. */
export function partNamed(heading: string): string {
  const keywords = keywordsOf(heading);
  const words = wordsOf(heading);
  if (keywords.length === 0 && !hasTotalWord(words) && !/^(vol(ume)?|count|flow)$/.test(words.join('')))
    return words.join('-');
  if (isLaneName(keywords)) return `L${keywords[1]}`;
  const direction = isLaneName(keywords.slice(1)) && directionOf(keywords[0]!);
  if (direction) return `${direction}-L${keywords[2]}`;
  return keywords.map((word) => (isPartOnly(keywords) && directionOf(word)) || word).join('-');
}

/**
 * A heading that names a place is the station's id. One that only names a part, such as `NB`, follows the site's.
 * A column that is `alone` is the site itself, unless its heading is plainly a counter's.
 */
export function channelOf(written: string, stations: RowStations, site: { isGiven: boolean; isAlone: boolean }) {
  const heading = tidy(written);
  const keywords = keywordsOf(heading);
  const isCounter = /\d{3}/.test(keywords.join(' ')) || hasStreetWord(wordsOf(heading));
  const mayBeId = !site.isGiven && (site.isAlone ? isCounter : !isPartOnly(keywords));
  const kind = isCounter ? 'counter' : isPartOnly(keywords.filter((word) => !MODES.has(word))) ? 'mode' : 'unknown';
  if (mayBeId && !stations.context.names.needsSite(heading, partNamed(heading), kind))
    return { needsSite: false, station: () => stationHeaded(heading) };
  const isDirection = keywords.length === 1 && directionOf(keywords[0]!) !== undefined;
  const part = site.isAlone && !isDirection ? '' : partNamed(heading);
  return { needsSite: true, station: (row: Row) => stations.station(row, part) };
}

/** Above a header, it says which station the table is of. */
export const SITE_LABEL = /^(site|station|counter|location)(id|no|number|code|name)?$/;
/** The same for a part of a station. */
export const PART_LABEL = /^(direction|dir|lane|channel)$/;

/** `Oak Street` or `MAIN ST at 5th AVE`, but not `Road closed` or `Bridge Counts`. */
export function isPlaceLabel(text: string): boolean {
  const words = wordsOf(text);
  const isRemark =
    hasVolumeWord(words) ||
    /:|(^| )(?!(north|south|east|west|near|between) )\p{Ll}{4}/u.test(text) ||
    /\b(closed|closure|works|report|study|survey)\b/i.test(text);
  return words.length <= 10 && hasStreetWord(words.slice(1)) && !isRemark;
}

/** The place that stands above a header, under a label such as `Site:` or alone. A counter may move, so it is none. */
export const placeInTitles = (columns: Columns): string | undefined =>
  columns.title(/^(site|station|location)(id|no|number|code|name)?$/) ??
  columns.titles.map((row) => tidy(row.join(' '))).find(isPlaceLabel);

/** A data frame writes the id 34512 as `34512.0`, and a spreadsheet as `34,512` or `34 512`. */
const idText = (text: string) =>
  /^(\d+[.,]0|[1-9]\d{0,2}([, ]\d{3})+)$/.test(text) ? text.replace(/[.,]0$|\D/g, '') : text;

/** Two directions of one site are two stations, unless the id already tells them apart. */
function stationOf(id: string, writtenDirection: string): StationIdentity {
  const joined = identify(id, writtenDirection);
  const parts = id.replace(/@-?\d+_-?\d+$/, '');
  const suffix = `-${joined.direction}`;
  return parts.toUpperCase().endsWith(suffix) ? { ...joined, id, site: parts.slice(0, -suffix.length) } : joined;
}

/** A lane is a station of its own, and a part of its direction. */
const laneText = (lane: string): string => (/^\d+$/.test(lane) ? `L${lane}` : lane);

export class RowStations {
  readonly roles: Roles;
  private readonly keyColumns: readonly number[];
  private readonly isTotal: (id: string) => boolean;

  constructor(
    private readonly columns: Columns,
    { roles, isGuess }: ReturnType<typeof findStation>,
    readonly context: LayoutContext,
  ) {
    this.roles = roles;
    this.keyColumns = columnsWith(roles, STATION_ROLES);
    const ids = columnsWith(roles, ['station']);
    this.isTotal = totalTest(columns, ids);
    if (isGuess)
      context.warn(
        `column ${columns.describe(...ids)} is taken for the station. ` +
          'To settle it, give --station-column COLUMN, or --station ID for a single series',
      );
  }

  get hasColumn(): boolean {
    return this.roles.station?.length !== 0;
  }

  key(row: Row): string {
    let key = '';
    for (const column of this.keyColumns) key += `${row[column]}\n`;
    return key;
  }

  station(row: Row, channel = ''): StationIdentity | string {
    const { station = [], direction = [], lane = [] } = this.roles;
    const { hasStoredIds } = this.context;
    const parts = station.map((column) => this.textOf(row, column)).map((text) => (hasStoredIds ? text : idText(text)));
    if (parts[0] === '') return 'the station is blank';
    if (!hasStoredIds && parts.length === 1 && this.isTotal(parts[0]!)) return 'it is a total';
    const lost = parts.find((part) => /^\d([.,]\d+)?E\+\d+$/.test(part));
    if (lost) return `the station ${quoted(lost)} has lost digits in a spreadsheet; export it as text`;
    if (hasStoredIds) return { ...stationOf(parts[0]!, this.textOf(row, direction[0])), id: parts[0]! };
    const within = [this.textOf(row, direction[0]), laneText(this.textOf(row, lane[0])), channel];
    return stationOf(this.hasColumn ? parts.join('-') : this.unnamed(), within.filter(Boolean).join('-'));
  }

  private details(row: Row): StationDetails {
    const { name = [], area = [], place = [] } = this.roles;
    const [first = '', second] = place.map((column) => field(row, column));
    // One column holds "latitude, longitude".
    const [lon = '', lat = ''] = second === undefined ? first.split(',').reverse() : [first, second];
    return { name: this.textOf(row, name[0]), area: this.textOf(row, area[0]), place: placeOfDegrees(lon, lat) };
  }

  /** The part of a reader that follows from its stations. `others` are its other roles. */
  reader(others: Roles, volumes: readonly number[]) {
    const roles = { ...others, ...this.roles };
    return {
      roles,
      isUnnamed: !this.hasColumn,
      unreadColumns: this.unreadColumns(roles, volumes),
      seriesKey: (row: Row) => this.key(row),
      details: (row: Row) => this.details(row),
    };
  }

  /** The unread columns that could tell stations apart, unless the user has said which do. */
  private unreadColumns(roles: Roles, volumes: readonly number[]): number[] {
    const { columns, context } = this;
    if (context.flags.stationColumn) return [];
    const read = [...columnsWith({ ...roles, name: [], area: [] }), ...volumes];
    const unreadColumns = columns.all.filter(
      (column) => !read.includes(column) && !isMeasureHeading(columns.words(column)),
    );
    const ambiguous = unreadColumns.filter((column) => {
      const { kind, distinct } = columns.profile(column);
      return !this.hasColumn && kind === 'text' && distinct > 1 && !isContextHeading(columns.words(column));
    });
    if (ambiguous.length > 0 && context.flags.station === undefined)
      context.warn(
        `column ${columns.describe(...ambiguous)} is not read. If it names the station, give --station-column`,
      );
    return unreadColumns;
  }

  private textOf(row: Row, column: number | undefined): string {
    const { hasStoredIds, isDelimited } = this.context;
    const text = tidy(field(row, column ?? ABSENT));
    return hasStoredIds && !isDelimited ? text : unescapeFormula(text);
  }

  private unnamed(): string {
    const { flags, nameSuffix, defaultStation, names } = this.context;
    const given = flags.station ?? defaultStation;
    if (given !== undefined) return nameSuffix === '' ? tidy(given) : `${tidy(given)}-${nameSuffix}`;
    return names.siteTitled(placeInTitles(this.columns));
  }
}
