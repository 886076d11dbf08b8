import { dividesDay } from '../../domain/day-counts.js';
import { DAY, HOUR, type Minute } from '../../domain/time.js';
import { gapsOf, LONG_RUN, spacingOf, TELLING_GAPS } from './interval.js';
import { CHANGED, positionOf, type Row, type TypicalVolumes, UNCHANGED } from './typical-volumes.js';

// Rows that lie further apart than a station's interval are either longer counts, or counts with gaps between them.
// Only their volumes can tell.

/** The interval of a series' counts from one time on. */
export interface Stretch {
  readonly from: Minute;
  readonly minutes: number;
}

/** The length that the volumes show for rows of some spacing. Undefined if they lie between two lengths. */
function lengthShown(rows: readonly Row[], base: number, spacing: number, typical: TypicalVolumes, closes: boolean) {
  let minutes = base;
  for (const longer of base < HOUR && HOUR < spacing && spacing % HOUR === 0 ? [HOUR, spacing] : [spacing]) {
    // A weekend or a rush hour can double a few counts.
    if (rows.length < LONG_RUN && longer < 3 * minutes) break;
    const starts = closes ? rows.map(({ start, volume }) => ({ start: start - longer, volume })) : rows;
    const position = positionOf(typical.totals(starts, minutes, longer));
    if (position >= CHANGED) minutes = longer;
    else return position > UNCHANGED && rows.length >= LONG_RUN ? undefined : minutes;
  }
  return minutes;
}

/** The runs of rows, as `[from, until)`, that lie on a wider spacing than `base`. */
function* widerRuns(rows: readonly Row[], base: number, closes: boolean) {
  const gapAfter = (at: number) => rows[at + 1]!.start - rows[at]!.start;
  for (let first = 0, last = 0; first < rows.length; first = ++last) {
    while (last + 1 < rows.length && gapAfter(last) > base) last++;
    if (last - first < Math.min(TELLING_GAPS, rows.length - 1) || last === first) continue;
    const starts = Int32Array.from(rows.slice(first, last + 1), ({ start }) => start);
    const spacing = spacingOf(gapsOf(starts, 1));
    if (spacing === undefined || spacing <= base) continue;
    // A row at either end belongs with the closer rows if it is off the spacing, or its interval lies among them.
    const from = first + Number(first > 0 && (closes || gapAfter(first) % spacing !== 0));
    const until = last + 1 - Number(last + 1 < rows.length && (!closes || gapAfter(last - 1) % spacing !== 0));
    yield { from, until, spacing };
  }
}

/**
 * A series' intervals, where its closest rows or its station's stored counts are `base` minutes long. `rows` are in
 * time order, each time once, and `closes` says that a time ends its interval. Undefined if the volumes leave it open.
 */
export function stretchesOf(
  rows: readonly Row[],
  base: number,
  typical: TypicalVolumes,
  closes: boolean,
): Stretch[] | undefined {
  const runs = [...widerRuns(rows, base, closes)];
  let next = 0;
  for (const { from, until } of [...runs, { from: rows.length, until: rows.length }]) {
    for (const { start, volume } of rows.slice(next, from)) typical.add(closes ? start - base : start, base, volume);
    next = until;
  }
  const stretches: Stretch[] = runs[0]?.from === 0 ? [] : [{ from: rows[0]!.start, minutes: base }];
  const add = (at: number, minutes: number) => {
    if (rows[at] && stretches.at(-1)?.minutes !== minutes) stretches.push({ from: rows[at].start, minutes });
  };
  for (const { from, until, spacing } of runs) {
    const minutes = lengthShown(rows.slice(from, until), base, spacing, typical, closes);
    if (minutes === undefined) return undefined;
    add(from, minutes);
    add(until, base);
  }
  return stretches;
}

/** Whether a feed's few new rows, with the gap since its last count, may be of another length. That length, if so. */
export function newSpacing(rows: readonly Row[], previous: Minute, stored: number): number | undefined {
  const [spacing, another] = new Set(rows.map(({ start }, at) => start - (rows[at - 1]?.start ?? previous)));
  if (spacing === undefined || another !== undefined || !dividesDay(spacing) || stored === DAY) return undefined;
  return (spacing === HOUR && spacing >= 3 * stored) || (spacing >= 5 && spacing * 3 <= stored) ? spacing : undefined;
}
