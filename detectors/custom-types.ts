/** A count, beside what is normal for its station and time. */
export interface WatchedCount {
  readonly station: string;
  /** The start of its interval on the station's wall clock, such as `2024-04-16T07:30`. */
  readonly timestamp: string;
  readonly minutes: number;
  readonly volume: number;
  /** Null where the station has no like day yet. */
  readonly expected: number | null;
  readonly stddev: number | null;
}

export interface Finding {
  /** A sentence with the evidence. An incident shows that of its latest finding. */
  readonly summary: string;
  /** An incident has the highest of its findings. The default is `medium`. */
  readonly severity?: 'low' | 'medium' | 'high';
}

/**
 * The default export of a detector module. Findings that follow one another make one incident. It must keep nothing
 * between calls, since a count is shown to it again whenever its station is judged again.
 */
export interface CustomDetector {
  /** The kind of its incidents: a short word in small letters, and none of the built-in kinds. */
  readonly kind: string;
  /** The counts of a `counter` incident stay out of what is normal, and out of averages. The default is `unclear`. */
  readonly cause?: 'road' | 'counter' | 'unclear';
  /** `earlier(n)` is the count n intervals before this one, if there is one. It reaches back 24 hours. */
  check(count: WatchedCount, earlier: (intervals: number) => WatchedCount | undefined): Finding | undefined;
}
