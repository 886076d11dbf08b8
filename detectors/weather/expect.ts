import { BLANK } from '../../src/domain/day-counts.js';
import { DAY, dayStart, HOUR, isWeekend, timeOfDay } from '../../src/domain/time.js';
import type { WeatherOn } from '../../src/domain/weather.js';
import type { StationState } from '../incidents/station-state.js';
import { FIRST_SNOW, hourlyFeatures, meanOf } from './features.js';
import { dot, spreadOf } from './regression.js';
import { DAY_PARTS, inputsAt, newResponse, weightsAt } from './response.js';

/** Any one day's effect may differ from the learned one by about this share of it. */
const EFFECT_SPREAD = 0.2;
/** A change within so many times the weather's mean effect may be weather that its source missed. */
const EFFECT_MULTIPLE = 3.3;
/** The logs of the least and most that weather is believed to multiply a volume by. */
const [MIN_EFFECT, MAX_EFFECT] = [-4, 1.5];

/** The hour in which the middle of one of today's cells lies. */
export const hourOf = ({ start, minutes }: StationState, cell: number): number =>
  Math.min(23, Math.floor((timeOfDay(start) + (cell + 0.5) * minutes) / HOUR));

/**
 * Puts today's weather into what the station state expects, and widens its noise by what is unsure in that. What is not known of
 * the weather is taken to be as usual. Nothing changes before a station's first day of weather.
 */
export function expectWeather(station: StationState, weatherOn: WeatherOn): void {
  const { start, cells, expected, noise } = station;
  const weather = weatherOn(dayStart(start));
  const read = weather && hourlyFeatures(weather, weatherOn(dayStart(start) - DAY));
  const response = station.weather?.response ?? (read && newResponse(read[12]!));
  if (!response) return;
  const { weights, usual, recent } = response;
  const filled = (own: number[]) => own.map((value, at) => (Number.isNaN(value) ? usual[at]! : value));
  const features = read && [...new Set(read)].some((own) => own.some(Number.isNaN)) ? read.map(filled) : read;

  const isDayOff = station.isHoliday || isWeekend(start);
  const [factors, snow, uncertainties] = [new Float64Array(24), new Float64Array(24), new Float64Array(24)];
  for (const { from, until } of DAY_PARTS) {
    const own = weightsAt(response, from, isDayOff);
    for (let hour = from; hour < until; hour++)
      factors[hour] = Math.exp(Math.max(MIN_EFFECT, Math.min(MAX_EFFECT, dot(own, features?.[hour] ?? usual))));
    if (!features) continue;
    const mean = meanOf(features.slice(from, until));
    const change = inputsAt(from, isDayOff, mean, recent);
    uncertainties.fill(
      (EFFECT_SPREAD * dot(weights, change)) ** 2 + dot(spreadOf(response, change), change),
      from,
      until,
    );
    snow.fill(Math.min(0, dot(own.subarray(FIRST_SNOW), mean.slice(FIRST_SNOW))), from, until);
  }
  for (let cell = 0; cell < cells; cell++) {
    const hour = hourOf(station, cell);
    expected[cells + cell]! *= factors[hour]!;
    noise[cells + cell]! +=
      (features ? uncertainties[hour]! : (Math.PI / 2) * response.meanEffect ** 2) * (expected[cells + cell]! || 0);
  }
  station.weather = { response, features, factors, snow, predicted: expected.slice(cells) };
}

/** The multiple by which today's weather changes a cell's volume. */
export const weatherFactor = (station: StationState, cell: number): number =>
  station.weather?.factors[hourOf(station, cell)] ?? 1;

/**
 * Snow is rare, so it is learned from few days, and it may come only in the evening or be ploughed by noon. Its effect may
 * be anything from none to twice what was learned. Gives the nearest such volume.
 */
export function snowVolume(station: StationState, cell: number, volume: number): number {
  const [predicted, effect] = [station.weather!.predicted[cell]!, station.weather!.snow[hourOf(station, cell)]!];
  return effect === 0
    ? predicted
    : Math.max(predicted * Math.exp(effect), Math.min(volume, predicted * Math.exp(-effect)));
}

/** Weather is measured some way off, and a shower may miss either place. Where it moves traffic much, a small change says nothing. */
export const mayBeWeather = ({ weather }: StationState, ratio: number, strictness: number): boolean =>
  weather !== undefined && Math.abs(Math.log(ratio)) < EFFECT_MULTIPLE * strictness * weather.response.meanEffect;

/** Today's counts as they would have been on a mild, dry day. Snow is taken to have done what `snowVolume` allowed it. */
export function withoutWeather(station: StationState, volumes: Int32Array): Int32Array {
  const { cells, expected, weather } = station;
  return volumes.map((volume, cell) => {
    const allowed = expected[cells + cell]! / weather!.predicted[cell]! || 1;
    return volume === BLANK ? BLANK : Math.round(volume / weatherFactor(station, cell) / allowed);
  });
}
