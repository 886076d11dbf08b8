// Counts that were written at the wrong time of day.
import type { Count } from '../../domain/day-counts.js';
import { dayStart, HOUR } from '../../domain/time.js';
import { groupedBy, sum, sumBy } from '../../util/aggregate.js';
import { formatWhole } from '../../util/format-number.js';
import { counted } from '../../util/text.js';
import { type Finding, flagged, NO_HOURS, passed, type Subject, untested, usualReference, whenText } from './check.js';
import { hourOf, lowMedian, periodOfCounts, profileOf } from './series.js';

const MIN_HOURS = 12;
const MIN_VEHICLES = 50;
const SHIFTS = Array.from({ length: 24 }, (_, at) => at - 11);
/** A shift must leave no more than this share of the misfit, and remove this much of it in Poisson variances. */
const [MAX_MISFIT_LEFT, MIN_GAIN] = [0.35, 30];

/** The shift in hours that fits the earlier counts, 0 if no other is clearly better, or undefined if they cannot tell. */
function shiftFromUsual({ usual, dayType }: Subject, hours: readonly Count[]): number | undefined {
  const own = profileOf(hours, dayType);
  const slots = [...groupedBy(hours, ({ start }) => `${dayType(start)} ${hourOf(start)}`).values()]
    .map((counts) => ({ start: counts[0]!.start, weight: counts.length }))
    .filter(({ start }) => usual(start) !== undefined);
  if (slots.length < MIN_HOURS) return undefined;
  // Square roots give Poisson counts one variance, a quarter. The level is fitted, so only the shape matters.
  const misfit = (shift: number) => {
    const pairs = slots.flatMap(({ start, weight }) => {
      const expected = usual(dayStart(start) + ((hourOf(start) - shift + 24) % 24) * HOUR);
      return expected === undefined ? [] : { volume: weight * own(start)!, expected: weight * expected };
    });
    const level = sumBy(pairs, ({ volume }) => volume) / sumBy(pairs, ({ expected }) => expected);
    if (pairs.length < 0.75 * slots.length || !Number.isFinite(level)) return Number.POSITIVE_INFINITY;
    const squares = sumBy(pairs, ({ volume, expected }) => (Math.sqrt(volume) - Math.sqrt(level * expected)) ** 2);
    return (4 * squares * slots.length) / pairs.length;
  };
  const unshifted = misfit(0);
  if (!Number.isFinite(unshifted)) return undefined;
  const best = SHIFTS.map((shift) => ({ shift, misfit: misfit(shift) })).reduce((a, b) =>
    b.misfit < a.misfit ? b : a,
  );
  return best.misfit < MAX_MISFIT_LEFT * unshifted && unshifted - best.misfit > MIN_GAIN ? best.shift : 0;
}

/** The median volume of the three hours from one on, if each was counted. */
function levelFrom(hours: readonly Count[], first: number): number | undefined {
  const within = hours.filter(({ start }) => (hourOf(start) - first + 24) % 24 < 3);
  const isWhole = new Set(within.map(({ start }) => hourOf(start))).size === 3;
  return isWhole ? lowMedian(within.map(({ volume }) => volume)) : undefined;
}

/** Nearly every road is at its quietest in the three hours from 02:00. */
const NIGHT = 2;
/** A night is busy from this share of the day's mean hour. That alone is a fault from so many vehicles an hour. */
const [BUSY_SHARE, MIN_FLAT_NIGHT] = [0.7, 20];

const clockOf = (hour: number) => `${String(hour % 24).padStart(2, '0')}:00`;

/** Says so if the night is busy, and another time is as quiet as a night. A quiet evening alone proves less. */
function busyNight(hours: readonly Count[]): string | undefined {
  const night = levelFrom(hours, NIGHT);
  if (night === undefined) return undefined;
  const levels = Array.from({ length: 24 }, (_, first) => ({ first, level: levelFrom(hours, first) ?? night }));
  const average = sum(levels.map(({ level }) => level)) / 24;
  // Zeros by day are a counter's fault, and have their own check.
  const byDay = levels.filter(({ first, level }) => first >= 8 && first < 18 && level > 0);
  const candidates = night >= BUSY_SHARE * average ? levels : night >= 0.3 * average ? byDay : [];
  const [quietest] = candidates.toSorted((a, b) => a.level - b.level);
  if (!quietest || night < 3 * quietest.level + 5) return undefined;
  const isExchanged = 3 * (levelFrom(hours, NIGHT + 12) ?? night) < night;
  const quiet = isExchanged ? NIGHT + 12 : quietest.first;
  return (
    `about ${formatWhole(night)} vehicles an hour pass between 02:00 and 05:00, and ${formatWhole(levelFrom(hours, quiet)!)} ` +
    `between ${clockOf(quiet)} and ${clockOf(quiet + 3)}. ${isExchanged ? 'AM and PM seem to be exchanged' : 'The clock seems to be hours out'}.`
  );
}

/** Says so if the night has nearly the whole day's mean. No shift of the clock gives that, but a loop that chatters does. */
function flatDay(hours: readonly Count[]): string | undefined {
  const levels = Array.from({ length: 24 }, (_, first) => levelFrom(hours, first) ?? []).flat();
  const [night, average] = [levels[NIGHT]!, sum(levels) / 24];
  if (levels.length < 24 || night < Math.max(MIN_FLAT_NIGHT, BUSY_SHARE * average)) return undefined;
  return (
    `About ${formatWhole(night)} vehicles an hour pass between 02:00 and 05:00, against ${formatWhole(average)} over the whole day. ` +
    'The counter may be counting vehicles that are not there.'
  );
}

export function checkClock(subject: Subject): Finding {
  const { hours, stored, dayType } = subject;
  if (hours.length === 0) return NO_HOURS;
  if (sumBy(hours, ({ volume }) => volume) < MIN_VEHICLES)
    return untested('There is too little traffic to show a daily pattern.');
  const whole = periodOfCounts(hours);
  const reference = usualReference(subject);
  const shift = shiftFromUsual(subject, hours);
  if (shift) {
    const how = `${counted(Math.abs(shift), 'hour')} ${shift > 0 ? 'later' : 'earlier'}`;
    const cause = shift === 12 ? 'AM and PM seem to be exchanged' : 'The clock seems to be wrong';
    return flagged(`The daily pattern comes ${how} than in the earlier counts. ${cause}.`, [whole], reference);
  }
  if (shift === 0 && busyNight(stored.recent)) return passed('The night is busy, as it was in the earlier counts.');
  const overall = busyNight(hours);
  if (overall) return flagged(`Over the whole count, ${overall}`, [whole], reference);
  // A weekend's night may be as busy as its morning.
  const days = [...groupedBy(hours, ({ start }) => dayStart(start)).values()].filter(
    (day) =>
      day.length > 20 && (dayType(day[0]!.start) === 'weekday' || levelFrom(day, NIGHT)! > levelFrom(day, NIGHT + 12)!),
  );
  const wrong = days.filter(busyNight);
  if (wrong[0])
    return flagged(
      `Of the counts ${whenText(periodOfCounts(wrong[0]))}, ${busyNight(wrong[0])}`,
      wrong.map(periodOfCounts),
      reference,
    );
  const flat = flatDay(stored.recent) ? undefined : flatDay(hours);
  if (flat) return flagged(flat, [whole], reference);
  if (shift === 0) return passed('The daily pattern comes at the same hours as in the earlier counts.');
  return levelFrom(hours, NIGHT) === undefined || hours.length < MIN_HOURS
    ? untested('It takes a night and a day, or an earlier count, to test the clock.')
    : passed('The clock fits a usual day. Without an earlier count, an error of a few hours would not show.');
}
