import { identify, type StationDetails, type StationIdentity } from '../../../domain/station.js';
import { unescapeFormula } from '../../../util/csv.js';
import { quoted, tidy } from '../../../util/text.js';
import type { Row } from '../../tables/table.js';
import { placeOfDegrees } from '../../values/place.js';
import { columnsWith, type LayoutContext, type Roles, STATION_ROLES } from '../layout.js';
import { totalTest } from '../total-rows.js';
import { ABSENT, type Columns, field } from './columns.js';
import type { StationColumns } from './find-station.js';
import { hasStreetWord, hasVolumeWord, isContextHeading, isMeasureHeading, wordsOf } from './vocabulary.js';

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

/** Reads each row's station from the columns that `findStation` chose. */
export class RowStations {
  readonly roles: Roles;
  private readonly keyColumns: readonly number[];
  private readonly isTotal: (id: string) => boolean;

  constructor(
    private readonly columns: Columns,
    { roles, isGuess }: StationColumns,
    readonly context: LayoutContext,
  ) {
    this.roles = roles;
    this.keyColumns = columnsWith(roles, STATION_ROLES);
    this.isTotal = totalTest(columns, columnsWith(roles, ['station']));
    if (isGuess)
      context.warn(
        `column ${columns.describe(...columnsWith(roles, ['station']))} is taken for the station. ` +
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

  /** The row's station, or the reason why it has none. */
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

  details(row: Row): StationDetails {
    const { name = [], area = [], place = [] } = this.roles;
    const [first = '', second] = place.map((column) => field(row, column));
    // One column holds "latitude, longitude".
    const [lon = '', lat = ''] = second === undefined ? first.split(',').reverse() : [first, second];
    return { name: this.textOf(row, name[0]), area: this.textOf(row, area[0]), place: placeOfDegrees(lon, lat) };
  }

  /** The unread columns that could tell stations apart, unless the user has said which do. */
  unreadColumns(roles: Roles, volumes: readonly number[]): number[] {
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
