import { DAY, HOUR, MIN_TIME, type Minute, timeOfDay } from '../../../domain/time.js';
import { clamped, ExponentialMeans, median } from './exponential-means.js';
import { LevelShifts } from './level-shifts.js';
import { type CalendarDay, type IsHoliday, NOISE_VEHICLES, PriorYears } from './prior-years.js';
import { WeeklyProfile } from './weekly-profile.js';

const SUNDAY = 6;
/** For each measure of the present level: how far it looks back and ahead, and the largest share that a count adds. */
const LEVELS = [
  { memory: 1.5 * HOUR, horizon: 3 * HOUR, maxExcess: 2 },
  { memory: DAY / 2, horizon: 2 * DAY, maxExcess: 0.5 },
  { memory: 5 * DAY, horizon: 14 * DAY, maxExcess: 0.5 },
];
/** The weight of a day near a holiday in the usual week. A holiday has none, unless nothing else is known. */
const NEAR_HOLIDAY_WEIGHT = 0.3;

/** Each feature is a number of vehicles to add to the usual volume. This is its weight before any training. */
export const PRIOR_WEIGHTS = {
  lastHours: 0.7,
  lastDay: 0.2,
  lastWeek: 0.2,
  sameTimeLately: 0.3,
  longRun: 0.3,
  sameTimeYesterday: 0.1,
  earlierYears: 0.2,
  earlierYearsNearHoliday: 0.6,
  earlierYearsOnHoliday: 1,
  sundayNearHoliday: 0.05,
  sundayOnKnownHoliday: 0,
  sundayOnNewHoliday: 0.6,
};

export interface Features {
  readonly usual: number;
  /** In the order of `PRIOR_WEIGHTS`. */
  readonly values: readonly number[];
  readonly kind: CalendarDay['kind'];
  /** No like day has been counted at this time. */
  readonly isUnseen: boolean;
}

/** Computes the features of a later time from the counts so far. */
export class FeatureExtractor {
  private readonly profile: WeeklyProfile;
  private readonly priorYears: PriorYears;
  private readonly shifts: LevelShifts;
  /** Over each memory: the excess over the usual volume, and that volume. */
  private readonly levels = LEVELS.map((level) => ({ ...level, sums: new ExponentialMeans(2, level.memory) }));
  /** The times of day that have been counted on a day other than a holiday. */
  private readonly hasOrdinary = new Set<number>();
  private end = MIN_TIME;

  constructor(
    private readonly minutes: number,
    isHoliday: IsHoliday,
  ) {
    this.profile = new WeeklyProfile(minutes);
    this.priorYears = new PriorYears(isHoliday);
    this.shifts = new LevelShifts(this.profile, minutes);
  }

  usual(time: Minute): number {
    return this.profile.usual(time);
  }

  /** The share by which the latest counts lay above the usual, of which less is left the longer ago they were. */
  private excess({ sums, horizon }: (typeof this.levels)[number], time: Minute): number {
    const { end } = this;
    return (sums.sum(0, end) / (sums.sum(1, end) + NOISE_VEHICLES)) * Math.exp((end - time) / horizon);
  }

  /** Undefined for a time of day that has never been counted. */
  extract(time: Minute): Features | undefined {
    const { profile, priorYears } = this;
    const usual = profile.usual(time);
    if (Number.isNaN(usual)) return undefined;
    const { kind } = priorYears.calendarDayOf(time);
    const excesses = priorYears.excesses(time, usual * Math.max(1, HOUR / this.minutes));
    const isKnown = excesses.length > 0;
    const earlier = usual * median(excesses);
    const shrunkEarlier = (earlier * excesses.length) / (excesses.length + 1);
    const toSunday = kind === 'ordinary' ? 0 : profile.usual(time, SUNDAY) - usual;
    const isHoliday = kind === 'holiday';
    const volume = isHoliday ? usual + (isKnown ? earlier : toSunday / 2) : usual;
    const { latest, drift, longTerm } = profile.residuals(time, usual);
    const values = [
      ...this.levels.map((level) => volume * this.excess(level, time)),
      isHoliday ? 0 : drift,
      longTerm,
      isHoliday ? 0 : latest,
      kind === 'ordinary' ? clamped(shrunkEarlier, usual / 2) : 0,
      kind === 'near' ? shrunkEarlier : 0,
      isHoliday ? earlier : 0,
      kind === 'near' ? toSunday : 0,
      isHoliday && isKnown ? toSunday : 0,
      isHoliday && !isKnown ? toSunday : 0,
    ];
    return { usual, values, kind, isUnseen: !profile.hasSeen(time) };
  }

  learn(time: Minute, volume: number): void {
    const { profile, priorYears } = this;
    const { kind } = priorYears.calendarDayOf(time);
    const usual = profile.usual(time);
    const isNew = !profile.hasSeen(time, time);
    // A usual volume that rests on a holiday alone would make an ordinary day look like a surge, year after year.
    if (!isNew && this.hasOrdinary.has(timeOfDay(time))) priorYears.learn(time, volume, usual);
    if (kind !== 'holiday') this.hasOrdinary.add(timeOfDay(time));
    if (!isNew && kind !== 'holiday') {
      for (const { sums, maxExcess } of this.levels) {
        sums.add(0, time, clamped(volume - usual, maxExcess * usual + NOISE_VEHICLES));
        sums.add(1, time, usual);
      }
      this.end = time + this.minutes;
    }
    if (kind !== 'holiday' || Number.isNaN(usual))
      profile.learn(time, volume, kind === 'ordinary' ? 1 : NEAR_HOLIDAY_WEIGHT);
    // Once the usual week has moved, the excess over the old one no longer applies.
    if (!isNew && kind === 'ordinary' && this.shifts.learn(time, volume))
      for (const { sums } of this.levels) sums.scale((index) => (index === 0 ? 0 : 1));
  }
}
