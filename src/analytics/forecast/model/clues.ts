import { DAY, HOUR, MIN_TIME, type Minute, timeOfDay } from '../../../domain/time.js';
import { Analogues, CHANCE_VEHICLES } from './analogues.js';
import { clamped, FadingMeans, median } from './fading.js';
import type { IsHoliday, Occasion } from './occasions.js';
import { Profile } from './profile.js';
import { Shifts } from './shifts.js';

const SUNDAY = 6;
/** How long each measure of the present level looks back, how long it tells, and the largest share that a count adds. */
const LEVELS = [
  { memory: 1.5 * HOUR, lasts: 3 * HOUR, most: 2 },
  { memory: DAY / 2, lasts: 2 * DAY, most: 0.5 },
  { memory: 5 * DAY, lasts: 14 * DAY, most: 0.5 },
];
/** The say that a day near a holiday has in the usual week. A holiday has none, unless nothing else is known. */
const NEAR_HOLIDAY_SAY = 0.3;

/** Each clue is a number of vehicles to add to the usual volume. This is its weight until a station teaches another. */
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

export interface Outlook {
  readonly usual: number;
  /** In the order of `PRIOR_WEIGHTS`. */
  readonly clues: readonly number[];
  readonly kind: Occasion['kind'];
  /** No like day has been counted at this time. */
  readonly isGuess: boolean;
}

/** All that the counts so far say of a later time. */
export class Clues {
  private readonly profile: Profile;
  private readonly analogues: Analogues;
  private readonly shifts: Shifts;
  /** Over each memory: the excess over the usual volume, and that volume. */
  private readonly levels = LEVELS.map((level) => ({ ...level, sums: new FadingMeans(2, level.memory) }));
  /** The times of day that have been counted on a day other than a holiday. */
  private readonly hasOrdinary = new Set<number>();
  private end = MIN_TIME;

  constructor(
    private readonly minutes: number,
    isHoliday: IsHoliday,
  ) {
    this.profile = new Profile(minutes);
    this.analogues = new Analogues(isHoliday);
    this.shifts = new Shifts(this.profile, minutes);
  }

  usual(time: Minute): number {
    return this.profile.usual(time);
  }

  /** The share by which the latest counts lay above the usual, of which less is left the longer ago they were. */
  private excess({ sums, lasts }: (typeof this.levels)[number], time: Minute): number {
    const { end } = this;
    return (sums.sum(0, end) / (sums.sum(1, end) + CHANCE_VEHICLES)) * Math.exp((end - time) / lasts);
  }

  /** Undefined for a time of day that has never been counted. */
  outlook(time: Minute): Outlook | undefined {
    const { profile, analogues } = this;
    const usual = profile.usual(time);
    if (Number.isNaN(usual)) return undefined;
    const { kind } = analogues.occasionOf(time);
    const excesses = analogues.excesses(time, usual * Math.max(1, HOUR / this.minutes));
    const isKnown = excesses.length > 0;
    const earlier = usual * median(excesses);
    const trusted = (earlier * excesses.length) / (excesses.length + 1);
    const toSunday = kind === 'ordinary' ? 0 : profile.usual(time, SUNDAY) - usual;
    const isHoliday = kind === 'holiday';
    const volume = isHoliday ? usual + (isKnown ? earlier : toSunday / 2) : usual;
    const { latest, drift, lasting } = profile.departures(time, usual);
    const clues = [
      ...this.levels.map((level) => volume * this.excess(level, time)),
      isHoliday ? 0 : drift,
      lasting,
      isHoliday ? 0 : latest,
      kind === 'ordinary' ? clamped(trusted, usual / 2) : 0,
      kind === 'near' ? trusted : 0,
      isHoliday ? earlier : 0,
      kind === 'near' ? toSunday : 0,
      isHoliday && isKnown ? toSunday : 0,
      isHoliday && !isKnown ? toSunday : 0,
    ];
    return { usual, clues, kind, isGuess: !profile.knows(time) };
  }

  learn(time: Minute, volume: number): void {
    const { profile, analogues } = this;
    const { kind } = analogues.occasionOf(time);
    const usual = profile.usual(time);
    const isNew = !profile.knows(time, time);
    // A usual volume that rests on a holiday alone would make an ordinary day look like a surge, year after year.
    if (!isNew && this.hasOrdinary.has(timeOfDay(time))) analogues.learn(time, volume, usual);
    if (kind !== 'holiday') this.hasOrdinary.add(timeOfDay(time));
    if (!isNew && kind !== 'holiday') {
      for (const { sums, most: max } of this.levels) {
        sums.add(0, time, clamped(volume - usual, max * usual + CHANCE_VEHICLES));
        sums.add(1, time, usual);
      }
      this.end = time + this.minutes;
    }
    if (kind !== 'holiday' || Number.isNaN(usual))
      profile.learn(time, volume, kind === 'ordinary' ? 1 : NEAR_HOLIDAY_SAY);
    // Once the usual week has moved, the excess over it is spent.
    if (!isNew && kind === 'ordinary' && this.shifts.learn(time, volume))
      for (const { sums } of this.levels) sums.scale((index) => (index === 0 ? 0 : 1));
  }
}
