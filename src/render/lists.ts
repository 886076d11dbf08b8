import { countsOf } from '../domain/tally.js';
import { formatDate, formatMoment, formatTime } from '../domain/time.js';
import type { FileCorrection } from '../store/corrections.js';
import type { FileEntry } from '../store/ledger.js';
import type { FileReject } from '../store/rejects.js';
import type { SecondPass } from '../store/second-passes.js';
import type { CountedStation } from '../store/stations.js';
import { grouped } from '../util/text.js';
import type { Column } from './text.js';

// The columns of `stations` and `files` in table form.

export const STATION_COLUMNS: readonly Column<CountedStation>[] = [
  { heading: 'station', cell: ({ id }) => id },
  { heading: 'name', cell: ({ name }) => name, cut: 'end' },
  { heading: 'counts', cell: ({ tally }) => grouped(countsOf(tally)), align: 'right' },
  { heading: 'first', cell: ({ first }) => formatDate(first) },
  { heading: 'last', cell: ({ last }) => formatDate(last) },
  { heading: 'cut-off', cell: ({ cutoff }) => formatMoment(cutoff) },
];

const FILE: Column<{ path: string }> = { heading: 'file', cell: ({ path }) => path, cut: 'start' };

const figure = (field: 'counts' | 'anomalies'): Column<FileEntry> => ({
  heading: field,
  cell: (file) =>
    file.status === 'accepted' && file.held === null && file[field] !== null ? grouped(file[field]) : '',
  align: 'right',
});

/** Left out of the table where no file has any. */
const exception = (field: 'repeated' | 'corrected' | 'blank' | 'rejected' | 'skipped'): Column<FileEntry> => ({
  heading: field,
  cell: (file) => (file[field] === 0 ? '' : grouped(file[field])),
  align: 'right',
});

export const FILE_COLUMNS: readonly Column<FileEntry>[] = [
  FILE,
  { heading: 'status', cell: ({ status }) => status },
  figure('counts'),
  ...(['repeated', 'corrected', 'blank', 'rejected', 'skipped'] as const).map(exception),
  figure('anomalies'),
  { heading: 'other than counts', cell: ({ held }) => held ?? '' },
];

const LINE: Column<{ line: number | null }> = {
  heading: 'line',
  cell: ({ line }) => String(line ?? ''),
  align: 'right',
};

export const REJECT_COLUMNS: readonly Column<FileReject>[] = [
  FILE,
  LINE,
  { heading: 'reason', cell: ({ reason }) => reason },
];

export const CORRECTION_COLUMNS: readonly Column<FileCorrection>[] = [
  FILE,
  LINE,
  { heading: 'station', cell: ({ station }) => station },
  { heading: 'time', cell: ({ start }) => formatTime(start) },
  { heading: 'was', cell: ({ replaced }) => String(replaced), align: 'right' },
  { heading: 'became', cell: ({ volume }) => String(volume), align: 'right' },
];

export const SECOND_PASS_COLUMNS: readonly Column<SecondPass>[] = [
  FILE,
  { heading: 'station', cell: ({ station }) => station },
  { heading: 'time', cell: ({ start }) => formatTime(start) },
  { heading: 'volume', cell: ({ volume }) => String(volume), align: 'right' },
];
