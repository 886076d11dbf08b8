import { FEATURE_COUNT, type KINDS_OF_DAY } from './features.js';
import { newRegression, type Regression } from './regression.js';

/** The hours at which the parts of a day begin, and the last one ends. */
const BOUNDS = [0, 5, 10, 15, 19, 24];
export const DAY_PARTS = BOUNDS.slice(1).map((until, at) => ({ from: BOUNDS[at]!, until }));

/** All times share one set of weights. Days off, the middle of a working day, and evening and night each add their own. */
const groupsAt = (hour: number, isDayOff: boolean) => [
  true,
  isDayOff,
  !isDayOff && hour >= 10 && hour < 15,
  hour >= 19 || hour < 5,
];
const GROUPS = 4;
/** What a shared and an added weight may be before anything is learned, as standard deviations. */
const [SHARED, ADDED] = [0.15, 0.1];

/** How a station's traffic answers to the weather: the log of its volume is linear in the features. It is plain data. */
export interface WeatherResponse extends Regression {
  /** The features of the last few days, which the seasonal model's level has partly followed; and of the last month or so. */
  readonly recent: Float64Array;
  readonly usual: Float64Array;
  /** The mean squared error of a part of a day, apart from chance, and the parts in it. */
  variance: number;
  parts: number;
  /** How far the weather moves the log of a day's volume from the season's usual, on average. */
  meanEffect: number;
  /** How many days of each kind it has learned from. */
  readonly days: Record<keyof typeof KINDS_OF_DAY, number>;
}

/** What a station state knows of the weather. From a station's first day of weather on, its seasonal model is that of a mild, dry day. */
export interface WeatherState {
  readonly response: WeatherResponse;
  /** For each of today's hours: its features if the day has weather, its multiple of the seasonal model, and the log of snow's part in that. */
  readonly features: readonly number[][] | undefined;
  readonly factors: Float64Array;
  readonly snow: Float64Array;
  /** What was expected of each cell as the day began. */
  readonly predicted: Float32Array;
}

/** `first` are the features of the first day, which stand for those before it. */
export const newResponse = (first: readonly number[]): WeatherResponse => ({
  ...newRegression(Array.from({ length: GROUPS * FEATURE_COUNT }, (_, at) => (at < FEATURE_COUNT ? SHARED : ADDED))),
  recent: Float64Array.from(first, (value) => value || 0),
  usual: Float64Array.from(first, (value) => value || 0),
  variance: 0.1 ** 2,
  parts: 0,
  meanEffect: 0,
  days: { all: 0, rain: 0, snow: 0, cold: 0, hot: 0 },
});

/** Features, less some others, laid out as the weights are. */
export function inputsAt(
  hour: number,
  isDayOff: boolean,
  features: ArrayLike<number>,
  less?: ArrayLike<number>,
): Float64Array {
  const inputs = new Float64Array(GROUPS * FEATURE_COUNT);
  for (const [group, isIn] of groupsAt(hour, isDayOff).entries())
    for (let at = 0; isIn && at < FEATURE_COUNT; at++)
      inputs[group * FEATURE_COUNT + at] = features[at]! - (less?.[at] ?? 0);
  return inputs;
}

/** The weight of each feature at an hour. */
export function weightsAt({ weights }: WeatherResponse, hour: number, isDayOff: boolean): Float64Array {
  const own = new Float64Array(FEATURE_COUNT);
  for (const [group, isIn] of groupsAt(hour, isDayOff).entries())
    for (let at = 0; isIn && at < FEATURE_COUNT; at++) own[at]! += weights[group * FEATURE_COUNT + at]!;
  return own;
}
