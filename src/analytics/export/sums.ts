import { BLANK, MAX_VOLUME } from '../../domain/day-counts.js';
import type { Period } from '../../domain/incident.js';
import { DAY, type Minute } from '../../domain/time.js';
import { isWithin, type Part } from './dates.js';

interface Sum {
  /** BLANK unless counts and estimates cover all of the period. */
  readonly volume: number;
  readonly hasEstimate: boolean;
  readonly countedMinutes: number;
  readonly countedVolume: number;
}

const volumeAt = ({ start, minutes, volumes }: Part, time: Minute) =>
  (time - start) % minutes === 0 ? (volumes[(time - start) / minutes] ?? BLANK) : BLANK;

/** For each minute of a period, the most of the rest that can be covered, and the part whose count begins that cover. */
const covered = new Int32Array(DAY + 1);
const chosen = new Int32Array(DAY);

/**
 * Sums the counts that cover most of a period with no overlap, so that time held at two interval lengths counts once.
 * Among equals the longer interval wins, as it does under `--resample`. Undefined if none lies within the period.
 */
export function sumOf(parts: readonly Part[], start: Minute, minutes: number, skipped?: Period): Sum | undefined {
  const longestFirst = parts.length > 1 ? parts.toSorted((a, b) => b.minutes - a.minutes) : parts;
  covered[minutes] = 0;
  for (let at = minutes - 1; at >= 0; at--) {
    covered[at] = covered[at + 1]! + Number(isWithin(skipped, start + at));
    chosen[at] = -1;
    for (let index = 0; index < longestFirst.length; index++) {
      const part = longestFirst[index]!;
      if (at + part.minutes > minutes || volumeAt(part, start + at) === BLANK) continue;
      const cover = part.minutes + covered[at + part.minutes]!;
      if (cover < covered[at]! + Number(chosen[at]! >= 0)) continue;
      covered[at] = cover;
      chosen[at] = index;
    }
  }

  const sum = { volume: 0, hasEstimate: false, countedMinutes: 0, countedVolume: 0 };
  for (let at = 0; at < minutes; ) {
    const part = chosen[at]! < 0 ? undefined : longestFirst[chosen[at]!];
    if (part) {
      const volume = volumeAt(part, start + at);
      sum.volume += volume;
      if (part.isEstimate) sum.hasEstimate = true;
      else {
        sum.countedMinutes += part.minutes;
        sum.countedVolume += volume;
      }
    }
    at += part?.minutes ?? 1;
  }
  if (covered[0]! < minutes || sum.volume > MAX_VOLUME) sum.volume = BLANK;
  return sum.countedMinutes > 0 || sum.hasEstimate ? sum : undefined;
}
