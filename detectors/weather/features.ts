import { type Measure, readingsOf, type WeatherDay } from '../../src/domain/weather.js';

/** What the response is a function of, in °C, mm and cm. NaN where it is not known. */
interface Conditions {
  readonly high: number;
  readonly low: number;
  readonly rain: number;
  readonly rainDayBefore: number;
  /** The hourly rate about now, and since the early morning, when people chose how to travel. */
  readonly rainNow: number;
  readonly rainSoFar: number;
  readonly snowfall: number;
  readonly snowNow: number;
  readonly snowDepth: number;
}

/** Each is 0 on a mild, dry day and near 1 in the weather that it is for. Amounts go by their logarithm: the first drops matter most. */
const FEATURES: readonly ((conditions: Conditions) => number)[] = [
  ({ high }) => (high - 15) / 10,
  ({ high }) => Math.max(0, 8 - high) / 10,
  ({ high }) => Math.max(0, high - 22) / 10,
  ({ high, low }) => (high - low - 8) / 10,
  ({ low }) => Math.min(1, Math.max(0, 2 - low) / 5),
  ({ rain }) => Math.min(1, rain / 1.5),
  ({ rain }) => Math.log1p(rain / 3) / 1.5,
  ({ rainDayBefore }) => Math.log1p(rainDayBefore / 3) / 2,
  ({ rainNow }) => Math.log1p(rainNow / 0.3) / 2,
  ({ rainSoFar }) => Math.log1p(rainSoFar / 0.2) / 2,
  ({ rain }) => Math.min(1, rain / 0.25),
  ({ high }) => Math.max(0, high - 28) / 5,
  ({ snowfall }) => Math.log1p(snowfall),
  ({ snowNow }) => Math.log1p(snowNow / 0.1),
  ({ snowDepth }) => Math.log1p(snowDepth / 2),
];

export const FEATURE_COUNT = FEATURES.length;

/** The features from here on are of snow. */
export const FIRST_SNOW = 12;

/** By a day's features: a high under 8 °C or over 22 °C, 1 mm of rain, any snow. */
export const KINDS_OF_DAY = {
  all: () => true,
  cold: (features) => features[1]! > 0.001,
  hot: (features) => features[2]! > 0.001,
  rain: (features) => features[5]! > 0.66,
  snow: (features) => features.slice(FIRST_SNOW).some((value) => value > 0.01),
} as const satisfies Record<string, (features: readonly number[]) => boolean>;

export const meanOf = (rows: readonly (readonly number[])[]): readonly number[] =>
  rows.every((row) => row === rows[0])
    ? rows[0]!
    : rows[0]!.map((_, at) => rows.reduce((sum, row) => sum + row[at]!, 0) / rows.length);

export const featuresOf = (conditions: Conditions): number[] => FEATURES.map((feature) => feature(conditions));

function mean(values: Float32Array, from = 0, until = 24): number {
  let [sum, known] = [0, 0];
  for (let hour = Math.max(0, from); hour < until; hour++) {
    if (Number.isNaN(values[hour])) continue;
    sum += values[hour]!;
    known++;
  }
  return sum / known;
}

/** Of at least half of a day's hours. */
function extreme(values: Float32Array, pick: (a: number, b: number) => number): number {
  let [found, known] = [Number.NaN, 0];
  for (const value of values) if (!Number.isNaN(value)) found = known++ === 0 ? value : pick(found, value);
  return known >= 12 ? found : Number.NaN;
}

/** The features of each of a day's 24 hours. */
export function hourlyFeatures(today: WeatherDay, dayBefore: WeatherDay | undefined): number[][] {
  const of = (measure: Measure) => readingsOf(today.readings, measure);
  const [wet, snow] = [of('precipitation'), of('snowfall')];
  const [high, low] = [extreme(of('high'), Math.max), extreme(of('low'), Math.min)];
  const [rain, snowfall, snowDepth] = [24 * mean(wet), 24 * mean(snow), mean(of('snowDepth'))];
  const rainDayBefore = dayBefore ? 24 * mean(readingsOf(dayBefore.readings, 'precipitation')) : Number.NaN;
  const at = (hour: number) => {
    const [rainNow, rainSoFar] = [mean(wet, hour - 1, hour + 1), mean(wet, Math.min(hour, 5), hour + 1)];
    return featuresOf({
      high,
      low,
      rain,
      rainDayBefore,
      rainNow,
      rainSoFar,
      snowfall,
      snowNow: mean(snow, hour - 3, hour + 1),
      snowDepth,
    });
  };
  const isEven = [wet, snow].every((amounts) => amounts.every((amount) => Object.is(amount, amounts[0])));
  return isEven ? Array(24).fill(at(0)) : Array.from({ length: 24 }, (_, hour) => at(hour));
}
