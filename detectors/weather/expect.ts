import { BLANK } from '../../src/domain/day-counts.js';
import { DAY, dayStart, HOUR, isWeekend, timeOfDay } from '../../src/domain/time.js';
import type { WeatherOn } from '../../src/domain/weather.js';
import type { StationState } from '../incidents/station-state.js';
import { FIRST_SNOW, hourlyFeatures, meanOf } from './features.js';
import { dot, spreadOf } from './regression.js';
import { inputsAt, newResponse, PARTS, weightsAt } from './response.js';

/** Any one day's effect may differ from the learned one by about this share of it. */
const VAGUENESS = 0.2;
/** A change within so many times the weather's mean effect may be weather that its source missed. */
const SWAYS = 3.3;
/** The logs of the least and most that weather is believed to multiply a volume by. */
const [LEAST, MOST] = [-4, 1.5];

/** The hour in which the middle of one of today's cells lies. */
export const hourOf = ({ start, minutes }: StationState, cell: number): number =>
  Math.min(23, Math.floor((timeOfDay(start) + (cell + 0.5) * minutes) / HOUR));

/**
 * Puts today's weather into what the scene expects, and widens its noise by what is unsure in that. What is not known of
 * the weather is taken to be as usual. Nothing changes before a station's first day of weather.
 */
export function expectWeather(scene: StationState, weatherOn: WeatherOn): void {
  const { start, cells, expected, noise } = scene;
  const weather = weatherOn(dayStart(start));
  const read = weather && hourlyFeatures(weather, weatherOn(dayStart(start) - DAY));
  const response = scene.weather?.response ?? (read && newResponse(read[12]!));
  if (!response) return;
  const { weights, usual, recent } = response;
  const filled = (own: number[]) => own.map((value, at) => (Number.isNaN(value) ? usual[at]! : value));
  const features = read && [...new Set(read)].some((own) => own.some(Number.isNaN)) ? read.map(filled) : read;

  const isDayOff = scene.isHoliday || isWeekend(start);
  const [factors, snow, doubts] = [new Float64Array(24), new Float64Array(24), new Float64Array(24)];
  for (const { from, until } of PARTS) {
    const own = weightsAt(response, from, isDayOff);
    for (let hour = from; hour < until; hour++)
      factors[hour] = Math.exp(Math.max(LEAST, Math.min(MOST, dot(own, features?.[hour] ?? usual))));
    if (!features) continue;
    const mean = meanOf(features.slice(from, until));
    const change = inputsAt(from, isDayOff, mean, recent);
    doubts.fill((VAGUENESS * dot(weights, change)) ** 2 + dot(spreadOf(response, change), change), from, until);
    snow.fill(Math.min(0, dot(own.subarray(FIRST_SNOW), mean.slice(FIRST_SNOW))), from, until);
  }
  for (let cell = 0; cell < cells; cell++) {
    const hour = hourOf(scene, cell);
    expected[cells + cell]! *= factors[hour]!;
    noise[cells + cell]! +=
      (features ? doubts[hour]! : (Math.PI / 2) * response.sway ** 2) * (expected[cells + cell]! || 0);
  }
  scene.weather = { response, features, factors, snow, due: expected.slice(cells) };
}

/** The multiple by which today's weather changes a cell's volume. */
export const weatherFactor = (scene: StationState, cell: number): number =>
  scene.weather?.factors[hourOf(scene, cell)] ?? 1;

/**
 * Snow is rare, so it is learned from few days, and it may come only in the evening or be ploughed by noon. Its effect may
 * be anything from none to twice what was learned. Gives the nearest such volume.
 */
export function snowVolume(scene: StationState, cell: number, volume: number): number {
  const [due, effect] = [scene.weather!.due[cell]!, scene.weather!.snow[hourOf(scene, cell)]!];
  return effect === 0 ? due : Math.max(due * Math.exp(effect), Math.min(volume, due * Math.exp(-effect)));
}

/** Weather is measured some way off, and a shower may miss either place. Where it moves traffic much, a small change says nothing. */
export const mayBeWeather = ({ weather }: StationState, ratio: number, strictness: number): boolean =>
  weather !== undefined && Math.abs(Math.log(ratio)) < SWAYS * strictness * weather.response.sway;

/** Today's counts as they would have been on a mild, dry day. Snow is taken to have done what `snowVolume` allowed it. */
export function weatherless(scene: StationState, volumes: Int32Array): Int32Array {
  const { cells, expected, weather } = scene;
  return volumes.map((volume, cell) => {
    const allowed = expected[cells + cell]! / weather!.due[cell]! || 1;
    return volume === BLANK ? BLANK : Math.round(volume / weatherFactor(scene, cell) / allowed);
  });
}
