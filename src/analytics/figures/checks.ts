import { formatMonth } from '../../domain/calendar.js';
import type { Period } from '../../domain/incident.js';
import { DAY, formatDate, formatTime, HOUR } from '../../domain/time.js';
import { signedPercent } from '../../render/text.js';
import { counted } from '../../util/text.js';
import type { MonthFigures } from './months.js';
import type { Split } from './split.js';
import type { CheckedDay } from './usable-days.js';

/** In percent: the most that one direction may carry, and that a month may differ from the year before. */
const WIDEST_SPLIT = 60;
const WIDEST_CHANGE = 20;
/** A shorter count never set out to cover a month. */
const MONTH_LONG = 28 * DAY;

/** After those of FHWA's Travel Monitoring Analysis System. */
export const CHECK_TITLES = {
  zeros: 'Seven or more zero hours in a row',
  incomplete: 'Incomplete days',
  weekday: 'A weekday missing from a month',
  split: 'Directional split outside 40/60',
  month: 'A month over 20% off the year before',
} as const;

export interface Check {
  readonly check: keyof typeof CHECK_TITLES;
  /** `untested` where the counts hold nothing to test. */
  readonly result: 'passed' | 'flagged' | 'untested';
  /** What was flagged, each in a few words. */
  readonly findings: readonly string[];
}

const outcome = (check: Check['check'], isTested: boolean, findings: readonly string[]): Check =>
  isTested
    ? { check, result: findings.length > 0 ? 'flagged' : 'passed', findings }
    : { check, result: 'untested', findings: [] };

/** A month between the first and the last that has no counts at all lacks every weekday. */
function missingWeekdays(days: readonly CheckedDay[], months: readonly MonthFigures[]): string[] {
  const first = days[0]!.month;
  return Array.from({ length: days.at(-1)!.month - first + 1 }, (_, at) => formatMonth(first + at)).flatMap((name) => {
    const own = months.find(({ month }) => month === name);
    if (!own || own.days === 0) return `${name} has no usable day`;
    return own.missingWeekdays.length === 0 ? [] : `${name} lacks ${own.missingWeekdays.join('/')}`;
  });
}

export function checksOf(
  days: readonly CheckedDay[],
  months: readonly MonthFigures[],
  split: Split | null,
  zeroRuns: readonly Period[],
): Check[] {
  const compared = months.filter(({ changePercent }) => changePercent !== null);
  return [
    outcome(
      'zeros',
      true,
      zeroRuns
        .filter(({ since, until }) => until > days[0]!.date && since < days.at(-1)!.date + DAY)
        .map(({ since, until }) => `${counted((until - since) / HOUR, 'hour')} from ${formatTime(since)}`),
    ),
    outcome(
      'incomplete',
      true,
      days.filter(({ minutes }) => minutes < DAY).map(({ date }) => formatDate(date)),
    ),
    outcome('weekday', days.at(-1)!.date + DAY - days[0]!.date >= MONTH_LONG, missingWeekdays(days, months)),
    outcome(
      'split',
      split !== null,
      split && Math.abs(split.percent - 50) > WIDEST_SPLIT - 50
        ? [`${split.percent.toFixed(1)}/${(100 - split.percent).toFixed(1)} with ${split.opposite}`]
        : [],
    ),
    outcome(
      'month',
      compared.length > 0,
      compared
        .filter(({ changePercent }) => Math.abs(changePercent!) > WIDEST_CHANGE)
        .map(({ month, changePercent }) => `${month} ${signedPercent(changePercent)}`),
    ),
  ];
}
