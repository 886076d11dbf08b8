import { BLANK, type Count, cellStart, type DayCounts, dividesDay } from '../../domain/day-counts.js';
import { DAY, HOUR, isWeekend, type Minute, timeOfDay } from '../../domain/time.js';
import { sumBy } from '../../util/aggregate.js';

/** This many equal gaps show a spacing. */
export const MIN_EQUAL_GAPS = 4;
/** This many will do where nothing else is known. */
const MIN_GAPS = 2;
/** A few stray times do not make a finer interval. */
const NEARLY_ALL = 0.9;
/** So many rows even out the chance in their volumes. */
export const LONG_RUN = 20;

/** NYC's Vol is 15 minutes, unless the study's minutes need a finer interval. */
export function quarterOrFiner(starts: Int32Array): number {
  const fits = (minutes: number) =>
    starts.reduce((total, start) => total + Number(start % minutes === 0), 0) >= NEARLY_ALL * starts.length;
  return [15, 10, 5, 3, 2].find(fits) ?? 1;
}

/** The gaps between one series' times. A gap of more than a day is a break between studies, and is left out. */
export interface Gaps {
  /** How often each gap occurs. */
  readonly sizes: ReadonlyMap<number, number>;
  /** The gaps that come several times running. */
  readonly runs: readonly number[];
}

/** In order, and each once. All are multiples of `step`, so where they lie densely no sorting is needed. */
function distinct(starts: Int32Array, step: number): Int32Array {
  let [first, last] = [starts[0]!, starts[0]!];
  for (let at = 0; at < starts.length; at++) {
    first = Math.min(first, starts[at]!);
    last = Math.max(last, starts[at]!);
  }
  const places = (last - first) / step + 1;
  if (places > 32 * starts.length) return starts.toSorted().filter((start, at, all) => start !== all[at - 1]);
  const isThere = new Uint8Array(places);
  for (let at = 0; at < starts.length; at++) isThere[((starts[at]! - first) / step) | 0] = 1;
  const sorted = new Int32Array(starts.length);
  let size = 0;
  for (let place = 0; place < places; place++) if (isThere[place] === 1) sorted[size++] = first + place * step;
  return sorted.subarray(0, size);
}

export function gapsOf(starts: Int32Array, step: number, spansDays = false): Gaps {
  const sorted = distinct(starts, step);
  const sizes = new Map<number, number>();
  const runs = new Set<number>();
  for (let from = 1, until = 1; from < sorted.length; from = until) {
    const gap = sorted[from]! - sorted[from - 1]!;
    while (until < sorted.length && sorted[until]! - sorted[until - 1]! === gap) until++;
    if (gap > DAY || (gap === DAY && spansDays)) continue;
    sizes.set(gap, (sizes.get(gap) ?? 0) + until - from);
    if (until - from >= MIN_EQUAL_GAPS) runs.add(gap);
  }
  return { sizes, runs: [...runs] };
}

export function pooled(all: readonly Gaps[]): Gaps {
  const sizes = new Map<number, number>();
  for (const gaps of all) for (const [gap, times] of gaps.sizes) sizes.set(gap, (sizes.get(gap) ?? 0) + times);
  return { sizes, runs: [] };
}

const total = ({ sizes }: Gaps, test = (_gap: number) => true) =>
  sumBy([...sizes], ([gap, times]) => (test(gap) ? times : 0));

/** The commonest gap, if it can be an interval: most gaps are it, or nearly all are multiples of it. */
function commonest(gaps: Gaps): number | undefined {
  const [top] = [...gaps.sizes].sort(([gapA, timesA], [gapB, timesB]) => timesB - timesA || gapA - gapB);
  if (!top || !dividesDay(top[0])) return undefined;
  const all = total(gaps);
  return top[1] * 2 > all || total(gaps, (gap) => gap % top[0] === 0) >= NEARLY_ALL * all ? top[0] : undefined;
}

export const unlessOverlapping = ({ sizes }: Gaps, minutes: number | undefined): number | undefined =>
  minutes !== undefined && [...sizes.keys()].every((gap) => gap >= minutes) ? minutes : undefined;

export const overlapsOften = (gaps: Gaps, minutes: number): boolean =>
  total(gaps, (gap) => gap < minutes) > Math.max(MIN_GAPS, (1 - NEARLY_ALL) * total(gaps));

/** The closest spacing that the rows keep to. Missing rows can make a multiple of it the commonest gap. */
export function spacingOf(gaps: Gaps): number | undefined {
  const { sizes, runs } = gaps;
  const fits = (minutes: number) =>
    dividesDay(minutes) && total(gaps, (gap) => gap % minutes === 0) >= NEARLY_ALL * total(gaps);
  const top = commonest(gaps);
  const isCommon = (gap: number) => sizes.get(gap)! >= MIN_EQUAL_GAPS && overlapsOften(gaps, gap + 1);
  // Counts of two or three hours are so rare that one gap of an hour outweighs them.
  const closer = [...sizes.keys()].filter(
    (gap) => gap < (top ?? DAY) && (runs.includes(gap) || isCommon(gap) || (gap === HOUR && top && top < DAY)),
  );
  return closer.sort((a, b) => a - b).find((gap) => gap >= (top && top > 5 ? 5 : 1) && fits(gap)) ?? top;
}

/** A series' spacing from its own gaps, its file's and its station's stored interval. Undefined if none shows it. */
export function intervalFromGaps(seriesGaps: Gaps, file: Gaps, stored: number | undefined): number | undefined {
  const seen = (gap: number | undefined, times: number) =>
    gap !== undefined && (file.sizes.get(gap) ?? 0) >= times ? gap : undefined;
  const [ownGap, fileGap] = [spacingOf(seriesGaps), commonest(file)];
  const isReliable =
    ownGap !== undefined && (ownGap === fileGap || (seriesGaps.sizes.get(ownGap) ?? 0) >= MIN_EQUAL_GAPS);
  return (
    (isReliable ? seen(ownGap, MIN_EQUAL_GAPS) : undefined) ??
    unlessOverlapping(seriesGaps, stored) ??
    unlessOverlapping(seriesGaps, seen(fileGap, MIN_GAPS)) ??
    (ownGap === HOUR && total(seriesGaps) >= MIN_EQUAL_GAPS ? HOUR : seen(ownGap, MIN_GAPS))
  );
}

export type TimedVolume = Pick<Count, 'start' | 'volume'>;

const HOURS = DAY / HOUR;
/** With fewer vehicles than this, chance alone could double or halve them. */
const MIN_VEHICLES = 30;

const slotOf = (time: Minute) => Math.floor(timeOfDay(time) / HOUR) + (isWeekend(time) ? HOURS : 0);

function byHour(start: Minute, minutes: number, visit: (slot: number, minutes: number) => void): void {
  for (let from = start, until = start; from < start + minutes; from = until) {
    until = Math.min(start + minutes, from - (timeOfDay(from) % HOUR) + HOUR);
    visit(slotOf(from), until - from);
  }
}

/** A station's vehicles a minute in each hour of a weekday and of a weekend day, from counts of known length. */
export class TypicalVolumes {
  private readonly vehicles = new Float64Array(2 * HOURS);
  private readonly minutes = new Float64Array(2 * HOURS);

  add(start: Minute, minutes: number, volume: number): void {
    if (volume <= BLANK) return;
    byHour(start, minutes, (slot, part) => {
      this.vehicles[slot]! += (volume * part) / minutes;
      this.minutes[slot]! += part;
    });
  }

  addDays(days: readonly DayCounts[]): this {
    for (const day of days)
      for (const [cell, volume] of day.volumes.entries()) this.add(cellStart(day, cell), day.minutes, volume);
    return this;
  }

  /** NaN where neither that hour nor one beside it has been counted. */
  private rate(slot: number): number {
    const beside = (hours: number) => slot - (slot % HOURS) + ((slot + hours) % HOURS);
    const known = [slot, (slot + HOURS) % (2 * HOURS), beside(HOURS - 1), beside(1)].find(
      (at) => this.minutes[at]! > 0,
    );
    return known === undefined ? Number.NaN : this.vehicles[known]! / this.minutes[known]!;
  }

  /** The vehicles of the rows that can be compared, and those expected if each row is of one length or of another. */
  totals(rows: readonly TimedVolume[], from: number, to: number): Totals {
    const rates = Array.from(this.minutes, (_, slot) => this.rate(slot));
    const expected = (start: Minute, minutes: number) => {
      let sum = 0;
      byHour(start, minutes, (slot, part) => {
        sum += rates[slot]! * part;
      });
      return sum;
    };
    const totals = { observed: 0, ifFrom: 0, ifTo: 0 };
    for (const { start, volume } of rows) {
      const [ifFrom, ifTo] = [expected(start, from), expected(start, to)];
      // A counter that has died says nothing of its interval.
      if (volume <= 0 || Number.isNaN(ifFrom + ifTo)) continue;
      totals.observed += volume;
      totals.ifFrom += ifFrom;
      totals.ifTo += ifTo;
    }
    return totals;
  }
}

type Totals = Record<'observed' | 'ifFrom' | 'ifTo', number>;

/**
 * Where the volumes lie between two lengths, on a log scale: 0 as at the first, 1 as at the second. NaN if there is
 * too little to compare.
 */
export const positionOf = ({ observed, ifFrom, ifTo }: Totals): number =>
  Math.max(observed, ifFrom) < MIN_VEHICLES || ifFrom === 0 || ifFrom === ifTo
    ? Number.NaN
    : Math.log(observed / ifFrom) / Math.log(ifTo / ifFrom);

/** From this position on, the volumes show a change. From 15 to 60 minutes, that is 2.8 times the vehicles. */
export const CHANGED = 0.75;
/** Up to this one they show none. */
const UNCHANGED = 0.5;

// Rows that lie further apart than a station's interval are either longer counts, or counts with gaps between them.
// Only their volumes can tell.

export interface IntervalSpan {
  readonly from: Minute;
  readonly minutes: number;
}

/** The length that the volumes show for rows of some spacing. Undefined if they lie between two lengths. */
function lengthByVolumes(
  rows: readonly TimedVolume[],
  base: number,
  spacing: number,
  typical: TypicalVolumes,
  isEndTime: boolean,
) {
  let minutes = base;
  for (const longer of base < HOUR && HOUR < spacing && spacing % HOUR === 0 ? [HOUR, spacing] : [spacing]) {
    // A weekend or a rush hour can double a few counts.
    if (rows.length < LONG_RUN && longer < 3 * minutes) break;
    const starts = isEndTime ? rows.map(({ start, volume }) => ({ start: start - longer, volume })) : rows;
    const position = positionOf(typical.totals(starts, minutes, longer));
    if (position >= CHANGED) minutes = longer;
    else return position > UNCHANGED && rows.length >= LONG_RUN ? undefined : minutes;
  }
  return minutes;
}

/** The runs of rows, as `[from, until)`, that lie on a wider spacing than `base`. */
function* widerRuns(rows: readonly TimedVolume[], base: number, isEndTime: boolean) {
  const gapAfter = (at: number) => rows[at + 1]!.start - rows[at]!.start;
  for (let first = 0, last = 0; first < rows.length; first = ++last) {
    while (last + 1 < rows.length && gapAfter(last) > base) last++;
    if (last - first < Math.min(MIN_EQUAL_GAPS, rows.length - 1) || last === first) continue;
    const starts = Int32Array.from(rows.slice(first, last + 1), ({ start }) => start);
    const spacing = spacingOf(gapsOf(starts, 1));
    if (spacing === undefined || spacing <= base) continue;
    // A row at either end belongs with the closer rows if it is off the spacing, or its interval lies among them.
    const from = first + Number(first > 0 && (isEndTime || gapAfter(first) % spacing !== 0));
    const until = last + 1 - Number(last + 1 < rows.length && (!isEndTime || gapAfter(last - 1) % spacing !== 0));
    yield { from, until, spacing };
  }
}

/**
 * A series' intervals, where its closest rows or its station's stored counts are `base` minutes long. `rows` are in
 * time order, each time once, and `isEndTime` says that a time ends its interval. Undefined if the volumes leave it open.
 */
export function intervalSpansOf(
  rows: readonly TimedVolume[],
  base: number,
  typical: TypicalVolumes,
  isEndTime: boolean,
): IntervalSpan[] | undefined {
  const runs = [...widerRuns(rows, base, isEndTime)];
  let next = 0;
  for (const { from, until } of [...runs, { from: rows.length, until: rows.length }]) {
    for (const { start, volume } of rows.slice(next, from)) typical.add(isEndTime ? start - base : start, base, volume);
    next = until;
  }
  const spans: IntervalSpan[] = runs[0]?.from === 0 ? [] : [{ from: rows[0]!.start, minutes: base }];
  const add = (at: number, minutes: number) => {
    if (rows[at] && spans.at(-1)?.minutes !== minutes) spans.push({ from: rows[at].start, minutes });
  };
  for (const { from, until, spacing } of runs) {
    const minutes = lengthByVolumes(rows.slice(from, until), base, spacing, typical, isEndTime);
    if (minutes === undefined) return undefined;
    add(from, minutes);
    add(until, base);
  }
  return spans;
}

/** Whether a feed's few new rows, with the gap since its last count, may be of another length. That length, if so. */
export function newSpacing(rows: readonly TimedVolume[], previous: Minute, stored: number): number | undefined {
  const [spacing, another] = new Set(rows.map(({ start }, at) => start - (rows[at - 1]?.start ?? previous)));
  if (spacing === undefined || another !== undefined || !dividesDay(spacing) || stored === DAY) return undefined;
  return (spacing === HOUR && spacing >= 3 * stored) || (spacing >= 5 && spacing * 3 <= stored) ? spacing : undefined;
}
