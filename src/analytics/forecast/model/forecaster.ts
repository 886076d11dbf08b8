import { DAY, HOUR, MIN_TIME, type Minute, timeOfDay } from '../../../domain/time.js';
import { ErrorModel } from './error-model.js';
import { FeatureExtractor, type Features } from './features.js';
import { type IsHoliday, MAX_GROWTH, NOISE_VEHICLES } from './prior-years.js';
import { OnlineRegression } from './regression.js';

/** A run of one volume is suspect once it is this many vehicles off the usual, and, unless of zeros, this long. */
const VEHICLES_OFF = 40;
const REPEATS = 4;

/** Recognises a dead or stuck counter by its run of one volume. It needs no incident, and no later count. */
class StuckCounterFilter {
  private volume = Number.NaN;
  private length = 0;
  private off = 0;

  /** Call it for each count, in time order. */
  isSuspect(volume: number, usual: number): boolean {
    if (volume !== this.volume) [this.volume, this.length, this.off] = [volume, 0, 0];
    this.length++;
    this.off += Math.abs(volume - usual) || 0;
    return this.off >= VEHICLES_OFF && (volume === 0 || this.length >= REPEATS);
  }
}

export interface Prediction {
  readonly forecast: number;
  readonly low80: number;
  readonly high80: number;
  readonly low95: number;
  readonly high95: number;
}

/**
 * What predicts the next hour predicts little of next week, so each horizon has its own weights and errors. It serves
 * times up to `reach` past the last count, and is trained on a forecast, made once a `step`, of the step `lead` ahead.
 */
const HORIZONS = [
  { reach: 2 * HOUR, step: 2 * HOUR, lead: 0, width: 1 },
  { reach: 1.5 * DAY, step: DAY, lead: 0, width: 1.2 },
  { reach: 7 * DAY, step: DAY, lead: 3 * DAY, width: 1.3 },
  { reach: Number.POSITIVE_INFINITY, step: DAY, lead: 14 * DAY, width: 1.6 },
];

/** It is given counts in time order, and sees no later count. */
export class Forecaster {
  private readonly extractor: FeatureExtractor;
  private readonly stuckFilter = new StuckCounterFilter();
  private readonly share: number;
  private readonly horizons;
  /** The highest count that it learned from, and that of each time of day. */
  private highest = 0;
  private readonly highestAt = new Map<number, number>();
  /** The end of the last count that it learned from. */
  end = MIN_TIME;

  constructor(
    private readonly minutes: number,
    isHoliday: IsHoliday,
  ) {
    this.extractor = new FeatureExtractor(minutes, isHoliday);
    this.share = Math.min(1, minutes / HOUR);
    this.horizons = HORIZONS.map((range) => ({
      ...range,
      regression: new OnlineRegression(),
      errors: new ErrorModel(this.share, range.width),
      pending: new Map<Minute, Features | undefined>(),
    }));
  }

  /** Undefined for a time of day that has never been counted. */
  predict(time: Minute): Prediction | undefined {
    const features = this.extractor.extract(time);
    if (!features) return undefined;
    const { regression, errors } = this.horizons.find(({ reach }) => time - this.end < reach)!;
    // Features that are each plausible can add up to a volume that the station has never had.
    const max = Math.min(this.highest, MAX_GROWTH * (this.highestAt.get(timeOfDay(time)) ?? 0) + NOISE_VEHICLES);
    const middle = Math.max(0, Math.min(max, features.usual + regression.predict(features.values)));
    const scale = errors.scale(time, features);
    const [low95 = 0, low80 = 0, high80 = 0, high95 = 0] = errors.bounds.map((bound, at) =>
      Math.max(0, Math.round(middle + scale * (at < 2 ? Math.min(0, bound) : Math.max(0, bound)))),
    );
    return { forecast: Math.round(middle), low80, high80, low95, high95 };
  }

  learn(time: Minute, volume: number): void {
    if (this.stuckFilter.isSuspect(volume, this.extractor.usual(time))) return;
    const isFirstIn = (step: number) => Math.floor(time / step) > Math.floor((this.end - this.minutes) / step);
    for (const { step, lead, regression, errors, pending } of this.horizons) {
      if (isFirstIn(DAY)) {
        regression.refit();
        errors.refit();
        for (const missed of pending.keys()) if (missed < time) pending.delete(missed);
      }
      if (isFirstIn(step))
        for (let at = time; Math.floor(at / step) === Math.floor(time / step); at += this.minutes)
          pending.set(at + lead, this.extractor.extract(at + lead));

      const features = pending.get(time);
      pending.delete(time);
      if (!features || features.isUnseen) continue;
      const [excess, scale] = [volume - features.usual, errors.scale(time, features)];
      errors.learn(time, features, excess - regression.predict(features.values), scale);
      regression.learn(features.values, excess, scale, this.share);
    }
    this.extractor.learn(time, volume);
    this.highest = Math.max(this.highest, volume);
    this.highestAt.set(timeOfDay(time), Math.max(this.highestAt.get(timeOfDay(time)) ?? 0, volume));
    this.end = time + this.minutes;
  }
}
