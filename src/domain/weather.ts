import type { Minute } from './time.js';

/** In °C, °C, mm, cm and cm. Precipitation includes melted snow. An hour's low and high are the same. */
export const MEASURES = ['low', 'high', 'precipitation', 'snowfall', 'snowDepth'] as const;
export type Measure = (typeof MEASURES)[number];

/** These are amounts that fell in an interval. The others are states. */
export const isAmount = (measure: Measure): boolean => measure === 'precipitation' || measure === 'snowfall';

/** A day's readings, measure by measure: 24 of each, or one. NaN where there is none. */
export type Readings = Float32Array;

export const newReadings = (cells: number): Readings => new Float32Array(MEASURES.length * cells).fill(Number.NaN);

export function readingsOf(readings: Readings, measure: Measure): Float32Array {
  const cells = readings.length / MEASURES.length;
  return readings.subarray(MEASURES.indexOf(measure) * cells, (MEASURES.indexOf(measure) + 1) * cells);
}

/** A day's weather at a station, hour by hour. A whole day's amount is spread evenly over its hours. */
export interface WeatherDay {
  readonly readings: Readings;
  /** Whether any of it was read for the whole day only. */
  readonly isDaily: boolean;
}

/** The weather at one station, by the start of a day. */
export type WeatherOn = (day: Minute) => WeatherDay | undefined;

/** Each reading comes from the first source that has it. */
export function mergeReadings(sources: readonly Readings[]): WeatherDay {
  const readings = newReadings(24);
  let isDaily = false;
  for (const source of sources)
    for (let at = 0; at < readings.length; at++) {
      if (!Number.isNaN(readings[at])) continue;
      const measure = Math.floor(at / 24);
      if (source.length === readings.length) readings[at] = source[at]!;
      else if (!Number.isNaN(source[measure])) {
        readings[at] = source[measure]! / (isAmount(MEASURES[measure]!) ? 24 : 1);
        isDaily = true;
      }
    }
  return { readings, isDaily };
}

/** What some weather does to a station's daily volume, beside a dry day of 15 °C. */
export interface WeatherEffect {
  readonly weather: string;
  /** The days of that kind from which it was learned. */
  readonly days: number;
  /** Percentages, each with two standard deviations. Null where no such day has been counted. */
  readonly workingDay: { readonly percent: number; readonly margin: number } | null;
  readonly dayOff: WeatherEffect['workingDay'];
}
