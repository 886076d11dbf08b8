import { DAY, HOUR, isWeekend, MIN_TIME, type Minute, timeOfDay } from '../../../domain/time.js';
import { ExponentialMeans } from './exponential-means.js';
import type { Features } from './features.js';
import { defaultScatter } from './weekly-profile.js';

/** The ends of the 95% and 80% intervals. */
const QUANTILES = [0.025, 0.1, 0.9, 0.975];
/** Errors are counted in bins of a tenth of their scale, out to so many scales either side. */
const BINS_PER_SCALE = 10;
const MAX_SCALES = 12;
const BINS = 2 * MAX_SCALES * BINS_PER_SCALE;
const middleOf = (bin: number) => (bin + 0.5) / BINS_PER_SCALE - MAX_SCALES;

const SCALE_MEMORY_DAYS = 60;
const HISTOGRAM_MEMORY_DAYS = 365;

/** A Laplace distribution stands in for so many hours of errors. */
const PRIOR_HOURS = 100;
const PRIOR = Float64Array.from(
  { length: BINS },
  (_, bin) => (PRIOR_HOURS * Math.exp(-Math.abs(middleOf(bin)))) / (2 * BINS_PER_SCALE),
);

const KINDS = { ordinary: 0, near: 1, holiday: 2 };
/** How much wider than an ordinary day's the errors of each kind are assumed to be, and those of a time that was never counted. */
const PRIOR_WIDTHS = [1, 1.3, 2.5];
const UNSEEN_WIDTH = 4;

/** The errors of earlier forecasts: how large the errors run at each hour, and how they are spread at that scale. */
export class ErrorModel {
  private readonly overall = new ExponentialMeans(1, SCALE_MEMORY_DAYS * DAY);
  private readonly byHour = new ExponentialMeans(2 * 24, SCALE_MEMORY_DAYS * DAY);
  private readonly byKind = new ExponentialMeans(3, 3 * HISTOGRAM_MEMORY_DAYS * DAY);
  private readonly histogram = new Float64Array(BINS);
  private now = MIN_TIME;
  /** In scales, for each of `QUANTILES`. */
  bounds: readonly number[] = [];

  /** `share` is a count's part of an hour, and `prior` the assumed size of these errors, in default scatters. */
  constructor(
    private readonly share: number,
    private readonly prior: number,
  ) {
    this.refit();
  }

  private hourOf(time: Minute): number {
    return 24 * Number(isWeekend(time)) + Math.floor(timeOfDay(time) / HOUR);
  }

  private ordinaryScale(time: Minute, { usual }: Features): number {
    const overall = this.overall.shrunk(0, this.now, this.prior, 24 / this.share);
    return defaultScatter(usual) * this.byHour.shrunk(this.hourOf(time), this.now, overall, 5 / this.share);
  }

  /** About the mean size of an error at a time. */
  scale(time: Minute, features: Features): number {
    const kind = KINDS[features.kind];
    const width = kind === 0 ? 1 : this.byKind.shrunk(kind, this.now, PRIOR_WIDTHS[kind]!, 48 / this.share);
    return this.ordinaryScale(time, features) * width * (features.isUnseen ? UNSEEN_WIDTH : 1);
  }

  learn(time: Minute, features: Features, error: number, scale: number): void {
    const bin = Math.floor((error / scale + MAX_SCALES) * BINS_PER_SCALE);
    this.histogram[Math.max(0, Math.min(BINS - 1, bin))]! += this.share;
    // One closure must not widen the intervals for weeks.
    const size = Math.max(0.1, Math.min(Math.abs(error), 4 * scale));
    if (features.kind === 'ordinary') {
      this.overall.add(0, time, size / defaultScatter(features.usual));
      this.byHour.add(this.hourOf(time), time, size / defaultScatter(features.usual));
    } else this.byKind.add(KINDS[features.kind], time, size / this.ordinaryScale(time, features));
    this.now = time;
  }

  /** Brings the bounds up to date, once a day. */
  refit(): void {
    const { histogram } = this;
    let total = 0;
    for (let bin = 0; bin < BINS; bin++) {
      histogram[bin]! *= 1 - 1 / HISTOGRAM_MEMORY_DAYS;
      total += histogram[bin]! + PRIOR[bin]!;
    }
    let [bin, below] = [0, 0];
    this.bounds = QUANTILES.map((share) => {
      for (; below + histogram[bin]! + PRIOR[bin]! < share * total; bin++) below += histogram[bin]! + PRIOR[bin]!;
      return middleOf(bin);
    });
  }
}
