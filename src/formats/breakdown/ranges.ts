// Ranges of speed or length, as headings and labels write them: `21-25 mph`, `< 5.6m`, `vol_81_160kph`, `70+`.

import type { SpeedBin, SpeedUnit } from '../../domain/breakdown.js';
import type { Row } from '../tables/table.js';

export type LengthUnit = 'm' | 'cm' | 'ft';

/** It has one bound or both. */
export interface Range {
  readonly from: number | undefined;
  readonly to: number | undefined;
  /** Whether a bound that stands alone is itself left out, as in `< 20`. */
  readonly isStrict: boolean;
  readonly lengthUnit: LengthUnit | undefined;
  /** The text around it. */
  readonly rest: string;
}

const MPH = /(?<![a-z])(mph|mi\/h|miles?[ _](per|an)[ _]hour)(?![a-z])/i;
const KMH = /(?<![a-z])(km[/ _]?p?hr?|kph|km\/[ut])(?![a-z])/i;

const SPEED_UNITS = new RegExp(`${MPH.source}|${KMH.source}`, 'gi');

export const withoutSpeedUnit = (text: string): string => text.replace(SPEED_UNITS, ' ');

/** The one unit of speed that some texts name. */
export function speedUnitIn(texts: Row): SpeedUnit | undefined {
  const spaced = texts.map((text) => text.replace(/(?<=[a-z]{3})(?=[MK][a-z])/g, ' '));
  const [hasMph, hasKmh] = [MPH, KMH].map((unit) => spaced.some((text) => unit.test(text)));
  return hasMph === hasKmh ? undefined : hasMph ? 'mph' : 'km/h';
}

const BOUND = String.raw`(?<![\d.])(\d+(?:\.\d+)?) ?(?:(?:cm|m|met(?:re|er)s?|ft|feet|')(?![a-z]))?`;
const FORMS = [
  ['both', `(?:>=? ?)?${BOUND} ?(?:-|to|bis) ?(?:<=? ?)?${BOUND}`],
  ['to', String.raw`(?:<=?|\b(?:less than|under|below|up to|unter|bis|lt|le))\s?${BOUND}`],
  ['to', `${BOUND} ?(?:or|and) (?:less|under|below)`],
  ['from', String.raw`(?:>=?|\b(?:more than|greater than|above|over|über|ab|gt|ge))\s?${BOUND}`],
  ['from', String.raw`${BOUND} ?(?:\+|plus|(?:or|and) (?:more|over|above|up))`],
  ['both', String.raw`${BOUND} ${BOUND}(?!.*\d)`],
].map(([bounds, form]) => ({ bounds, form: new RegExp(form!, 'i') }));
const LENGTH_UNITS = { cm: /(?<![a-z])cm\b/i, ft: /(?<![a-z])(ft|feet)\b|\d'/i, m: /(?<![a-z])(m|met(re|er)s?)\b/i };
const ANY_LENGTH_UNIT = /(?<![a-z])(cm|ft|feet|m|met(re|er)s?)\b/gi;

/** Longer texts are sentences. */
const MAX_TEXT = 100;

export function rangeIn(written: string): Range | undefined {
  if (written.length > MAX_TEXT) return undefined;
  const text = withoutSpeedUnit(written.normalize('NFKC'))
    .replace(/(?<=\d),(?=\d)/g, '.')
    .replace(/[–—]/g, '-')
    .replace('≥', '>=')
    .replace('≤', '<=')
    .replace(/[\s_]+/g, ' ');
  for (const { bounds, form } of FORMS) {
    const [found, first, second] = form.exec(text) ?? [];
    if (found === undefined) continue;
    if (bounds === 'both' && Number(first) >= Number(second)) return undefined;
    const lengthUnit = (['cm', 'ft', 'm'] as const).find((unit) => LENGTH_UNITS[unit].test(text));
    return {
      from: bounds === 'to' ? undefined : Number(first),
      to: bounds === 'from' ? undefined : Number(second ?? first),
      isStrict: !/=|\+|plus|up to|bis|\b(or|and|le|ge|ab)/i.test(found),
      lengthUnit,
      rest: text.replace(found, ' ').replace(ANY_LENGTH_UNIT, ' '),
    };
  }
  return undefined;
}

/** `0-5.6 m` or `5.6+ m`, as `meaningOf` reads it. */
export const lengthClass = ({ from = 0, to, lengthUnit }: Range): string =>
  `${from}${to === undefined ? '+' : `-${to}`} ${lengthUnit}`;

/** A last bin that is so many times as wide as the one before, such as `81-160` or `76-999`, has no real top. */
const OPEN_WIDTHS = 3;

/**
 * The bins that some ranges of speed stand for, in their order. Whole speeds are rounded ones, so the edge between
 * `20-25` and `26-30` is 25.5. Undefined if they overlap.
 */
export function binsOf(ranges: readonly Range[]): SpeedBin[] | undefined {
  // `< 10`, `< 20` and so on each begin where the one before ends.
  const order = ({ from, to }: Range) => to ?? from! + Number.MAX_SAFE_INTEGER / 2;
  const sorted = ranges.toSorted((a, b) => order(a) - order(b));
  const isWhole = sorted.some(({ from }, at) => Number.isInteger(from) && from! - 1 === sorted[at - 1]?.to);
  const bins = new Map<Range, { from: number; to: number | null }>();
  for (const [at, range] of sorted.entries()) {
    const [before, isAlone] = [bins.get(sorted[at - 1]!), range.from === undefined || range.to === undefined];
    const half = !isWhole ? 0 : isAlone && range.isStrict ? -0.5 : 0.5;
    let from = range.from === undefined ? (before?.to ?? 0) : Math.max(0, range.from - half);
    if (before) {
      // `20-24.9` ends where `25-29.9` begins, and `> 70` may follow `66-70` as well as `70+` may.
      const gap = from - (before.to ?? Number.POSITIVE_INFINITY);
      if (gap < (isWhole ? -1 : 0)) return undefined;
      if (isWhole && gap <= 1) from = before.to!;
      else if (gap < 0.11 && !Number.isInteger(before.to! * 2)) before.to = from;
    }
    const to = range.to === undefined ? null : range.to + half;
    if (to !== null && to <= from) return undefined;
    const isOpen =
      at > 1 && at === sorted.length - 1 && to !== null && to - from > OPEN_WIDTHS * (before!.to! - before!.from);
    bins.set(range, { from, to: isOpen && range.to! >= 99 ? null : to });
  }
  return ranges.map((range) => bins.get(range)!);
}
