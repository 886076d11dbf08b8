import { BLANK, cellStart, cellsBefore, type DayCounts, oneGridPerDate } from './day-counts.js';
import type { Period } from './incident.js';
import { DAY, dayStart, HOUR, type Minute, timeOfDay } from './time.js';

/** A station is continuous with counts on so many of the days before. A short count has fewer. */
const [CONTINUOUS_DAYS, CONTINUOUS_OF_DAYS] = [15, 28];
/** Longer zeros are a counter that failed. Those at the end hold back a new station's alert, so their limit is lower. */
const [MAX_LEADING, MAX_TRAILING] = [7 * DAY, 3 * DAY];
/** Where fewer vehicles were due, the zeros may be real: a quiet road's night. With five due, under 1% are. */
const MIN_EXPECTED = 5;

/** The padding at a time depends on no count that is more than this before or after it. */
export const PADDING_MARGIN = CONTINUOUS_OF_DAYS * DAY + MAX_LEADING;

/** Any road or path that is open has traffic in these hours. */
export const isMidday = (hour: number): boolean => hour >= 9 && hour < 16;

const hasTraffic = (volume: number) => volume > 0;

export const hasZero = ({ volumes }: DayCounts): boolean => volumes.includes(0);

/** The runs of dates with counts, each as the index of its first day and the index after its last. */
function* runsOfDates(days: readonly DayCounts[]): Generator<[number, number]> {
  for (let from = 0, until = 1; from < days.length; from = until++) {
    while (until < days.length && dayStart(days[until]!.start) - dayStart(days[until - 1]!.start) === DAY) until++;
    yield [from, until];
  }
}

const isContinuousOn = (days: readonly DayCounts[], at: number) =>
  at >= CONTINUOUS_DAYS && days[at - CONTINUOUS_DAYS]!.start >= dayStart(days[at]!.start) - CONTINUOUS_OF_DAYS * DAY;

/** Whether the same times of day, outside the zeros, show that traffic was due in them. */
function wasTrafficExpected(days: readonly DayCounts[], traffic: Period, zeros: Period): boolean {
  const [vehicles, counted] = [new Float64Array(DAY / HOUR), new Float64Array(DAY / HOUR)];
  for (const day of days)
    for (let cell = cellsBefore(day, traffic.since), end = cellsBefore(day, traffic.until); cell < end; cell++) {
      if (day.volumes[cell] === BLANK) continue;
      const step = Math.min(HOUR, day.minutes);
      for (let minute = 0; minute < day.minutes; minute += step) {
        const hour = Math.floor(timeOfDay(cellStart(day, cell) + minute) / HOUR);
        vehicles[hour]! += (day.volumes[cell]! * step) / day.minutes;
        counted[hour]! += step;
      }
    }
  let due = 0;
  for (let time = zeros.since; time < zeros.until && due < MIN_EXPECTED; time++) {
    const hour = Math.floor(timeOfDay(time) / HOUR);
    if (counted[hour]! > 0) due += vehicles[hour]! / counted[hour]!;
    // A count of under a day has no second look at an hour.
    else if (isMidday(hour)) return true;
  }
  return due >= MIN_EXPECTED;
}

/** From the start of the first count that passes a test to the end of the last. Some count must. */
function spanWhere(days: readonly DayCounts[], test: (volume: number) => boolean): Period {
  const first = days.find(({ volumes }) => volumes.some(test))!;
  const last = days.findLast(({ volumes }) => volumes.some(test))!;
  return {
    since: cellStart(first, first.volumes.findIndex(test)),
    until: cellStart(last, last.volumes.findLastIndex(test) + 1),
  };
}

/**
 * The zeros that pad the start and end of each short count, written before the counter was laid and after it was
 * lifted. Give a station's days in time order.
 */
export function paddingOf(stored: readonly DayCounts[]): Period[] {
  const days = oneGridPerDate(stored);
  const padding: Period[] = [];
  for (const [from, until] of runsOfDates(days)) {
    const count = days.slice(from, until);
    if (isContinuousOn(days, from) || !count.some(({ volumes }) => volumes.some(hasTraffic))) continue;
    const [all, traffic] = [spanWhere(count, (volume) => volume !== BLANK), spanWhere(count, hasTraffic)];
    const leading = { since: all.since, until: traffic.since };
    const trailing = { since: traffic.until, until: all.until };
    const isPadding = (zeros: Period, max: number) =>
      zeros.since < zeros.until &&
      zeros.until - zeros.since <= max &&
      wasTrafficExpected(count.slice(0, CONTINUOUS_DAYS), traffic, zeros);
    if (isPadding(leading, MAX_LEADING)) padding.push(leading);
    const lastWithTraffic = from + count.findLastIndex(({ volumes }) => volumes.some(hasTraffic));
    if (!isContinuousOn(days, lastWithTraffic) && isPadding(trailing, MAX_TRAILING)) padding.push(trailing);
  }
  return padding;
}

/** Blanks the padding. A day that is all padding stays, with no count. */
export function withoutPadding(days: readonly DayCounts[]): DayCounts[] {
  const padding = paddingOf(days);
  let next = 0;
  return days.map((day) => {
    while (next < padding.length && padding[next]!.until <= day.start) next++;
    let { volumes } = day;
    for (let at = next; at < padding.length && padding[at]!.since < day.start + DAY; at++) {
      const [from, until] = [cellsBefore(day, padding[at]!.since), cellsBefore(day, padding[at]!.until)];
      volumes = volumes.map((volume, cell) => (volume === 0 && cell >= from && cell < until ? BLANK : volume));
    }
    return volumes === day.volumes ? day : { start: day.start, minutes: day.minutes, volumes };
  });
}

/** The latest day before which no later count can change what is padding. Give at least one day, one for each date. */
export function paddingKnownUntil(days: readonly DayCounts[]): Minute {
  const [from] = [...runsOfDates(days)].at(-1)!;
  const isShort = !isContinuousOn(days, from) && days.length - from <= CONTINUOUS_DAYS + MAX_LEADING / DAY;
  return isShort && days.slice(from).some(hasZero) ? days[from]!.start : days.at(-1)!.start;
}

/** Whether the last of some days, one for each date, holds no padding and changes none, whatever counts it may yet get. */
export function isPastPadding(days: readonly DayCounts[]): boolean {
  const at = days.length - 1;
  if (!isContinuousOn(days, at) || !isContinuousOn(days, at - 1)) return false;
  const before = days[at - 1]!;
  return (
    dayStart(days[at]!.start) - dayStart(before.start) === DAY &&
    before.volumes.some(hasTraffic) &&
    paddingKnownUntil(days) === days[at]!.start
  );
}
