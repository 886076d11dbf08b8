import type { Correction, Count } from '../../domain/day-counts.js';
import type { Minute } from '../../domain/time.js';
import type { Dialect } from '../../formats/dialect.js';
import type { Reject } from '../../formats/errors.js';

/** Where each volume cell of a file went: all but `rounded` and `secondPass` add up to the cells read. */
export interface Accounts {
  readonly counts: number;
  readonly repeated: number;
  readonly corrected: number;
  readonly blank: number;
  readonly rejected: number;
  readonly skipped: number;
  readonly rounded: number;
  /** Of the repeated, those of the second pass through an hour that the clocks repeated. */
  readonly secondPass: number;
}

export interface FileEntry extends Accounts {
  readonly id: number;
  readonly path: string;
  readonly status: 'pending' | 'accepted' | 'duplicate' | 'refused' | 'forgotten';
  /** For what a file has grown by, the entry of its first part. */
  readonly root: number | null;
  readonly command: string;
  readonly seenAt: number;
  readonly reason: string | null;
  readonly bytes: number | null;
  readonly sha256: string | null;
  readonly layout: string | null;
  /** What it held, if a handler ingested it: `3,653 days of weather`. */
  readonly held: string | null;
  readonly warnings: readonly string[];
  readonly stations: number;
  readonly first: Minute | null;
  readonly last: Minute | null;
  readonly anomalies: number | null;
}

export interface Author {
  readonly id: string;
  readonly command: string;
  readonly isLive: boolean;
}

export interface FileSpan {
  readonly station: number;
  readonly first: Minute;
  readonly last: Minute;
  /** How many the file holds there, new or not. */
  readonly counts: number;
}

/** The latest part of a file that has been ingested. */
export interface IngestedFile {
  readonly bytes: number;
  /** Its last line, and that of the part before. */
  readonly lines: number;
  readonly linesBefore: number;
  /** A file that a handler ingested has none. */
  readonly dialect: Dialect | undefined;
  readonly id: number;
  readonly root: number;
  readonly sha256: string;
  /** Of its first part. */
  readonly firstModified: number;
  readonly warnings: readonly string[];
}

export interface Original extends Pick<FileEntry, 'id' | 'path' | 'status'> {
  /** Its path, and then the member's if the bytes lay in a zip. */
  readonly source: string;
  /** 1 if its stations are named by its file. */
  readonly isUnnamed: number;
}

export interface FileReject extends Reject {
  readonly path: string;
}

export interface FileCorrection extends Correction {
  readonly path: string;
  readonly station: string;
}

/** When the clocks go back, an hour is counted twice. The first pass is stored with the counts, and the second apart. */
export interface SecondPass extends Count {
  readonly path: string;
  readonly station: string;
}
