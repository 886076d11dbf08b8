import { DAY, dayStart, HOUR, type Minute, timeOfDay } from '../../domain/time.js';
import { isAmount, MEASURES, type Measure, newReadings, type Readings, readingsOf } from '../../domain/weather.js';
import type { WeatherSite } from '../../store/context/repository.js';
import { counted } from '../../util/text.js';

/** The weather of one place, on the local clock, in °C, mm and cm. */
export interface WeatherSeries extends WeatherSite {
  readonly days: ReadonlyMap<Minute, Readings>;
}

/** The commonest step from one time to the next, and the shorter of two as common. Undefined for a single time. */
export function stepOf(times: readonly Minute[]): number | undefined {
  const sorted = [...new Set(times)].sort((a, b) => a - b);
  const steps = new Map<number, number>();
  for (let at = 1; at < sorted.length; at++) {
    const step = sorted[at]! - sorted[at - 1]!;
    steps.set(step, (steps.get(step) ?? 0) + 1);
  }
  return [...steps].sort((a, b) => b[1] - a[1] || a[0] - b[0])[0]?.[0];
}

/** Puts readings into the hours or days that they cover. Within an hour, amounts add up and states are averaged. */
export class DayGrids {
  readonly days = new Map<Minute, Readings>();
  private readonly samples = new Map<Readings, Uint16Array>();

  constructor(
    readonly minutes: number,
    /** The length of each reading. */
    private readonly step: number,
  ) {}

  add(measure: Measure, start: Minute, value: number): void {
    const cells = Math.max(1, Math.round(this.step / this.minutes));
    // An hour read at 08:51 is mostly the one from 09:00.
    const from = start + (this.minutes === HOUR && this.step >= HOUR ? HOUR / 2 - 1 : 0);
    for (let time = from; time < from + cells * this.minutes; time += this.minutes) {
      const readings = this.days.get(dayStart(time)) ?? newReadings(DAY / this.minutes);
      const samples = this.samples.get(readings) ?? new Uint16Array(readings.length);
      this.days.set(dayStart(time), readings);
      this.samples.set(readings, samples);
      const at = (MEASURES.indexOf(measure) * DAY) / this.minutes + Math.floor(timeOfDay(time) / this.minutes);
      const before = samples[at]!++ === 0 ? 0 : readings[at]!;
      readings[at] = before + (isAmount(measure) ? value / cells : (value - before) / samples[at]!);
    }
  }
}

/** The hour at which an average day is warmest, by the first harmonic. Undefined where too few days show it. */
export function warmestHour({ days, minutes }: WeatherSeries): number | undefined {
  let [x, y, fullDays, squares] = [0, 0, 0, 0];
  for (const readings of minutes === HOUR ? days.values() : []) {
    const hours = readingsOf(readings, 'high');
    if (hours.some(Number.isNaN)) continue;
    const [east, north] = [Math.cos, Math.sin].map((wave) =>
      hours.reduce((sum, degrees, hour) => sum + degrees * wave((hour * Math.PI) / 12), 0),
    ) as [number, number];
    [x, y, fullDays, squares] = [x + east, y + north, fullDays + 1, squares + east ** 2 + north ** 2];
  }
  const isClear = fullDays >= 5 && squares > 1 && x ** 2 + y ** 2 > 0.4 * fullDays * squares;
  return isClear ? ((Math.atan2(y, x) * 12) / Math.PI + 24) % 24 : undefined;
}

/** `3,653 days of hourly weather at 2 places` */
export function describeWeather(series: readonly WeatherSeries[]): string {
  const days = new Set(series.flatMap((place) => [...place.days.keys()])).size;
  const places = new Set(series.map(({ name, lon, lat }) => `${name} ${lon} ${lat}`)).size;
  const kind = series.some(({ minutes }) => minutes === HOUR) ? 'hourly weather' : 'weather';
  return `${counted(days, 'day')} of ${kind}${places > 1 ? ` at ${counted(places, 'place')}` : ''}`;
}
