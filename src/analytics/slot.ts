import { Baseline } from '../domain/baseline.js';
import { historyEnd } from '../domain/cutoff.js';
import { BLANK, cellStart, type DayCounts } from '../domain/day-counts.js';
import { resampled } from '../domain/resample.js';
import { type Slot, slotOf } from '../domain/slot.js';
import { MAX_TIME, MIN_TIME, type Minute } from '../domain/time.js';
import { type VerdictName, verdictName } from '../domain/verdict.js';
import type { CountedStation } from '../store/stations.js';
import type { Store } from '../store/store.js';
import { touchesAny } from './forecast/series.js';
import { verdictLookup } from './series.js';

const MAX_BINS = 10;

export interface SlotCount {
  readonly start: Minute;
  readonly volume: number;
}

export interface Bin {
  /** The least and the greatest volume that belong in it. */
  readonly from: number;
  readonly to: number;
  readonly history: number;
  readonly judged: number;
}

/** One slot of one station, at one interval length. */
export interface SlotFigures {
  readonly minutes: number;
  /** Where the history of the station's latest counts ends. */
  readonly until: Minute;
  readonly history: readonly SlotCount[];
  /** Absent where the history is too thin to judge by. */
  readonly band?:
    | { readonly mean: number; readonly stddev: number; readonly low: number; readonly high: number }
    | undefined;
  /** The counts from `until` on. */
  readonly judged: readonly (SlotCount & { readonly verdict: VerdictName })[];
  readonly histogram: readonly Bin[];
}

type Volumes = readonly Pick<SlotCount, 'volume'>[];

/** Bins that span the counts and the band, of a round width: 1, 2 or 5 times a power of ten. */
export function histogramOf(history: Volumes, judged: Volumes, band: SlotFigures['band'], allowed: number): Bin[] {
  const volumes = [...history, ...judged].map(({ volume }) => volume);
  if (volumes.length === 0) return [];
  if (band) volumes.push(Math.max(0, Math.floor(band.low)), Math.ceil(band.high));
  const [min, max] = [Math.min(...volumes), Math.max(...volumes)];
  const binsAt = (width: number) => Math.floor(max / width) - Math.floor(min / width) + 1;

  let width = 1;
  for (let step = 1; binsAt(width) > allowed; step++) width = [1, 2, 5][step % 3]! * 10 ** Math.floor(step / 3);
  return Array.from({ length: binsAt(width) }, (_, index) => {
    const from = (Math.floor(min / width) + index) * width;
    const within = (counts: Volumes) => counts.filter(({ volume }) => volume >= from && volume < from + width).length;
    return { from, to: from + width - 1, history: within(history), judged: within(judged) };
  });
}

/** The cell of a day that begins at a slot and holds a count, if one does. */
function cellAt(day: DayCounts, slot: Slot): number | undefined {
  const cell = (slot - slotOf(day.start)) / day.minutes;
  return (day.volumes[cell] ?? BLANK) === BLANK ? undefined : cell;
}

/** One set of figures for each interval length that has a count in the slot. */
export function slotFigures(store: Store, station: CountedStation, slot: Slot): SlotFigures[] {
  const { sigma, minSamples, resample } = store.settings.get();
  const until = historyEnd(station.cutoff, station.last);
  const codeAt = verdictLookup(store.verdicts.days(station.key, MIN_TIME, MAX_TIME));
  const counts = resampled(store.blocks.days(station.key, MIN_TIME, MAX_TIME), resample).flatMap((day) => {
    const cell = cellAt(day, slot);
    return cell === undefined ? [] : [{ day, cell, start: cellStart(day, cell), volume: day.volumes[cell]! }];
  });

  const excluded = store.periods.excludedAt(station.key);
  const latestByLength = new Map(counts.map((count) => [count.day.minutes, count]));
  return [...latestByLength].map(([minutes, latest]) => {
    const own = counts.filter(({ day }) => day.minutes === minutes);
    const history = own
      .filter(({ start }) => start < until && !touchesAny(excluded, start, minutes))
      .map(({ start, volume }) => ({ start, volume }));
    const judged = own.flatMap(({ day, cell, start, volume }) => {
      const code = codeAt(day, cell);
      return start >= until && start <= station.last && code ? [{ start, volume, verdict: verdictName(code) }] : [];
    });
    const baseline = store.baselines.get(station, latest.day, until);
    const number = Baseline.firstSlot(latest.day) + latest.cell;
    const [mean, stddev] = [baseline.mean(number), baseline.stddev(number)];
    const band =
      history.length < minSamples
        ? undefined
        : { mean, stddev, low: mean - sigma * stddev, high: mean + sigma * stddev };
    return {
      minutes,
      until,
      history,
      band,
      judged,
      histogram: histogramOf(
        history,
        judged,
        band,
        Math.min(MAX_BINS, Math.max(3, history.length + judged.length + (band ? 2 : 0))),
      ),
    };
  });
}
