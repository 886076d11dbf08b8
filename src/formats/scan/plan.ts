/** The columns of a table in which each row is one count that depends on nothing but its own cells. */
export interface RegularColumns {
  /** All that the row's series depends on. */
  readonly series: readonly number[];
  /** All that its start depends on. */
  readonly time: readonly number[];
  /** `iso` for one column that may be `2024-01-31T08:15`; `parts` for year, month, day, hour and perhaps minute. */
  readonly timeFormat: 'iso' | 'parts' | 'other';
  readonly volume: number;
}

/** All that a scanner needs. It is sent to other threads, so it is plain data. */
export interface ScanPlan extends RegularColumns {
  readonly delimiter: string;
  readonly width: number;
  /** Whether a time's offset leaves it as written, as it is without `--timezone`. */
  readonly ignoresOffsets: boolean;
}

// A scanner writes five numbers for each line. A start or a volume that it can read is itself, 0 or more. Any other
// spelling is the bitwise complement of a token, whose meaning the scanner leaves to the ordinary reader.

export const LINE_FIELDS = 5;
export const KEY = 0;
export const TIME = 1;
export const VOLUME = 2;
/** Where the next line begins. */
export const NEXT = 3;
/** The offset of a time that the scanner has read itself. */
export const OFFSET = 4;

/** For a cell that is not in one of the commonest spellings. */
export const UNPARSED = -1;

/** A scanner may look so many bytes past a block's last. */
export const PADDING = 8;

/** In place of a key's token: the line's quotes are plain, but it is not a row of the usual width. */
export const OTHER_ROW = -1;
/** It has a quote that only csv-parse can read. */
export const IRREGULAR_QUOTES = -2;
/** It has a carriage return within it, and so is really more than one line. */
export const MANY_LINES = -3;
