import { dividesDay } from '../../../domain/day-counts.js';
import type { StationIdentity } from '../../../domain/station.js';
import { DAY, dayStart, formatDate, HOUR, type Minute, timeOfDay } from '../../../domain/time.js';
import { quoted } from '../../../util/text.js';
import type { LayoutChoices } from '../../dialect.js';
import type { RegularColumns } from '../../scan/plan.js';
import { isBlank, type Row } from '../../tables/table.js';
import { monthNamed } from '../../values/date-format.js';
import { fullYear } from '../../values/date-order.js';
import { TimeReader } from '../../values/time.js';
import { columnsWith, type LayoutContext, type Role, type Roles, type Series, TIME_ROLES } from '../layout.js';
import { dateInTitles } from '../reports/titles.js';
import { ABSENT, CLOCK_ALONE, type Columns, field, HOUR_RANGE, present } from './columns.js';
import { holdsDate } from './find-time.js';
import { type Numbering, numberingOf } from './numbered-times.js';
import type { RowStations } from './row-stations.js';
import { hasEndWord, hasUtcWord } from './vocabulary.js';

const whole = (text: string) => text.trim().replace(/[.,]0+$/, '');
const twoDigits = (value: number | string) => String(value).padStart(2, '0');

/** `815`, `081500`, `08.15` and `0.34375` are 8:15, as loggers and spreadsheets write it. */
function clockOfNumber(text: string): string {
  if (/^\d{1,4}$/.test(text)) return `${Math.floor(Number(text) / 100)}:${twoDigits(Number(text) % 100)}`;
  const [, hour, minute] = /^(\d\d?)(\d\d)00$/.exec(text) ?? /^(\d\d|[1-9])\.([0-5]\d)$/.exec(text) ?? [];
  if (minute !== undefined) return `${hour}:${minute}`;
  const minutes = /^0?[.,]\d+$/.test(text) ? Math.round(Number(text.replace(',', '.')) * DAY) : Number.NaN;
  return Number.isNaN(minutes) ? text : `${Math.floor(minutes / 60)}:${twoDigits(minutes % 60)}`;
}

/** The two ends of `8:00-8:15 PM`, each with its half of the day; or one time of day. */
function clockRange(text: string): [from: string, until?: string] {
  const [, from = clockOfNumber(text), until] =
    CLOCK_ALONE.exec(
      text
        .replace(/(?<=\d)h(?=\d\d)/gi, ':')
        .replace(/(\d)(:\d\d)? ?(?:h|uhr)\b/gi, (_, hour, minutes = ':00') => hour + minutes),
    ) ?? [];
  const half = /[ap](?=\.?m)/i.exec(until ?? '')?.[0].toLowerCase();
  if (until === undefined) return [from];
  if (!half || /m\.?$/i.test(from)) return [from, until];
  const crossesTwelve = Number.parseInt(from, 10) % 12 > Number.parseInt(until, 10) % 12;
  return [`${from} ${(half === 'p') !== crossesTwelve ? 'pm' : 'am'}`, until];
}

/** The length of a range of times. Zero for one time. */
function minutesIn(text: string): number {
  const ends = clockRange(text);
  if (ends.length === 1) return 0;
  const [from, until] = ends.map((end) => new TimeReader('ymd').read(`1970-01-02T${end}`, 0, true));
  return typeof from === 'number' && typeof until === 'number' ? (until - from + DAY) % DAY || DAY : 0;
}

const MIDNIGHT = /^(00?:00(:00)?|12(:00){0,2} ?a\.?m\.?)$/i;
const EVENING = /^(23:|11.*p)/i;
const FIRST_HOUR = /^(00?:|0?1:00(?!.*p)|12:.*a)/i;
const START_WORD = /start|begin|^from$/;
const HAS_ZONE = /(z|utc|gmt|:\d\d(\.\d+)?[+-]\d\d(:?\d\d)?)\s*$/i;

/** Reads each row's start, and its length where the row states one, from the columns that `findTime` chose. */
export class RowTimes {
  private readonly times: TimeReader;
  private readonly at: Record<Role, number>;
  private readonly titleDate: string;
  /** A time column that holds only 0 to 24 holds hours, and not hhmm. */
  private readonly clockIsHours: boolean;
  private readonly steps: Exclude<Numbering, string> | undefined;
  private readonly hasRanges: boolean;
  /** In a report, a longer range such as `07:00-19:00` is the sum of other rows. */
  private readonly maxRange: number;
  /** Whether `8.15` is written for 8:15, so that `0.15` is no share of the day. */
  private readonly hasPoints: boolean;
  /** Whether a date's rows run up to 00:00, which is then the end of that day. Undefined until one is met. */
  private endsAtMidnight: boolean | undefined;
  private evening: Minute | undefined;
  private readonly isUtc: boolean;
  /** Whether a date is written only on the first row of its day, as merged cells and pivot tables leave it. */
  private readonly carriesDates: boolean;
  private above = { date: '', start: Number.NaN };
  /** Under a date in the titles: each station's last time of day, and the midnights that it has passed. */
  private readonly previous = new Map<string, { clock: number; days: number }>();
  private sharesClock: boolean | undefined;

  constructor(
    private readonly columns: Columns,
    readonly roles: Roles,
    private readonly context: LayoutContext,
  ) {
    this.times = context.times;
    const names = [...TIME_ROLES, 'end', 'minutes'] as const;
    const entries = names.map((role) => [role, columns.only(roles[role]?.[0] ?? ABSENT)]);
    this.at = Object.fromEntries(entries);
    this.titleDate = holdsDate(roles) ? '' : (dateInTitles(columns) ?? '');
    const clocks = roles['time of day'] ? columns.profile(this.at['time of day']).values : [];
    const lengths = holdsDate(roles) ? [] : clocks.map(minutesIn).sort((a, b) => a - b);
    this.maxRange = holdsDate(roles) ? DAY : Math.max(HOUR, lengths[lengths.length >> 1] ?? 0);
    this.hasRanges = clocks.some((value) => clockRange(value).length > 1 && minutesIn(value) <= this.maxRange);
    const isHour = (value: string) => /^\d\d?$/.test(whole(value)) && Number(whole(value)) <= 24;
    this.clockIsHours = clocks.every(isHour) && clocks.some((value) => Number(whole(value)) % 5 !== 0);
    const numbering = numberingOf(clocks);
    this.steps = typeof numbering === 'object' ? numbering : undefined;
    this.hasPoints = clocks.some((value) => /^(\d\d|[1-9])\.[0-5]\d$/.test(value));
    this.isUtc = columnsWith(roles, TIME_ROLES).some((column) => hasUtcWord(columns.words(column)));
    if (this.isUtc && !this.times.zone)
      context.warn("its times are headed UTC, and are taken as written; --timezone puts them on the stations' clock");
    const rows = roles.date ? columns.sample.map((row) => ({ date: this.dateOf(row), clock: this.clockOf(row) })) : [];
    const midnights = [...rows.keys()].filter((at) => MIDNIGHT.test(rows[at]!.clock));
    const followsEvening = (at: number) => rows[at - 1]?.date === rows[at]!.date && EVENING.test(rows[at - 1]!.clock);
    this.endsAtMidnight =
      roles.date && midnights.length === 0 ? undefined : midnights.length > 0 && midnights.every(followsEvening);
    if (!holdsDate(roles)) this.endsAtMidnight = this.isOneDayToMidnight();
    const undated = rows.filter(({ date, clock }) => isBlank(date) && clock !== '');
    const hasClock = this.at['time of day'] !== ABSENT || this.at.hour !== ABSENT;
    // Where a date is written on two rows running, the blank ones are simply missing.
    const isRepeated = rows.some(({ date }, at) => !isBlank(date) && date === rows[at - 1]?.date);
    this.carriesDates =
      hasClock &&
      !isBlank(rows.find(({ clock }) => /\d/.test(clock))?.date ?? '') &&
      !isRepeated &&
      undated.length * 3 > rows.length * 2;
  }

  /** Whether times with no date beside them run from the first hour of a day to a last row of 00:00. */
  private isOneDayToMidnight(): boolean {
    const clocks = this.columns.sample.map((row) => this.clockOf(row)).filter((clock) => /^\d/.test(clock));
    const last = clocks.findIndex((clock) => MIDNIGHT.test(clock));
    return last === clocks.length - 1 && EVENING.test(clocks[last - 1] ?? '') && FIRST_HOUR.test(clocks[0]!);
  }

  get usesRowsAbove(): boolean {
    return this.titleDate !== '' || this.carriesDates;
  }

  private get statesLength(): boolean {
    return this.at.minutes !== ABSENT || this.at.end !== ABSENT || this.hasRanges;
  }

  /** For the fast path. Undefined where a row's time depends on the rows before it. */
  regular(station: readonly number[]): RegularColumns | undefined {
    const { minutes, end } = this.at;
    if (this.usesRowsAbove) return undefined;
    const time = columnsWith(this.roles, TIME_ROLES);
    if (end !== ABSENT || this.hasRanges)
      return {
        series: present(...station),
        time: present(...time, end, minutes),
        timeFormat: 'other',
        hasLength: true,
      };
    const isIso = this.at.time !== ABSENT && this.context.flags.dateFormat === undefined && !this.isUtc;
    return { series: present(...station, minutes), time, timeFormat: isIso ? 'iso' : 'other' };
  }

  start(row: Row, line: number, stations?: RowStations): Minute | string {
    const { at, times } = this;
    if (at.time !== ABSENT) return times.read(this.zoned(field(row, at.time)), line);
    const clock = this.clockOf(row);
    // What looked like a date beside a time may be a whole time in itself, and so may the time.
    if (clock.length > 12 && /^\d{4}-|^\S+\/\S+ /.test(clock)) return times.read(clock, line);
    const written = this.dateOf(row);
    const isCarried = this.carriesDates && isBlank(written);
    const day = times.readDay(isCarried ? this.above.date : written, line);
    if (this.carriesDates && !isCarried) this.above = { date: written, start: Number.NaN };
    if (typeof day === 'string') return day;
    if (timeOfDay(day) !== 0 && this.titleDate === '') return day;
    const start = this.startOn(day, row, line, clock);
    if (typeof start === 'string') return start;
    if (this.carriesDates) {
      // The clocks may go back an hour. Any further, and the rows from here on are of a day that has lost its date.
      const isLost = start < this.above.start - HOUR;
      this.above.start = isLost ? Number.POSITIVE_INFINITY : start;
      if (isLost) return 'the date is blank, and the time has gone back since the last date';
    }
    if (this.titleDate === '') return start;
    // One date stands for the whole table, so a station's clock that goes back has passed midnight.
    this.sharesClock ??= !stations || this.areInterleaved(stations);
    const key = this.sharesClock ? '' : stations!.key(row);
    const before = this.previous.get(key) ?? { clock: -1, days: 0 };
    const days = before.days + Number(start - day < before.clock - DAY / 2);
    this.previous.set(key, { clock: start - day, days });
    return start + days * DAY;
  }

  isSum(row: Row): boolean {
    return this.maxRange < DAY && minutesIn(field(row, this.at['time of day']).trim()) > this.maxRange;
  }

  /** A rejected row still begins a day, if it has a date. */
  skipRow(row: Row): void {
    const date = this.carriesDates ? this.dateOf(row) : '';
    if (/\d/.test(date)) this.above = { date, start: Number.NaN };
  }

  /** Whether the rows are in the order of time, so that all stations pass midnight together, even one that is silent. */
  private areInterleaved(stations: RowStations): boolean {
    const { sample } = this.columns;
    const [keys, clocks] = [sample.map((row) => stations.key(row)), sample.map((row) => this.clockOf(row))];
    return keys.some((key, at) => clocks[at + 1] === clocks[at] && keys[at + 1] !== key && keys.includes(key, at + 1));
  }

  /** The row's time of day, on a day that is known from elsewhere. */
  startOn(day: Minute, row: Row, line: number, clock = this.clockOf(row)): Minute | string {
    if (clock === '') return 'the time is blank';
    if (this.isSum(row)) return 'it is a total';
    if (this.endsAtMidnight === undefined) {
      if (MIDNIGHT.test(clock)) this.endsAtMidnight = this.evening === day;
      this.evening = EVENING.test(clock) ? day : undefined;
    }
    const written = this.endsAtMidnight && MIDNIGHT.test(clock) ? '24:00' : clock;
    const start = this.times.read(this.zoned(`${formatDate(day)}T${written}`), line, true);
    return typeof start === 'string' ? `${quoted(clock)} is not a time of day; write it as 08:15` : start;
  }

  /** What the row's length adds to the key of its series. Call it after `start`. */
  lengthKey(row: Row, start: Minute, line: number): string {
    return this.statesLength ? `${this.length(row, start, line)}` : '';
  }

  /** A series of the row's length for each of its stations, or the reason why the row has none. */
  series(row: Row, start: Minute, line: number, stations: readonly (StationIdentity | string)[]): Series[] | string {
    const length = this.statesLength ? this.length(row, start, line) : undefined;
    if (length !== undefined && !dividesDay(length)) return this.lengthError(row);
    const reason = stations.find((station) => typeof station === 'string');
    return reason ?? (stations as StationIdentity[]).map((station) => ({ station, interval: length ?? 'gaps' }));
  }

  /** The length that a row states, NaN if it is unreadable, or undefined if it states none. */
  private length(row: Row, start: Minute, line: number): number | undefined {
    const { at, times } = this;
    if (field(row, at.minutes).trim() !== '') return Number(field(row, at.minutes).replace(',', '.'));
    const text = field(row, at.end).trim() || (this.hasRanges && clockRange(field(row, at['time of day']).trim())[1]);
    if (!text) return undefined;
    const startOffset = times.offset;
    const isClock = CLOCK_ALONE.test(text);
    const until = times.read(isClock ? `1970-01-02T${clockRange(text)[0]}` : this.zoned(text), line, isClock);
    const endOffset = times.offset;
    times.offset = startOffset;
    if (typeof until === 'string') return Number.NaN;
    let length = isClock ? (dayStart(start) + until - start + DAY) % DAY || DAY : until - start;
    length -= this.clockShift(start, length, startOffset, endOffset);
    // 08:00 to 08:14 names the interval's last minute rather than its end.
    return length > 0 && (length + 1) % 5 === 0 ? length + 1 : length;
  }

  private lengthError(row: Row): string {
    const { minutes, end } = this.at;
    const stated =
      field(row, minutes).trim() === ''
        ? `up to ${quoted(field(row, end) || field(row, this.at['time of day']))}`
        : `of ${quoted(field(row, minutes))} minutes`;
    return `the interval ${stated} is not a whole number of minutes that divides a day`;
  }

  /** Where in its interval a time lies. Call it after the last row. */
  marks(): Pick<LayoutChoices, 'timeMarks' | 'marksOpen'> {
    const { columns, context, at } = this;
    if (context.flags.timeMarks) return { timeMarks: context.flags.timeMarks };
    const words = columnsWith(this.roles, TIME_ROLES).map((column) => columns.words(column));
    if (words.some(hasEndWord)) return { timeMarks: 'end' };
    const hasStartWord = words.flat().some((word) => START_WORD.test(word));
    if (hasStartWord || at.end !== ABSENT || this.hasRanges) return { timeMarks: 'start' };

    const { opening, closing } = this.times.midnights;
    const { timeMarks: earlier, marksOpen: wasOpen } = context.found;
    // Hours that began at 1 may yet run to 24 as the file grows.
    const hasMidnight = () => columns.sample.some((row) => MIDNIGHT.test(this.clockOf(row)));
    if (earlier && !wasOpen && (earlier !== 'start' || hasMidnight())) return { timeMarks: earlier };
    const isNumbered = (at.hour !== ABSENT && at.minute === ABSENT && at['AM or PM'] === ABSENT) || this.clockIsHours;
    if (closing && !opening && !isNumbered) return { timeMarks: 'start', marksOpen: '24:00' };
    if (closing && !opening) {
      context.warn(
        'its hours run from 1 to 24, so each is taken to close its interval; --time-marks start says otherwise',
      );
      return { timeMarks: 'end' };
    }
    // A time of 00:00 may close the day before, but an hour numbered 0 closes nothing.
    if (!isNumbered) return { timeMarks: 'start', marksOpen: this.statesLength ? undefined : 'clock' };
    const hours = columns.profile(at.hour === ABSENT ? at['time of day'] : at.hour).values;
    if (opening || hours.some((hour) => HOUR_RANGE.test(hour))) return { timeMarks: 'start' };
    const isFromOne = hours.some((hour) => Number(whole(hour)) === 1);
    return { timeMarks: 'start', marksOpen: isFromOne ? 'hours from 1' : 'hours' };
  }

  private dateOf(row: Row): string {
    if (this.at.year === ABSENT) return this.titleDate || field(row, this.at.date);
    const [year = '', month = '', day] = [this.at.year, this.at.month, this.at.day].map((at) => whole(field(row, at)));
    return `${/^\d\d$/.test(year) ? fullYear(year) : year}-${monthNamed(month) || month}-${day}T00:00:00`;
  }

  private zoned(text: string): string {
    return this.isUtc && text.includes(':') && !HAS_ZONE.test(text) ? `${text.trim()}Z` : text;
  }

  private clockOf(row: Row): string {
    const half = field(row, this.at['AM or PM']).trim();
    return half === '' ? this.bareClockOf(row) : `${this.bareClockOf(row)} ${half}`;
  }

  private bareClockOf(row: Row): string {
    const { hour, minute, 'time of day': clock } = this.at;
    if (hour === ABSENT && clock === ABSENT) return '00:00';
    const text = field(row, hour === ABSENT ? clock : hour).trim();
    if (this.steps && /^\d+$/.test(text)) {
      const minutes = Math.round((Number(text) - this.steps.first) * this.steps.minutes);
      return `${Math.floor(minutes / HOUR)}:${twoDigits(minutes % HOUR)}`;
    }
    if (this.hasPoints) return text.replace('.', ':');
    if (hour === ABSENT && !this.clockIsHours) return clockRange(text === '0.0' ? '0' : text)[0];
    const hours = HOUR_RANGE.exec(text)?.[1] ?? whole(text);
    if (!/^\d\d?$/.test(hours)) return clockRange(hours)[0];
    return `${hours}:${minute === ABSENT ? '00' : twoDigits(whole(field(row, minute)) || '?')}`;
  }

  /** How far the clocks moved between the two ends of an interval. */
  private clockShift(start: Minute, length: number, from: number | undefined, until: number | undefined): number {
    if (from !== undefined && until !== undefined) return length < DAY ? until - from : 0;
    const change = this.times.zone?.changeNear(start);
    if (!change) return 0;
    const [size, end] = [change.until - change.from, start + length];
    if (change.kind === 'skipped') return start < change.from && end === change.until ? size : 0;
    if (start < change.from || start >= change.until || timeOfDay(end) !== timeOfDay(change.from)) return 0;
    return length - (change.until - start);
  }
}
