import { BLANK } from '../../src/domain/day-counts.js';
import { DAY } from '../../src/domain/time.js';
import type { DayType } from './calendar.js';

/** Rows 0 to 6 are the weekdays. Then come all working days pooled, and both days of the weekend. */
const ROWS = 9;
const poolOf = (weekday: number) => (weekday < 5 ? 7 : 8);
const SUNDAY = 6;
/** The days over which a weekday's shape decays and a pooled one, and the share of a day's surprise that the level takes. */
const [WEEKDAY_MEMORY, POOL_MEMORY, LEVEL_GAIN] = [14, 8, 0.25];
/** How far one weekday's hour is apt to lie from its pool's, and a shape that rests on no similar day from the truth. */
const [WORKDAYS_DIFFER, WEEKEND_DIFFERS, SHAPE_UNCERTAINTY] = [0.1, 0.22, 0.14];
/** Until an hour's noise is known, counts deviate by chance and by this share. That counts for so many hours, of so many. */
const [ASSUMED_SPREAD, NOISE_PRIOR, NOISE_MEMORY] = [0.08, 6, 48];
/** The most that a count is learned as: in standard deviations for the mean, and in their squares for the noise. */
const [CLIP, NOISE_CLIP] = [2, 18];
/** The same for a count in a drop or surge. An event that comes every few days would else be learned as noise. */
const [EVENT_CLIP, EVENT_NOISE_CLIP] = [0.9, 4];
/** The same for the sum of an hour's short counts, in which an event shows far more than in any one of them. */
const [HOUR_CLIP_ABOVE, HOUR_CLIP_BELOW] = [1.4, 2.6];
/** The multiples of the quieter and of the busier of a Sunday and its own weekday, between which a day off may lie. */
const DAYS_OFF = { holiday: { low: 0.6, high: 1.2 }, bridge: { low: 0.9, high: 1.1 } };
/** So many days in a row, each off by such a ratio, are a new level. */
const [OUTLYING_DAYS, OUTLYING_RATIO] = [4, 1.14];
/** The former one stands still for so many days, and then moves by this share of the way each day. */
const FORMER_DAYS = 42;
const FORMER_GAIN = 0.05;

/** What is normal at a station: a level, times a shape for each weekday. Every mean decays, so it follows the seasons. */
export interface SeasonalModel {
  cells: number;
  level: number;
  /** The level is from another time, and the next day's takes its place. */
  isStale: boolean;
  /** The level of the weeks before, a return to which is no surprise. After a jump it stands still for so many days. */
  former: number;
  formerDays: number;
  /** The latest days in a row that were far off on one side, as multiples of what was expected. */
  outlyingDays: number[];
  /** For each row and cell, the mean volume at a level of 1, and how many days are in it. */
  means: Float32Array;
  samples: Float32Array;
  /** For each hour of a working day and of a weekend day, the mean of variance over mean, and the hours in that. */
  readonly noise: Float32Array;
  readonly noiseSamples: Float32Array;
}

export const newSeasonalModel = (cells: number): SeasonalModel => ({
  cells,
  level: 1,
  isStale: false,
  former: 1,
  formerDays: 0,
  outlyingDays: [],
  means: new Float32Array(ROWS * cells),
  samples: new Float32Array(ROWS * cells),
  noise: new Float32Array(48),
  noiseSamples: new Float32Array(48),
});

/** Carries the shapes over to another interval length, each old cell spread evenly over its minutes. */
export function regrid(model: SeasonalModel, cells: number): void {
  const { means, samples } = newSeasonalModel(cells);
  const [before, after] = [DAY / model.cells, DAY / cells];
  samples.fill(Number.POSITIVE_INFINITY);
  for (let minute = 0; minute < ROWS * DAY; minute++) {
    const [from, to] = [Math.floor(minute / before), Math.floor(minute / after)];
    means[to]! += model.means[from]! / before;
    samples[to] = Math.min(samples[to]!, model.samples[from]!, 2);
  }
  model.noiseSamples.fill(0);
  Object.assign(model, { cells, means, samples });
}

/** After a long break or a lasting change, all that is known counts for no more than one day. */
export function discountHistory(model: SeasonalModel): void {
  const { samples } = model;
  for (let at = 0; at < samples.length; at++) samples[at] = Math.min(samples[at]!, 1);
  model.isStale = true;
  rememberLevel(model);
}

function rememberLevel(model: SeasonalModel): void {
  model.formerDays = FORMER_DAYS;
  model.outlyingDays = [];
}

/** Of some multiple of the expected volumes, the part that a return to the former level accounts for. */
export function explainedByReturn({ level, former }: SeasonalModel, ratio: number): number {
  const way = former / level;
  return Math.max(Math.min(1, way), Math.min(ratio, Math.max(1, way)));
}

/**
 * Moves the level at once where a day shows that it is wrong: it has gone back to the former one, or stayed away for
 * days. Returns whether it did.
 */
export function resetLevel(model: SeasonalModel, ratio: number): boolean {
  const back = explainedByReturn(model, ratio);
  if (model.formerDays > 0) model.formerDays--;
  else model.former *= (model.level / model.former) ** FORMER_GAIN;
  const isFar = (multiple: number) => Math.abs(Math.log(multiple)) >= Math.log(OUTLYING_RATIO);
  if (isFar(back)) {
    model.level *= back;
    model.outlyingDays = [];
    return true;
  }
  model.outlyingDays = isFar(ratio)
    ? [...model.outlyingDays.filter((earlier) => earlier > 1 === ratio > 1), ratio]
    : [];
  if (model.outlyingDays.length < OUTLYING_DAYS) return false;
  const min = (ratio > 1 ? Math.min : Math.max)(...model.outlyingDays);
  rememberLevel(model);
  model.level *= min;
  return true;
}

/** How many days the shape of a weekday's type rests on. */
export const similarDayCount = ({ samples, cells }: SeasonalModel, weekday: number): number =>
  samples[poolOf(weekday) * cells + (cells >> 1)]!;

/** How far a whole stretch of a day may be off for want of similar days, as a relative variance. */
export function uncertaintyOf({ samples, cells }: SeasonalModel, weekday: number): number {
  const noon = cells >> 1;
  const [own, pooled] = [samples[weekday * cells + noon]!, samples[poolOf(weekday) * cells + noon]!];
  return (SHAPE_UNCERTAINTY * (weekday < 5 ? 1 : 1.5)) ** 2 * (1 / (1 + 3 * own) ** 2 + 1 / (1 + pooled) ** 2);
}

const hoursByGrid = new Map<number, Uint8Array>();

/** The hour in which each of a day's cells begins. */
function hoursOf(cells: number): Uint8Array {
  const hours = hoursByGrid.get(cells) ?? new Uint8Array(cells).map((_, cell) => (cell * 24) / cells);
  hoursByGrid.set(cells, hours);
  return hours;
}

/** Writes a weekday's expected volumes and their noise into arrays, from an offset on. */
export function forecast(
  model: SeasonalModel,
  weekday: number,
  expected: Float32Array,
  noise: Float32Array,
  offset: number,
): void {
  const { cells, level, means, samples, noise: hourlyNoise, noiseSamples } = model;
  const own = weekday * cells;
  const pool = poolOf(weekday) * cells;
  const type = weekday < 5 ? 0 : 24;
  const perHour = cells / 24;
  const hours = hoursOf(cells);
  const weekdayVariance = (weekday < 5 ? WORKDAYS_DIFFER : WEEKEND_DIFFERS) ** 2;
  const assumedVariance = ASSUMED_SPREAD ** 2;
  for (let cell = 0; cell < cells; cell++) {
    const pooled = means[pool + cell]! * level;
    const hour = type + hours[cell]!;
    const seen = noiseSamples[hour]!;
    const spread = ((1 + assumedVariance * pooled) * NOISE_PRIOR + hourlyNoise[hour]! * seen) / (NOISE_PRIOR + seen);
    // The same weekday counts for as much as its few samples can show against the pool's many.
    const signal = weekdayVariance * samples[own + cell]! * (pooled * perHour + 1);
    const mixed = pooled + (signal / (signal + spread)) * (means[own + cell]! * level - pooled);
    expected[offset + cell] = samples[pool + cell] === 0 ? Number.NaN : mixed;
    noise[offset + cell] = Math.max(0.7, spread);
  }
}

/** A day off may be anything from a quiet Sunday to its own weekday. Gives the nearest such volume. */
export function nearestOnDayOff(
  { cells, level, means, samples }: SeasonalModel,
  type: Exclude<DayType, 'ordinary'>,
  cell: number,
  usual: number,
  volume: number,
): number {
  const row = samples[SUNDAY * cells + cell] === 0 ? poolOf(SUNDAY) : SUNDAY;
  const sunday = samples[row * cells + cell] === 0 ? usual / 3 : means[row * cells + cell]! * level;
  const { low, high } = DAYS_OFF[type];
  return Math.max(Math.min(usual, sunday) * low, Math.min(volume, Math.max(usual, sunday) * high));
}

/** What the network did to each count of a day. */
export interface Shared {
  /** The multiples of the expected volume and of its noise. */
  readonly factors: Float32Array;
  readonly dispersions: Float32Array;
  /** How far the factor may be wrong for this station, as a relative standard deviation. */
  readonly doubts: Float32Array;
  /** 0 where the network gave no factor, which is then taken as 1. */
  readonly known: Uint8Array;
  /** A factor is learned as normal up to this ratio either way. */
  kept: number;
}

/** The vehicles that are normal in some cells of a weekday. */
export const normalOver = (
  { cells, level, means }: SeasonalModel,
  weekday: number,
  from: number,
  until: number,
): number =>
  level * means.subarray(weekday * cells + from, weekday * cells + until).reduce((total, mean) => total + mean, 0);

/** Makes some volumes the normal of a weekday, from a cell on. */
export function setNormal(
  { cells, level, means }: SeasonalModel,
  weekday: number,
  from: number,
  volumes: Int32Array,
): void {
  for (const [cell, volume] of volumes.entries()) means[weekday * cells + from + cell] = volume / level;
}

// Learning is a few short loops, each over a day's cells in these arrays. One long loop took twice the time.
const dueToday = new Float32Array(DAY);
const scaled = new Float64Array(DAY);
const clipped = new Float32Array(DAY);

/** Fills `scaled` with the counts, each hour's multiplied so that their sum lies near what was expected. */
function clipHours(model: SeasonalModel, weekday: number, volumes: Int32Array, noise: Float32Array): void {
  const { cells, samples, isStale } = model;
  const perHour = cells % 24 === 0 ? (cells / 24) | 0 : 1;
  const pool = poolOf(weekday) * cells;
  const uncertainty = uncertaintyOf(model, weekday);
  for (let from = 0; from < cells; from += perHour) {
    let scale = 1;
    if (perHour > 1 && !isStale && samples[pool + from]! >= 2) {
      let counted = 0;
      let predicted = 0;
      let variance = 0;
      for (let cell = from; cell < from + perHour; cell++) {
        if (volumes[cell] === BLANK) continue;
        counted += volumes[cell]!;
        predicted += dueToday[cell]!;
        variance += (dueToday[cell]! + 1) * noise[cell]!;
      }
      const sd = Math.sqrt(variance + uncertainty * predicted * predicted);
      const allowed = Math.max(predicted - HOUR_CLIP_BELOW * sd, Math.min(counted, predicted + HOUR_CLIP_ABOVE * sd));
      if (counted > 0 && allowed !== counted) scale = allowed / counted || 1;
    }
    for (let cell = from; cell < from + perHour; cell++) scaled[cell] = volumes[cell]! * scale;
  }
}

/** Fills `clipped` with the counts of `scaled`, each brought near what was expected, and learns their noise. */
function clipCounts(
  model: SeasonalModel,
  weekday: number,
  volumes: Int32Array,
  noise: Float32Array,
  dispersions: Float32Array | undefined,
  events: Int8Array | undefined,
): void {
  const { cells, samples, isStale, noise: hourlyNoise, noiseSamples } = model;
  const pool = poolOf(weekday) * cells;
  const type = weekday < 5 ? 0 : 24;
  const hours = hoursOf(cells);
  const uncertainty = uncertaintyOf(model, weekday);
  const step = Math.min(1, 1 / Math.sqrt(cells / 24));
  for (let cell = 0; cell < cells; cell++) {
    const volume = scaled[cell]!;
    clipped[cell] = volume;
    if (volumes[cell] === BLANK || isStale || samples[pool + cell]! < 2) continue;
    const mean = dueToday[cell]!;
    const error = volume - mean;
    const isEvent = events !== undefined && events[cell] !== 0;
    const sds = isEvent ? EVENT_CLIP : CLIP;
    const reach = sds * Math.sqrt((mean + 1) * (noise[cell]! + uncertainty * mean));
    if (!(Math.abs(error) <= reach)) clipped[cell] = mean + Math.sign(error) * reach;
    const chance = ((volume + mean) / 2 + 0.5) * (dispersions ? dispersions[cell]! : 1);
    const square = Math.min((error * error) / chance, (isEvent ? EVENT_NOISE_CLIP : NOISE_CLIP) * noise[cell]!);
    const hour = type + hours[cell]!;
    const seen = Math.min(noiseSamples[hour]! + step, NOISE_MEMORY);
    noiseSamples[hour] = seen;
    hourlyNoise[hour]! += (square - hourlyNoise[hour]!) * (step / seen);
  }
}

/** Takes out of `clipped` the part of the network's factor that is too large to become normal. */
function clipShared({ factors, kept }: Shared): void {
  const least = 1 / kept;
  for (let cell = 0; cell < factors.length; cell++) {
    const factor = factors[cell]!;
    if (factor < least) clipped[cell]! *= least / factor;
    else if (factor > kept) clipped[cell]! *= kept / factor;
  }
}

/** Moves the level toward that of `clipped`. Returns whether it is now of the present time. */
function learnLevel(model: SeasonalModel, volumes: Int32Array, expected: Float32Array): boolean {
  const { cells, isStale } = model;
  let counted = 0;
  let predicted = 0;
  let known = 0;
  for (let cell = 0; cell < cells; cell++) {
    if (volumes[cell] === BLANK || Number.isNaN(dueToday[cell])) continue;
    counted += clipped[cell]!;
    predicted += expected[cell]!;
    known++;
  }
  if (known < cells / 4) return !isStale;
  model.level *= ((counted + 5) / (predicted + 5)) ** (isStale ? 1 : (LEVEL_GAIN * known) / cells);
  model.isStale = false;
  return true;
}

function learnShape({ cells, level, means, samples }: SeasonalModel, row: number, volumes: Int32Array, memory: number) {
  const perLevel = 1 / level;
  for (let cell = 0, at = row * cells; cell < cells; cell++, at++) {
    if (volumes[cell] === BLANK) continue;
    const weight = samples[at]! < memory ? samples[at]! + 1 : memory;
    samples[at] = weight;
    means[at]! += (clipped[cell]! * perLevel - means[at]!) / weight;
  }
}

/** Learns from a day. A count far from what was expected is first clipped, so that an event leaves little trace. */
export function learn(
  model: SeasonalModel,
  weekday: number,
  volumes: Int32Array,
  expected: Float32Array,
  noise: Float32Array,
  shared?: Shared,
  events?: Int8Array,
): void {
  const factors = shared?.factors;
  for (let cell = 0; cell < model.cells; cell++) dueToday[cell] = expected[cell]! * (factors ? factors[cell]! : 1);
  clipHours(model, weekday, volumes, noise);
  clipCounts(model, weekday, volumes, noise, shared?.dispersions, events);
  if (shared) clipShared(shared);
  if (!learnLevel(model, volumes, expected)) return;
  learnShape(model, weekday, volumes, WEEKDAY_MEMORY);
  learnShape(model, poolOf(weekday), volumes, POOL_MEMORY);
}
