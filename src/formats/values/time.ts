import { hourOfHalf } from '../../domain/slot.js';
import { clockTime, DAY, HOUR, type Minute, midnightOf } from '../../domain/time.js';
import type { Zone } from '../../domain/time-zone.js';
import { quoted } from '../../util/text.js';
import { compileDateFormat, monthInAnyLanguage } from './date-format.js';
import { type DateOrder, dateInOrder, fullYear, ordersOf, resolveDateOrder } from './date-order.js';

const CLOCK =
  /^(.*?)(?:(?:[T_\s,]+| - )(?:at )?(\d\d?)(?::(\d\d)(?::(\d\d(?:[.,]\d+)?))?|(?= ?[ap]\.?m))\s*([ap]\.?m\.?)?\s*(Z|UTC|GMT|(?:UTC|GMT)?[+-]\d\d(?::?\d\d)?)?)?$/i;
const COMPACT = /^((?:19|20)\d\d)(\d\d)(\d\d)(?:[T ]?(\d\d)(?:(\d\d)(\d\d)?)?(Z|[+-]\d{4})?)?$/;
const WEEKDAY = /^(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +|(?:mo|di|mi|do|fr|sa|so)[a-z]*\.?,? +(?=\d\d?\.\d))/i;
/** The end of `2024-01-31 08:00 - 08:15`. Without its spaces, it would be an offset. */
const RANGE_END = /(?<=\d:\d\d(?: ?[ap]m)?) (?:-|–|to|bis) (?:\S+ )?\d\d?:\d\d(?::\d\d)?(?: ?[ap]m)?$/i;
const YEAR_FIRST = /^(\d{4})[-/.](\d\d?)[-/.](\d\d?)$/;
export const THREE_NUMBERS = /^\d\d?([-/.])\d\d?\1(\d\d|\d{4})$/;
const EXCEL_SERIAL = /^[2-6]\d{4}([.,]\d+)?$/;
const EXCEL_EPOCH = -25_569 * DAY;
/** Seconds since 1970, or their thousandths, millionths or billionths. */
const EPOCH = /^(\d{9,10})(\d{3}){0,3}(\.\d*)?$/;
const ISO = /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d/;
/** The commonest spellings. Where its date has been read before, such a time is spared the general reading. */
const COMMON = /^([\d/.-]{6,10})[T ](\d\d?):(\d\d)(?::00(?:\.000)?)?(?: ([AP]M))?$/;
const MIN_PROOFS = 3;
const ZONE_AT_MIDNIGHT = /(?<=[T ]00:00(:00(\.0+)?)?)\s*(Z|UTC|[+-]\d\d(:?\d\d)?)\s*$/;

/** `Aug 14, 2025`, `14-Aug-25` or `2025 Aug 14`. Undefined if it is no such date. */
function namedMonthDate(text: string): Minute | undefined {
  const parts = text
    .toLowerCase()
    .replace(/(\d)(st|nd|rd|th)\b/, '$1')
    // A weekday in another language: `lundi 1 janvier 2024`, `ma 1 tammi 2024`.
    .replace(/^\p{L}+\.?,? (?=\d\d?\.? (de )?\p{L}{3})/u, '')
    .replaceAll(' de ', ' ')
    .split(/[\s,./-]+/);
  const name = parts.find((part) => /^\p{L}{3,}$/u.test(part));
  const [a, b] = parts.filter((part) => /^(\d\d?|\d{4})$/.test(part));
  if (parts.length !== 3 || !name || !a || !b) return undefined;
  const month = monthInAnyLanguage(name);
  if (month === 0) return undefined;
  return a.length === 4 ? midnightOf(Number(a), month, Number(b)) : midnightOf(fullYear(b), month, Number(a));
}

function offsetMinutes(zone: string): number {
  const [, sign, hours = 0, minutes = 0] = /([+-])(\d\d):?(\d\d)?/.exec(zone) ?? [];
  const size = Number(hours) * HOUR + Number(minutes);
  return sign === '-' ? 0 - size : size;
}

/** Reads a file's dates and times, and notes meanwhile the dates whose order the whole file must decide. */
export class TimeReader {
  /** How many times had seconds, which are dropped. */
  withSeconds = 0;
  /** Whether two times in a row differed only in their seconds. */
  splitsMinutes = false;
  /** Whether any time was seconds since 1970, which are UTC, with no zone to put it in. */
  hasEpochsAsUtc = false;
  /** Whether midnight was written as 00:00, and as 24:00. */
  readonly midnights = { opening: false, closing: false };
  /** The minutes by which the last time read is ahead of UTC, if it said. */
  offset: number | undefined;
  private readonly previous = { minute: Number.NaN, second: 0 };
  private readonly rewrite: ReturnType<typeof compileDateFormat>;
  private readonly unordered = new Map<string, number>();
  /** The first few dates that exist in this order and no other. */
  private readonly proofs: [date: string, line: number][] = [];
  private readonly dates = new Map<string, Minute | undefined>();

  constructor(
    readonly order: DateOrder,
    /** The stations' zone. Without it, times are taken as written. */
    readonly zone?: Zone | undefined,
    /** From `--date-format`. */
    private readonly format?: string | undefined,
  ) {
    this.rewrite = format === undefined ? undefined : compileDateFormat(format);
  }

  /** The time, or the reason why the text is none. `isIso` is for text that the caller has put together as ISO. */
  read(written: string, line: number, isIso = false): Minute | string {
    const common = this.rewrite && !isIso ? null : COMMON.exec(written);
    const midnight = common ? this.dates.get(common[1]!) : undefined;
    const known = common && midnight !== undefined && this.onDate(midnight, common[2], common[3], common[4]);
    if (typeof known === 'number' && !Number.isNaN(known)) return known;
    const text = written.normalize('NFKC').trim().replace(/\s+/g, ' ');
    if (text === '') return 'the date is blank';
    // A workbook's or Parquet file's own dates arrive as ISO, whatever they looked like.
    const usual = this.rewrite && !isIso ? (this.rewrite(text) ?? (ISO.test(text) ? text : '')) : text;
    const time = text.length > 64 ? undefined : (this.numeric(usual) ?? this.spelled(usual, line));
    if (time === undefined)
      return this.format === undefined
        ? `${quoted(text)} is not a date and time; write it as 2024-01-31T08:15, or give --date-format`
        : `${quoted(text)} is not in the date format ${quoted(this.format)}`;
    return Number.isNaN(time) ? `the date or time ${quoted(text)} does not exist` : time;
  }

  /** As `read`, for a date that names a day at the station: a zone that an export added must not move it. */
  readDay(written: string, line: number): Minute | string {
    const { opening } = this.midnights;
    const day = this.read(written.replace(ZONE_AT_MIDNIGHT, ''), line);
    this.midnights.opening = opening;
    return day;
  }

  /** The order that the whole file supports, if any date in it needs one. Refuses where that is open. */
  resolve(customary?: DateOrder): DateOrder | undefined {
    return this.unordered.size === 0 ? undefined : resolveDateOrder(this.unordered, customary);
  }

  /** Enough of the dates so far to decide their order again, together with later ones. */
  get evidence(): [date: string, line: number][] {
    const all = [...this.unordered];
    return this.isOrderProven
      ? [...this.proofs]
      : [...new Map([...all.slice(0, 30), ...this.proofs, ...all.slice(-30)])];
  }

  get isOrderProven(): boolean {
    return this.proofs.length === MIN_PROOFS;
  }

  addEvidence(date: string, line: number): void {
    if (this.unordered.has(date)) return;
    this.unordered.set(date, line);
    if (!this.isOrderProven && `${ordersOf([date])}` === this.order) this.proofs.push([date, line]);
  }

  private numeric(text: string): Minute | undefined {
    const compact = COMPACT.exec(text);
    if (compact) {
      const [, year, month, day, hour = 0, minute = 0, second = 0, zone] = compact;
      const time = midnightOf(Number(year), Number(month), Number(day)) + clockTime(Number(hour), Number(minute));
      return this.local(time, Number(second), zone);
    }
    // A spreadsheet keeps few enough decimals of a day that the seconds are noise.
    if (EXCEL_SERIAL.test(text))
      return this.local(EXCEL_EPOCH + Math.round(Number(text.replace(',', '.')) * DAY), 0, undefined);
    const seconds = Number(EPOCH.exec(text)?.[1]);
    if (Number.isNaN(seconds)) return undefined;
    this.hasEpochsAsUtc ||= !this.zone;
    return this.local(Math.floor(seconds / 60), seconds % 60, 'Z');
  }

  private spelled(text: string, line: number): Minute | undefined {
    const [, date = '', hour, minute, second = '0', half, zone] = CLOCK.exec(text.replace(RANGE_END, '')) ?? [];
    let midnight = this.dates.get(date);
    if (midnight === undefined) {
      midnight = this.date(date.replace(WEEKDAY, ''), line);
      if (midnight === undefined) return undefined;
      this.dates.set(date, midnight);
    }
    return this.onDate(midnight, hour, minute, half, Number(second.replace(',', '.')), zone);
  }

  private onDate(midnight: Minute, hour = '0', minute = '0', half = '', seconds = 0, zone?: string): Minute {
    const clock = clockTime(half ? hourOfHalf(Number(hour), half) : Number(hour), Number(minute));
    if (clock % DAY === 0) this.midnights[clock === 0 ? 'opening' : 'closing'] = true;
    return this.local(midnight + clock, seconds, zone);
  }

  private date(text: string, line: number): Minute | undefined {
    const yearFirst = YEAR_FIRST.exec(text);
    if (yearFirst) return midnightOf(Number(yearFirst[1]), Number(yearFirst[2]), Number(yearFirst[3]));
    if (!THREE_NUMBERS.test(text)) return this.numeric(text) ?? namedMonthDate(text);
    this.addEvidence(text, line);
    return dateInOrder(text, this.order);
  }

  private local(time: Minute, seconds: number, zone: string | undefined): Minute {
    if (Number.isNaN(time) || seconds >= 61) return Number.NaN;
    // 07:59:59.997 is what a spreadsheet's arithmetic makes of 08:00.
    const whole = Math.round(seconds);
    if (whole % 60 !== 0) this.withSeconds++;
    const minute = time + Math.floor(whole / 60);
    this.splitsMinutes ||= minute === this.previous.minute && whole % 60 !== this.previous.second;
    this.previous.minute = minute;
    this.previous.second = whole % 60;
    this.offset = zone === undefined ? undefined : offsetMinutes(zone);
    if (this.offset === undefined || !this.zone) return minute;
    const utc = minute - this.offset;
    this.offset = this.zone.offsetAt(utc);
    return utc + this.offset;
  }
}

const STOP = Symbol('stop reading');

/**
 * The order of day and month, for a table whose rows are used as they stream past and cannot be read again. It stops
 * `forEachDate` as soon as the dates prove the `customary` order, which also decides where they leave it open.
 */
export async function detectDateOrder(
  forEachDate: (visit: (text: string, line: number) => void) => Promise<unknown>,
  customary: DateOrder | undefined,
): Promise<DateOrder | undefined> {
  const reader = new TimeReader(customary ?? 'mdy');
  try {
    await forEachDate((text, line) => {
      reader.read(text, line);
      if (customary && reader.isOrderProven) throw STOP;
    });
  } catch (error) {
    if (error === STOP) return customary;
    throw error;
  }
  return reader.resolve(customary);
}
