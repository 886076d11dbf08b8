import { BLANK, type Count, cellStart, type DayCounts } from './day-counts.js';
import { DAY, dayStart, formatDate, HOUR, type Minute, parseMoment, yearStart } from './time.js';

// A stray is a count with a wrong date that lies beyond a station's real ones. It is stored and judged, since it may
// be the first of a feed that has come back, but it says nothing of how far the station has got.

/** So long a silence is an incident, and sets a count apart from those before it. */
export const minSilence = (minutes: number): number => Math.max(2, Math.ceil((3 * HOUR) / minutes)) * minutes;

const MAX_STRAYS = 3;
/** A station counts steadily if so many counts lie within so many intervals. A sparse sample has no strays. */
const STEADY = [
  { counts: 8, intervals: 12 },
  { counts: 100, intervals: 300 },
];
/** Enough to hold those and the strays. */
const [DAYS_READ, COUNTS_READ] = [16, 100 + MAX_STRAYS];
const DAYS_A_YEAR = 366;

/** A station's latest days that have counts: so many, or all that there are. In time order. */
export type LatestDays = (days: number) => readonly DayCounts[];

export type Interval = Pick<Count, 'start' | 'minutes'>;

/** The latest first. */
function lastCounts(days: readonly DayCounts[], max: number): Interval[] {
  const counts: Interval[] = [];
  for (const day of days.toReversed())
    for (let cell = day.volumes.length - 1, taken = 0; cell >= 0 && taken < max; cell--)
      if (day.volumes[cell] !== BLANK) {
        counts.push({ start: cellStart(day, cell), minutes: day.minutes });
        taken++;
      }
  return counts.sort((a, b) => b.start - a.start).slice(0, max);
}

const isApart = (count: Interval, before: Interval | undefined) =>
  before === undefined || count.start - before.start - before.minutes >= minSilence(before.minutes);

/** Single counts, each after a silence, that follow steady ones. */
function beforeLoneCounts(lastTwo: readonly DayCounts[], latest: LatestDays): Interval | undefined {
  const [last, previous] = lastCounts(lastTwo, 2);
  if (!last || !isApart(last, previous)) return undefined;
  const recent = lastCounts(latest(DAYS_READ), COUNTS_READ);
  const strays = recent.findIndex((count, at) => !isApart(count, recent[at + 1]));
  const end = strays <= MAX_STRAYS ? recent[strays] : undefined;
  const isSteady = STEADY.some(({ counts, intervals }) => {
    const first = recent[strays + counts - 1];
    return end && first && end.start - first.start <= intervals * end.minutes;
  });
  return strays > 0 && isSteady ? end : undefined;
}

/** A row of several counts, alone in its year, that just fills a gap in the year of the counts before it. */
function beforeMistypedYear(lastTwo: readonly DayCounts[], latest: LatestDays): Interval | undefined {
  const [before, day] = lastTwo.slice(-2);
  if (!before || !day || yearStart(day.start) <= before.start || day.start - before.start <= DAY) return undefined;
  const date = parseMoment(formatDate(before.start).slice(0, 4) + formatDate(day.start).slice(4));
  const shift = dayStart(day.start) - date;
  const own = lastCounts([day], day.volumes.length);
  const [from, to] = [own.at(-1)!.start - shift, own[0]!.start - shift];
  if (!(to < dayStart(before.start) + DAY)) return undefined;
  const near = latest(DAYS_A_YEAR).filter(({ start }) => Math.abs(dayStart(start) - date) <= DAY);
  const around = lastCounts(near, 3 * DAY).filter(
    ({ start }) => start >= from - day.minutes && start <= to + day.minutes,
  );
  const fits = around.length === 2 && around[0]!.start > to && around[1]!.start < from;
  return fits ? lastCounts([before], 1)[0] : undefined;
}

/** If a station's counts end in strays, the last count before those. */
export function lastBeforeStrays(latest: LatestDays): Interval | undefined {
  const lastTwo = latest(2);
  return beforeLoneCounts(lastTwo, latest) ?? beforeMistypedYear(lastTwo, latest);
}

/** The start and the end of a latest count, moved back to the last before any strays. */
export const withoutStrays = (latest: { last: Minute; end: Minute }, real: Interval | undefined) =>
  real && latest.last > real.start ? { last: real.start, end: real.start + real.minutes } : latest;
