import { dividesDay } from '../../domain/day-counts.js';
import { DAY, HOUR, timeOfDay } from '../../domain/time.js';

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
    starts.reduce((total, start) => ((timeOfDay(start) % HOUR) % minutes === 0 ? total + 1 : total), 0) >=
    NEARLY_ALL * starts.length;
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

/** The gaps of all a file's series together. */
export function pooled(all: readonly Gaps[]): Gaps {
  const sizes = new Map<number, number>();
  for (const gaps of all) for (const [gap, times] of gaps.sizes) sizes.set(gap, (sizes.get(gap) ?? 0) + times);
  return { sizes, runs: [] };
}

const total = ({ sizes }: Gaps, counts: (gap: number) => boolean) =>
  [...sizes].reduce((sum, [gap, times]) => (counts(gap) ? sum + times : sum), 0);

/** The commonest gap, if it can be an interval: most gaps are it, or nearly all are multiples of it. */
function commonest(gaps: Gaps): number | undefined {
  const [top] = [...gaps.sizes].sort(([gapA, timesA], [gapB, timesB]) => timesB - timesA || gapA - gapB);
  if (!top || !dividesDay(top[0])) return undefined;
  const all = total(gaps, () => true);
  return top[1] * 2 > all || total(gaps, (gap) => gap % top[0] === 0) >= NEARLY_ALL * all ? top[0] : undefined;
}

/** An interval, unless counts of that length would overlap. */
export const unlessOverlapping = ({ sizes }: Gaps, minutes: number | undefined): number | undefined =>
  minutes !== undefined && [...sizes.keys()].every((gap) => gap >= minutes) ? minutes : undefined;

/** Whether counts of some length would overlap more often than a few stray times explain. */
export const overlapsOften = (gaps: Gaps, minutes: number): boolean =>
  total(gaps, (gap) => gap < minutes) > Math.max(MIN_GAPS, (1 - NEARLY_ALL) * total(gaps, () => true));

/** The closest spacing that the rows keep to. Missing rows can make a multiple of it the commonest gap. */
export function spacingOf(gaps: Gaps): number | undefined {
  const { sizes, runs } = gaps;
  const fits = (minutes: number) =>
    dividesDay(minutes) && total(gaps, (gap) => gap % minutes === 0) >= NEARLY_ALL * total(gaps, () => true);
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
    (ownGap === HOUR && total(seriesGaps, () => true) >= MIN_EQUAL_GAPS ? HOUR : seen(ownGap, MIN_GAPS))
  );
}
