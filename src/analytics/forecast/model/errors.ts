import { DAY, HOUR, isWeekend, MIN_TIME, type Minute, timeOfDay } from '../../../domain/time.js';
import type { Outlook } from './clues.js';
import { FadingMeans } from './fading.js';
import { roughScatter } from './profile.js';

/** The ends of the 95% and 80% intervals. */
const SHARES = [0.025, 0.1, 0.9, 0.975];
/** Errors are tallied in bins of a tenth of their scale, out to so many scales either side. */
const BINS_A_SCALE = 10;
const FURTHEST = 12;
const BINS = 2 * FURTHEST * BINS_A_SCALE;
const middleOf = (bin: number) => (bin + 0.5) / BINS_A_SCALE - FURTHEST;

const SCALE_MEMORY_DAYS = 60;
const TALLY_MEMORY_DAYS = 365;

/** A Laplace distribution stands in for so many hours of errors. */
const PRIOR_HOURS = 100;
const PRIOR = Float64Array.from(
  { length: BINS },
  (_, bin) => (PRIOR_HOURS * Math.exp(-Math.abs(middleOf(bin)))) / (2 * BINS_A_SCALE),
);

const KINDS = { ordinary: 0, near: 1, holiday: 2 };
/** How much wider than an ordinary day's the errors of each kind are taken to be, and those of a guess. */
const PRIOR_WIDTHS = [1, 1.3, 2.5];
const GUESS_WIDTH = 4;

/** How wrong earlier forecasts were: how large the errors run at each hour, and how they are spread at that scale. */
export class Errors {
  private readonly overall = new FadingMeans(1, SCALE_MEMORY_DAYS * DAY);
  private readonly byHour = new FadingMeans(2 * 24, SCALE_MEMORY_DAYS * DAY);
  private readonly byKind = new FadingMeans(3, 3 * TALLY_MEMORY_DAYS * DAY);
  private readonly tally = new Float64Array(BINS);
  private now = MIN_TIME;
  /** In scales, for each of `SHARES`. */
  bounds: readonly number[] = [];

  /** `share` is a count's part of an hour, and `prior` how much wider than roughly these errors are taken to be. */
  constructor(
    private readonly share: number,
    private readonly prior: number,
  ) {
    this.refit();
  }

  private hourOf(time: Minute): number {
    return 24 * Number(isWeekend(time)) + Math.floor(timeOfDay(time) / HOUR);
  }

  private ordinaryScale(time: Minute, { usual }: Outlook): number {
    const overall = this.overall.shrunk(0, this.now, this.prior, 24 / this.share);
    return roughScatter(usual) * this.byHour.shrunk(this.hourOf(time), this.now, overall, 5 / this.share);
  }

  /** About the mean size of an error at a time. */
  scale(time: Minute, outlook: Outlook): number {
    const kind = KINDS[outlook.kind];
    const width = kind === 0 ? 1 : this.byKind.shrunk(kind, this.now, PRIOR_WIDTHS[kind]!, 48 / this.share);
    return this.ordinaryScale(time, outlook) * width * (outlook.isGuess ? GUESS_WIDTH : 1);
  }

  learn(time: Minute, outlook: Outlook, error: number, scale: number): void {
    const bin = Math.floor((error / scale + FURTHEST) * BINS_A_SCALE);
    this.tally[Math.max(0, Math.min(BINS - 1, bin))]! += this.share;
    // One closure must not widen the intervals for weeks.
    const size = Math.max(0.1, Math.min(Math.abs(error), 4 * scale));
    if (outlook.kind === 'ordinary') {
      this.overall.add(0, time, size / roughScatter(outlook.usual));
      this.byHour.add(this.hourOf(time), time, size / roughScatter(outlook.usual));
    } else this.byKind.add(KINDS[outlook.kind], time, size / this.ordinaryScale(time, outlook));
    this.now = time;
  }

  /** Brings the bounds up to date, once a day. */
  refit(): void {
    const { tally } = this;
    let total = 0;
    for (let bin = 0; bin < BINS; bin++) {
      tally[bin]! *= 1 - 1 / TALLY_MEMORY_DAYS;
      total += tally[bin]! + PRIOR[bin]!;
    }
    let [bin, below] = [0, 0];
    this.bounds = SHARES.map((share) => {
      for (; below + tally[bin]! + PRIOR[bin]! < share * total; bin++) below += tally[bin]! + PRIOR[bin]!;
      return middleOf(bin);
    });
  }
}
