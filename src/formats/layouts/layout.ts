import type { StationDetails, StationIdentity } from '../../domain/station.js';
import type { Minute } from '../../domain/time.js';
import type { BreakdownPlan } from '../breakdown/plan.js';
import type { LayoutChoices } from '../dialect.js';
import type { Warn } from '../errors.js';
import type { Doubt } from '../evidence/proposal.js';
import type { ReadFlags } from '../read-config.js';
import type { RegularColumns } from '../scan/plan.js';
import type { StationNames } from '../station-names.js';
import type { Row } from '../tables/table.js';
import type { DateOrder } from '../values/date-order.js';
import type { TimeReader } from '../values/time.js';
import type { Columns } from './columns/columns.js';

/** Counts of one station that share an interval length. */
export interface Series {
  readonly station: StationIdentity;
  /** The length that the file states; or `quarter`, for NYC's Vol; or `gaps`, where only the times can tell. */
  readonly interval: number | 'quarter' | 'gaps';
}

export const oneSeries = (station: StationIdentity | string, interval: Series['interval']): Series[] | string =>
  typeof station === 'string' ? station : [{ station, interval }];

interface VolumeColumn {
  readonly column: number;
  /** The minutes by which its count follows the row's start. */
  readonly after: number;
  /** Which of the row's series it belongs to. */
  readonly channel: number;
}

export const TIME_ROLES = [
  'time',
  'date',
  'time of day',
  'year',
  'month',
  'day',
  'hour',
  'minute',
  'AM or PM',
] as const;
export const STATION_ROLES = ['station', 'direction', 'lane', 'movement'] as const;
export type Role =
  | (typeof TIME_ROLES)[number]
  | (typeof STATION_ROLES)[number]
  | ('end' | 'minutes' | 'study' | 'name' | 'area' | 'place' | 'status' | 'total or its part')
  | ('class' | 'speed bin' | 'mean speed' | 'speed');

/** The columns that play each role. Any of them may be ABSENT. */
export type Roles = { readonly [Name in Role]?: readonly number[] };

export const columnsWith = (roles: Roles, names = Object.keys(roles) as readonly Role[]): number[] =>
  names.flatMap((name) => roles[name] ?? []).filter((column) => column >= 0);

/** A column that can say that a row's volumes are invalid, or were not observed. */
export interface StatusColumn {
  readonly column: number;
  /** The volume columns that it applies to. Absent if it applies to all. */
  readonly volumes?: readonly number[] | undefined;
  isInvalid(cell: string): boolean;
}

/** Reads the rows under one header. Where a method returns text, the row is rejected for that reason. */
export interface RowReader {
  /** Its name in `files`, if it is not the layout's. */
  readonly layoutName?: string;
  readonly roles: Roles;
  readonly volumes: readonly VolumeColumn[];
  /** Whether the station, or the date, may be taken from above the header or from an earlier row. */
  readonly usesTitles?: boolean;
  /** Whether nothing in the table names its stations. */
  readonly isUnnamed?: boolean;
  /** Whether each row is one time on several days, so that a gap of a day tells nothing of the interval. */
  readonly spansDays?: boolean;
  /** Unread columns that might yet tell stations apart. */
  readonly unreadColumns?: readonly number[] | undefined;
  /** Where the classes and speeds are. Without it, those in columns beside the volumes are found by their headings. */
  readonly breakdown?: BreakdownPlan;
  /** What it has chosen with no heading to say so. */
  readonly doubts?: readonly Doubt[];
  /** Present where its rows can take the fast path. */
  readonly regular?: RegularColumns | undefined;
  /** Whether `start` is still learning from each row, so that none may take the fast path yet. */
  needsEveryRow?(): boolean;
  start(row: Row, line: number): Minute | string;
  /** Called in place of `start` for a row of the wrong width, on which later rows may yet depend. */
  skipRow?(row: Row): void;
  /** Equal for rows of the same series, and cheap: it is worked out for every row. */
  seriesKey(row: Row, start: Minute, line: number): string;
  /** One for each channel. */
  series(row: Row, start: Minute, line: number): readonly Series[] | string;
  details(row: Row): StationDetails;
  /** The columns that mark invalid counts, where the format has its own. Otherwise they are found by their headings. */
  readonly statusColumns?: readonly StatusColumn[];
  /** For a row that has no readable time: whether it is part of the form, and holds no count. */
  isNonData?(row: Row, line: number): boolean;
  /** Called after the last row. If `counters` differs from `volumes`, the file is read again. */
  choices?(): LayoutChoices;
}

export interface LayoutOptions {
  readonly flags: ReadFlags;
  readonly names: StationNames;
  /** What follows a name that the user gives, where one file has several such series. */
  readonly nameSuffix: string;
  /** The id of an unnamed series. Unlike `--station`, it does not affect how columns are detected. */
  readonly defaultStation?: string | undefined;
  /** The direction or lane that a label gives these rows of a printed report. */
  readonly labelledPart?: string | undefined;
}

export interface LayoutContext extends LayoutOptions {
  readonly times: TimeReader;
  readonly headerLine: number;
  /** From an earlier pass over the same file. */
  readonly found: LayoutChoices;
  readonly byPoint: boolean;
  /** Whether the table is CSV or its kin, in which an apostrophe may guard text from a spreadsheet. */
  readonly isDelimited: boolean;
  /** Whether its ids come from a state, and need no cleaning. */
  readonly hasStoredIds?: boolean;
  isStored(station: string): boolean;
  readonly warn: Warn;
}

export interface Layout {
  /** Its name in `files`. */
  readonly name: string;
  /** Its name in a sentence. */
  readonly title: string;
  /** The order in which its publisher writes dates. */
  readonly dateOrder?: DateOrder;
  /** For a format that has no header: the one that it would have, if this is one of its rows. */
  headingsFor?(row: Row): Row | undefined;
  /** Whether a header is its publisher's even if it lacks something. Read by its structure, it would be misread. */
  claims?(columns: Columns): boolean;
  /** Each thing that it needs of a table, by its usual name, and whether this table has it. */
  needs(columns: Columns, flags: ReadFlags): Readonly<Record<string, boolean>>;
  open(columns: Columns, context: LayoutContext): Promise<RowReader>;
}
