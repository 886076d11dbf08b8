import { DAY, HOUR, type Minute } from '../../domain/time.js';

export const PERIOD_MINUTES = { hour: HOUR, day: DAY } as const;

/** Which rows an export holds, whatever its format. */
export interface Selection {
  /** Those that begin in `[since, until)`. */
  readonly since?: Minute | undefined;
  readonly until?: Minute | undefined;
  /** Sums in place of counts. */
  readonly per?: keyof typeof PERIOD_MINUTES | undefined;
  /** Counts within counter faults and excluded periods are left out. */
  readonly clean?: boolean | undefined;
  /** Short gaps get estimates, those that `clean` leaves too. */
  readonly fill?: boolean | undefined;
}

/** What became of the selected counts. It grows as the export is read. */
export const emptyOutcome = () => ({
  rows: 0,
  /** Counts that `clean` left out. */
  cleaned: 0,
  /** Intervals that `fill` estimated, and the gaps that it left, wholly or in part. */
  estimates: 0,
  longGaps: 0,
  unknownGaps: 0,
  /** Hours or days that are not whole. */
  partial: 0,
  /** Counts that lie in no one hour or day. */
  straddling: 0,
  /** Stations that another run has yet to judge. */
  unjudged: 0,
});

export type Outcome = ReturnType<typeof emptyOutcome>;
