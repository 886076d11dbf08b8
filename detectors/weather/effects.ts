import type { WeatherEffect } from '../../src/domain/weather.js';
import { forecast } from '../incidents/seasonal-model.js';
import type { StationState } from '../incidents/station-state.js';
import { hourOf } from './expect.js';
import { featuresOf } from './features.js';
import { dot, spreadOf } from './regression.js';
import { DAY_PARTS, inputsAt, type WeatherResponse } from './response.js';

const [WEDNESDAY, SATURDAY] = [2, 5];
/** Weather that was seen on fewer days is not reported. */
const MIN_DAYS = 3;

const dayOf = (high: number, range: number, rain = 0, snow = 0) =>
  featuresOf({
    high,
    low: high - range,
    rain,
    rainDayBefore: 0,
    rainNow: rain / 24,
    rainSoFar: rain / 24,
    snowfall: snow,
    snowNow: snow / 24,
    snowDepth: snow,
  });

/** A wet day is overcast, and so its night is little colder than its noon. */
const EXAMPLES: readonly (readonly [string, keyof WeatherResponse['days'], number[]])[] = [
  ['2 mm of rain', 'rain', dayOf(15, 6, 2)],
  ['15 mm of rain', 'rain', dayOf(15, 6, 15)],
  ['5 cm of snow at 1 °C', 'snow', dayOf(1, 6, 5, 5)],
  ['a high of 5 °C', 'cold', dayOf(5, 8)],
  ['a high of 27 °C', 'hot', dayOf(27, 8)],
];

/** The share of a weekday's volume that each part of the day has. NaN where none is known. */
function sharesOf(station: StationState, weekday: number): number[] {
  const volumes = new Float32Array(station.cells);
  forecast(station.model, weekday, volumes, new Float32Array(station.cells), 0);
  const upTo = (hour: number) =>
    volumes.reduce((sum, volume, cell) => sum + (hourOf(station, cell) < hour ? volume || 0 : 0), 0);
  const total = upTo(24);
  return DAY_PARTS.map(({ from, until }) => (upTo(until) - upTo(from)) / total);
}

function effectOn(
  response: WeatherResponse,
  shares: readonly number[],
  isDayOff: boolean,
  features: readonly number[],
) {
  if (shares.some(Number.isNaN)) return null;
  const mean = new Float64Array(response.weights.length);
  let multiple = 0;
  for (const [part, share] of shares.entries()) {
    const inputs = inputsAt(DAY_PARTS[part]!.from, isDayOff, features);
    multiple += share * Math.exp(dot(response.weights, inputs));
    for (let at = 0; at < mean.length; at++) mean[at]! += share * inputs[at]!;
  }
  const margin = 2 * multiple * Math.sqrt(dot(spreadOf(response, mean), mean));
  return { percent: Math.round(1000 * (multiple - 1)) / 10, margin: Math.round(1000 * margin) / 10 };
}

/** What a station has learned so far. Null if it has had no weather. */
export function weatherEffects(station: StationState): WeatherEffect[] | null {
  const response = station.weather?.response;
  if (!response) return null;
  const [working, off] = [sharesOf(station, WEDNESDAY), sharesOf(station, SATURDAY)];
  return EXAMPLES.filter(([, kind]) => response.days[kind] >= MIN_DAYS).map(([weather, kind, features]) => ({
    weather,
    days: response.days[kind],
    workingDay: effectOn(response, working, false, features),
    dayOff: effectOn(response, off, true, features),
  }));
}
