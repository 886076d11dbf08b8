/** `iso` is for one column that may be `2024-01-31T08:15`, and `parts` for year, month, day, hour and perhaps minute. */
export const TIME_FORMATS = ['other', 'iso', 'parts'] as const;

/** The columns of a table in which each row's counts depend on nothing but its own cells. */
export interface RegularColumns {
  /** All that the row's series depends on, but for a length that its time states. */
  readonly series: readonly number[];
  /** All that its start depends on, and any such length. */
  readonly time: readonly number[];
  readonly timeFormat: (typeof TIME_FORMATS)[number];
  /** Whether its time states its length, as one with an end does. */
  readonly hasLength?: boolean;
}

/** All that a scanner needs. It is sent to other threads, so it is plain data. */
export interface ScanPlan extends RegularColumns {
  readonly volumes: readonly number[];
  readonly delimiter: string;
  /** The fewest and the most cells that a row may have. */
  readonly minWidth: number;
  readonly width: number;
  /** Whether a time's offset leaves it as written, as it is without `--timezone`. */
  readonly ignoresOffsets: boolean;
}

// A scanner writes three numbers for each line, and for a row also its time and volumes. A token is a number for some
// bytes, whose meaning the scanner leaves to the ordinary reader. A start or a volume that it can read is itself, 0 or
// more. Any other spelling is the bitwise complement of a token.

/** The token of a row's series. */
export const KEY = 0;
/** Where the line begins in its block, and where the next does. */
export const FROM = 1;
export const NEXT = 2;
export const LINE_FIELDS = 3;
export const TIME = 3;
/** The offset of a time that the scanner has read itself. */
export const OFFSET = 4;
export const FIRST_VOLUME = 5;

/** The key of a row for which the scanner has no token left. */
export const UNKNOWN_KEY = 2 ** 31 - 1;
/** In place of a key's token: the line's quotes are plain, but it is not a row of the usual width. */
export const OTHER_ROW = -1;
/** It has a quote that only csv-parse can read. */
export const IRREGULAR_QUOTES = -2;
/** It has a carriage return within it, and so is really more than one line. */
export const MANY_LINES = -3;
