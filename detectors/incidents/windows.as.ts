// AssemblyScript. Tests the latest 15 minutes to 24 hours against what was expected, given how the hours before them
// went. Each window length is a lane of a vector, so four are tested at once. windows.ts is its only caller.

const HOUR = 60;
const DAY = 24 * HOUR;
const WINDOWS: StaticArray<i32> = [15, 30, HOUR, 2 * HOUR, 3 * HOUR, 5 * HOUR, 8 * HOUR, 14 * HOUR, DAY];
/** The index of the window from which a station's usual spread is read. */
const TYPICAL: u8 = 5;

/** In standard deviations, for an hour's window. Traffic rises for many harmless reasons, so a surge needs more. */
const DROP_THRESHOLD = 4.05;
const SURGE_THRESHOLD = 4.3;
/** The least depth of an hour's drop, and how many times that a surge must have. */
const MIN_DEPTH = 0.225;
const SURGE_DEPTH: f32 = 1.5;
/** Up to three hours, a deviation that is deep has its threshold lowered by up to this share, once its station is well known. */
const DEPTH_DISCOUNT = 0.25;
/** No sum is known better than this, as relative variances: before the learned scale, and for up to an hour after it. */
const FLOOR: f32 = 0.04 * 0.04;
const SCALED_FLOOR = 0.045 * 0.045;
/** A variance is inflated while it rests on so many hours, and a longer window's for longer. */
const WARM_UP_HOURS = 51.0;
/** The vehicles for which "the day is normal" counts, and for which the last hours count against the last one. */
const FAR_PRIOR: f32 = 95;
const NEAR_PRIOR = 80.0;
/** In minutes. */
const FAR_HALF_LIFE = 240.0;
const NEAR_HALF_LIFE = 60.0;
/** In hours: what an assumed variance counts for, and how long the overall scale and that of one hour remember. */
const PRIOR: f32 = 12;
const MEMORY: f32 = 1000;
const HOURLY_MEMORY: f32 = 28;
/** However many events an hour has had, its variance is no more than so many times that of the others. */
const MAX_HOURLY: f32 = 6;
/** No window is learned as more than so many squared standard deviations, so that an event teaches little. */
const CLIP: f32 = 10;

/** The bytes of a row, which has a number for each window, and of the part of it that is one vector. */
const ROW: usize = 48;
const VECTOR: usize = 16;
/** One for each type of day, hour and side, since some hours often rise and seldom fall. */
const SLOTS: usize = 96;

// Rows that follow from the windows' lengths on the present grid.
const CELLS = memory.data(12 * 48, 16);
const MIN_KNOWN = CELLS + ROW;
const MIN_DEPTHS = CELLS + 2 * ROW;
/** Between these multiples of what was expected, no level before a window can make it a deviation. */
const LOW = CELLS + 3 * ROW;
const HIGH = CELLS + 4 * ROW;
const DROP_THRESHOLDS = CELLS + 5 * ROW;
const SURGE_THRESHOLDS = CELLS + 6 * ROW;
const DISCOUNTS = CELLS + 7 * ROW;
const FLOORS = CELLS + 8 * ROW;
const INFLATIONS = CELLS + 9 * ROW;
const NEAR_PRIORS = CELLS + 10 * ROW;

// All that is remembered of a station lies together, from STATE on.
const STATE = memory.data(16 + (5 + 2 * 96 + 2 * DAY + 1) * 48, 16);
/** The last index that has its sums. */
const FILLED = STATE;
/** The mean depth, either way, of ordinary hours. It is wide where the weather matters. */
const SPREAD = STATE + 4;
/** How much of the level before a window carries into it, and the two sums of the regression that says so. */
const AUTOCORRELATION = STATE + VECTOR;
const CARRIED = AUTOCORRELATION + ROW;
const LEVELS = CARRIED + ROW;
/** A window's variance over what the noise of its counts would give, and the hours that this rests on. */
const SCALE = LEVELS + ROW;
const SAMPLES = SCALE + ROW;
/** A multiple of that for each slot. */
const HOURLY = SAMPLES + ROW;
const HOURLY_SAMPLES = HOURLY + SLOTS * ROW;
/** Running sums before each index of the station state, so that any window's is one subtraction. */
const SUMS = HOURLY_SAMPLES + SLOTS * ROW;

// An index has three vectors of sums.
/** Two doubles: the volumes counted and expected, each weighted against its noise. */
const VOLUMES: usize = 0;
/** Two doubles: the number of counts, and the part of the expected volumes by which the network's factor may be wrong. */
const KNOWN: usize = 16;
/** Four floats: the volumes of the ordinary counts alone, decaying slowly (far) and quickly (near). */
const DECAYING: usize = 32;
const STRIDE: usize = 48;

let gridMinutes = 0;
let gridStrictness = 0.0;
/** What is left of each decaying sum after one interval. */
let decay = f32x4.splat(1);
let isStale = false;
let uncertainty: f32 = 0;

let bestFrom = -1;
let bestZ: f32 = 0;
let bestDepth: f32 = 0;
let bestLevel: f32 = 0;

function all(value: f32): v128 {
  return f32x4.splat(value);
}

function add(a: v128, b: v128): v128 {
  return f32x4.add(a, b);
}

function sub(a: v128, b: v128): v128 {
  return f32x4.sub(a, b);
}

function mul(a: v128, b: v128): v128 {
  return f32x4.mul(a, b);
}

function div(a: v128, b: v128): v128 {
  return f32x4.div(a, b);
}

function clamp(value: v128, low: f32, high: f32): v128 {
  return f32x4.pmin(f32x4.pmax(value, all(low)), all(high));
}

function choose(mask: v128, ifSet: v128, otherwise: v128): v128 {
  return v128.bitselect(ifSet, otherwise, mask);
}

function storeWhere(mask: v128, address: usize, value: v128): void {
  v128.store(address, choose(mask, value, v128.load(address)));
}

function fill(address: usize, rows: usize, value: f32): void {
  for (let at: usize = 0; at < rows * ROW; at += VECTOR) v128.store(address + at, all(value));
}

/** Near the logarithm of a ratio close to 1, and finite at 0. On this scale chance is about as wide on either side. */
function depthOf(ratio: v128): v128 {
  return mul(all(2), sub(f32x4.sqrt(ratio), all(1)));
}

function sumsAt(index: i32): usize {
  return SUMS + usize(index) * STRIDE;
}

export function stateStart(): usize {
  return STATE;
}

export function stateEnd(cells: i32): usize {
  return sumsAt(2 * cells + 1);
}

/** The state of a station of which nothing is known. */
export function resetState(): void {
  store<f32>(SPREAD, 0.05);
  fill(AUTOCORRELATION, 1, 0.5);
  fill(CARRIED, 1, 0.025);
  fill(LEVELS, 1, 0.05);
  fill(SCALE, 1, 1.5);
  fill(SAMPLES, 1, PRIOR);
  fill(HOURLY, SLOTS, 1);
  fill(HOURLY_SAMPLES, SLOTS, PRIOR);
}

function setGrid(minutes: i32, strictness: f64): void {
  gridMinutes = minutes;
  gridStrictness = strictness;
  const far = f32(0.5 ** (f64(minutes) / FAR_HALF_LIFE));
  const near = f32(0.5 ** (f64(minutes) / NEAR_HALF_LIFE));
  decay = f32x4(far, far, near, near);
  // No lane is tested unless a window below takes it.
  fill(MIN_KNOWN, 1, f32.MAX_VALUE);
  for (let window = 0; window < WINDOWS.length; window++) {
    const lane = usize(4 * window);
    const cells = (WINDOWS[window] + minutes - 1) / minutes;
    const hours = f64(cells * minutes) / HOUR;
    const minDepth = MIN_DEPTH * hours ** -0.06 * strictness;
    const isDistinct = window === WINDOWS.length - 1 || cells * minutes < WINDOWS[window + 1];
    if (isDistinct) store<f32>(MIN_KNOWN + lane, 0.7 * f32(cells));
    store<i32>(CELLS + lane, cells);
    store<f32>(MIN_DEPTHS + lane, f32(minDepth));
    store<f32>(LOW + lane, f32(max(0, 1 - 0.35 * minDepth) ** 2));
    store<f32>(HIGH + lane, f32((1 + 0.35 * minDepth) ** 2));
    store<f32>(DROP_THRESHOLDS + lane, f32(strictness * DROP_THRESHOLD * hours ** -0.05));
    const surge = SURGE_THRESHOLD * max(1.0, hours / 3) ** 0.2 * min(1.0, hours) ** 0.07;
    store<f32>(SURGE_THRESHOLDS + lane, f32(strictness * surge));
    store<f32>(DISCOUNTS + lane, f32(hours <= 3 ? DEPTH_DISCOUNT : 0));
    store<f32>(FLOORS + lane, f32(SCALED_FLOOR * max(1.0, hours) ** -0.4));
    store<f32>(INFLATIONS + lane, f32(WARM_UP_HOURS * hours ** 0.68));
    store<f32>(NEAR_PRIORS + lane, f32(NEAR_PRIOR * sqrt(hours)));
  }
}

/** Says what holds for the present station today. */
export function setDay(minutes: i32, strictness: f64, hasStaleLevel: bool, dayUncertainty: f32): void {
  if (minutes !== gridMinutes || strictness !== gridStrictness) setGrid(minutes, strictness);
  isStale = hasStaleLevel;
  uncertainty = dayUncertainty;
}

function skipTo(until: i32): void {
  for (let at = load<i32>(FILLED); at < until; at++) {
    const before = sumsAt(at);
    v128.store(before + STRIDE + VOLUMES, v128.load(before + VOLUMES));
    v128.store(before + STRIDE + KNOWN, v128.load(before + KNOWN));
    v128.store(before + STRIDE + DECAYING, mul(v128.load(before + DECAYING), decay));
  }
}

/** Moves on to the station state's new day. After a long break or a lasting change, variances count as assumptions. */
export function advance(cells: i32, follows: bool): void {
  if (follows) {
    skipTo(2 * cells);
    memory.copy(SUMS, sumsAt(cells), usize(cells + 1) * STRIDE);
  } else memory.fill(SUMS, 0, stateEnd(cells) - SUMS);
  store<i32>(FILLED, cells);
  if (isStale) fill(SAMPLES, 1, PRIOR);
}

/** Adds one count that has an expectation. One that is part of an incident says nothing of the day's level. */
export function addCount(at: i32, volume: f64, expected: f64, noise: f64, doubt: f64, isOrdinary: bool): void {
  skipTo(at);
  const before = sumsAt(at);
  const after = before + STRIDE;
  const weighted = f64x2.div(f64x2(volume, expected), f64x2.splat(noise));
  const known = f64x2(1, f64x2.extract_lane(weighted, 1) * doubt);
  const floats = f32x4.demote_f64x2_zero(weighted);
  const ordinary = isOrdinary ? v128.shuffle<f32>(floats, floats, 0, 1, 0, 1) : all(0);
  v128.store(after + VOLUMES, f64x2.add(v128.load(before + VOLUMES), weighted));
  v128.store(after + KNOWN, f64x2.add(v128.load(before + KNOWN), known));
  v128.store(after + DECAYING, add(mul(v128.load(before + DECAYING), decay), ordinary));
  store<i32>(FILLED, at + 1);
}

/** Takes the counts from an index on out of the day's level. */
export function excludeFromLevel(from: i32): void {
  for (let at = from; at < load<i32>(FILLED); at++)
    v128.store(sumsAt(at + 1) + DECAYING, mul(v128.load(sumsAt(at) + DECAYING), decay));
}

/** The growth of a pair of sums over two windows that end together, as four floats. */
function growth(first: usize, second: usize, end: v128): v128 {
  const a = f32x4.demote_f64x2_zero(f64x2.sub(end, v128.load(first)));
  const b = f32x4.demote_f64x2_zero(f64x2.sub(end, v128.load(second)));
  return v128.shuffle<f32>(a, b, 0, 1, 4, 5);
}

function evens(a: v128, b: v128): v128 {
  return v128.shuffle<f32>(a, b, 0, 2, 4, 6);
}

function odds(a: v128, b: v128): v128 {
  return v128.shuffle<f32>(a, b, 1, 3, 5, 7);
}

/** Keeps a window as the strongest deviation so far, if it is that and lies over its threshold. */
function consider(lane: usize, at: i32, z: f32, depth: f32, level: f32): void {
  const threshold = load<f32>((depth < 0 ? DROP_THRESHOLDS : SURGE_THRESHOLDS) + lane);
  const inflation: f32 = 1 + load<f32>(INFLATIONS + lane) / load<f32>(SAMPLES + lane);
  const cubed = inflation * inflation * inflation;
  const deepness = min<f32>(1, max<f32>(0, (abs(depth) - 0.2) / 0.4));
  const relief = (load<f32>(DISCOUNTS + lane) * deepness) / (cubed * cubed);
  if (z < threshold * (1 - relief) || z <= bestZ) return;
  bestFrom = at + 1 - load<i32>(CELLS + lane);
  bestZ = z;
  bestDepth = depth;
  bestLevel = level;
}

/** `square` is each window's squared distance in standard deviations, `before` and `whole` the depths before and in it. */
function learn(lanes: usize, slots: usize, mask: v128, isUp: v128, square: v128, before: v128, whole: v128): void {
  const clipped = f32x4.pmin(square, all(CLIP));
  const excess = sub(clipped, all(1));
  const trust = div(mul(all(4), before), f32x4.pmax(clipped, all(4)));
  const carried = add(mul(v128.load(CARRIED + lanes), all(1 - 1 / MEMORY)), mul(trust, whole));
  const levels = add(add(mul(v128.load(LEVELS + lanes), all(1 - 1 / MEMORY)), mul(trust, before)), all(1e-9));
  const samples = f32x4.pmin(add(v128.load(SAMPLES + lanes), all(1)), all(MEMORY));
  const scale = mul(v128.load(SCALE + lanes), add(all(1), div(excess, samples)));
  storeWhere(mask, CARRIED + lanes, carried);
  storeWhere(mask, LEVELS + lanes, levels);
  storeWhere(mask, AUTOCORRELATION + lanes, clamp(div(carried, levels), 0, 1.2));
  storeWhere(mask, SAMPLES + lanes, samples);
  storeWhere(mask, SCALE + lanes, f32x4.pmax(scale, all(0.2)));

  const down = v128.load(HOURLY + slots);
  const up = v128.load(HOURLY + slots + ROW);
  const downSamples = v128.load(HOURLY_SAMPLES + slots);
  const upSamples = v128.load(HOURLY_SAMPLES + slots + ROW);
  const ownSamples = f32x4.pmin(add(choose(isUp, upSamples, downSamples), all(1)), all(HOURLY_MEMORY));
  const own = clamp(mul(choose(isUp, up, down), add(all(1), div(excess, ownSamples))), 0.1, MAX_HOURLY);
  // The other side of the same hour is drawn along, at half the pace.
  const other = choose(isUp, down, up);
  const drawn = add(other, div(sub(own, other), mul(all(2), choose(isUp, downSamples, upSamples))));
  storeWhere(mask, HOURLY + slots, choose(isUp, drawn, own));
  storeWhere(mask, HOURLY + slots + ROW, choose(isUp, own, drawn));
  storeWhere(v128.andnot(mask, isUp), HOURLY_SAMPLES + slots, ownSamples);
  storeWhere(v128.and(mask, isUp), HOURLY_SAMPLES + slots + ROW, ownSamples);
}

/** Room to take vectors apart, on the rare count that may be a deviation. */
const LANES = memory.data(3 * 16, 16);

/** Tests the four windows whose numbers lie `lanes` bytes into each row. */
function testFour(lanes: usize, at: i32, floor: i32, hour: i32, learns: bool): void {
  const end = sumsAt(at + 1);
  const a = end - load<usize>(CELLS + lanes) * STRIDE;
  const b = end - load<usize>(CELLS + lanes + 4) * STRIDE;
  const c = end - load<usize>(CELLS + lanes + 8) * STRIDE;
  const d = end - load<usize>(CELLS + lanes + 12) * STRIDE;
  const volumes = f64x2.add(v128.load(end + VOLUMES), f64x2.splat(0.5));
  const volumesAB = growth(a + VOLUMES, b + VOLUMES, volumes);
  const volumesCD = growth(c + VOLUMES, d + VOLUMES, volumes);
  const own = evens(volumesAB, volumesCD);
  const mean = odds(volumesAB, volumesCD);
  const isLow = f32x4.lt(own, mul(mean, v128.load(LOW + lanes)));
  const isFar = v128.or(isLow, f32x4.gt(own, mul(mean, v128.load(HIGH + lanes))));
  if (!learns && !v128.any_true(isFar)) return;

  const knownAB = growth(a + KNOWN, b + KNOWN, v128.load(end + KNOWN));
  const knownCD = growth(c + KNOWN, d + KNOWN, v128.load(end + KNOWN));
  const known = evens(knownAB, knownCD);
  const fits = i32x4.le_s(v128.load(CELLS + lanes), i32x4.splat(at + 1 - floor));
  let mask = v128.and(fits, f32x4.ge(known, v128.load(MIN_KNOWN + lanes)));
  // Of a level from another time nothing is believed, so the same day must have shown its own.
  if (isStale) {
    const earlier = sub(all(f32(load<f64>(end + KNOWN))), known);
    mask = v128.and(mask, f32x4.ge(mul(earlier, all(f32(gridMinutes))), all(4 * f32(HOUR))));
  }

  const farAB = v128.shuffle<f64>(v128.load(a + DECAYING), v128.load(b + DECAYING), 0, 2);
  const farCD = v128.shuffle<f64>(v128.load(c + DECAYING), v128.load(d + DECAYING), 0, 2);
  const nearAB = v128.shuffle<f64>(v128.load(a + DECAYING), v128.load(b + DECAYING), 1, 3);
  const nearCD = v128.shuffle<f64>(v128.load(c + DECAYING), v128.load(d + DECAYING), 1, 3);
  const farPrior = all(isStale ? 1 : FAR_PRIOR);
  const nearPrior = v128.load(NEAR_PRIORS + lanes);
  const far = div(add(evens(farAB, farCD), farPrior), add(odds(farAB, farCD), farPrior));
  const before = depthOf(div(add(evens(nearAB, nearCD), mul(far, nearPrior)), add(odds(nearAB, nearCD), nearPrior)));
  const carried = isStale ? before : mul(v128.load(AUTOCORRELATION + lanes), before);
  const root = f32x4.pmax(add(all(1), mul(carried, all(0.5))), all(0.05));
  const whole = depthOf(div(own, mean));
  const depth = div(sub(whole, carried), root);
  const isUp = f32x4.gt(depth, all(0));
  const size = f32x4.abs(depth);
  const isDeep = f32x4.ge(size, mul(v128.load(MIN_DEPTHS + lanes), choose(isUp, all(SURGE_DEPTH), all(1))));
  const deep = v128.and(v128.and(mask, isFar), v128.and(isDeep, f32x4.gt(mul(depth, whole), all(0))));
  if (!learns && !v128.any_true(deep)) return;

  const slots = usize(2 * hour) * ROW + lanes;
  const hourly = choose(isUp, v128.load(HOURLY + slots + ROW), v128.load(HOURLY + slots));
  const chance = add(div(all(1), mul(mean, isStale ? mul(root, root) : root)), all(FLOOR));
  const variance = add(mul(mul(v128.load(SCALE + lanes), hourly), chance), all(uncertainty));
  if (v128.any_true(deep)) {
    const inflation = add(all(1), div(v128.load(INFLATIONS + lanes), v128.load(SAMPLES + lanes)));
    const doubt = div(odds(knownAB, knownCD), mean);
    const z = div(size, f32x4.sqrt(add(mul(add(variance, v128.load(FLOORS + lanes)), inflation), mul(doubt, doubt))));
    const threshold = choose(isUp, v128.load(SURGE_THRESHOLDS + lanes), v128.load(DROP_THRESHOLDS + lanes));
    const isStrong = f32x4.ge(z, mul(threshold, sub(all(1), v128.load(DISCOUNTS + lanes))));
    for (let bits = i32x4.bitmask(v128.and(deep, isStrong)); bits !== 0; bits &= bits - 1) {
      const lane = usize(4 * ctz(bits));
      v128.store(LANES, z);
      v128.store(LANES + VECTOR, depth);
      v128.store(LANES + 2 * VECTOR, mul(root, root));
      const level = load<f32>(LANES + 2 * VECTOR + lane);
      consider(lanes + lane, at, load<f32>(LANES + lane), load<f32>(LANES + VECTOR + lane), level);
    }
  }
  if (!learns) return;

  if (lanes === usize(TYPICAL / 4) * VECTOR && i32x4.extract_lane(mask, TYPICAL % 4) !== 0) {
    const spread = load<f32>(SPREAD);
    const seen = min(abs(f32x4.extract_lane(whole, TYPICAL % 4)), 3 * spread + 0.02);
    store<f32>(SPREAD, spread + (seen - spread) / min<f32>(200, load<f32>(SAMPLES + 4 * usize(TYPICAL))));
  }
  learn(lanes, slots, mask, isUp, div(mul(depth, depth), variance), before, whole);
}

/**
 * Finds the strongest deviation among the windows that end with a count and begin at or after `floor`, and then learns.
 * Returns the index at which that window begins, or −1.
 */
export function test(at: i32, floor: i32, hour: i32, learns: bool): i32 {
  bestFrom = -1;
  bestZ = 0;
  for (let lanes: usize = 0; lanes < ROW; lanes += VECTOR) testFour(lanes, at, floor, hour, learns);
  return bestFrom;
}

export function deviationZ(): f32 {
  return bestZ;
}

export function deviationDepth(): f32 {
  return bestDepth;
}

export function deviationLevel(): f32 {
  return bestLevel;
}

export function usualSpread(): f32 {
  return load<f32>(SPREAD);
}
