import type { Baseline } from '../../domain/baseline.js';
import { formatTime, type Minute } from '../../domain/time.js';
import type { VerdictName } from '../../domain/verdict.js';
import type { CountedStation } from '../../store/stations.js';
import type { Cell } from '../../util/csv.js';

/** What a volume was judged against. */
interface Band {
  readonly mean: number;
  readonly stddev: number;
  readonly samples: number;
}

/** A count, an estimate, or the sum of an hour or a day. */
export interface ExportRow {
  readonly station: CountedStation;
  readonly start: Minute;
  readonly minutes: number;
  /** Null for a period that is not whole. */
  readonly volume: number | null;
  readonly verdict: VerdictName | 'estimated';
  readonly band: Band | undefined;
  /** The kind of the counter fault that it touches. */
  readonly fault: string | null;
  /** The part of it that real counts cover. */
  readonly countedMinutes: number;
  readonly countedVolume: number;
}

const hundredths = (value: number) => Math.round(value * 100) / 100;

export const bandOf = (baseline: Baseline, slot: number): Band => ({
  mean: hundredths(baseline.mean(slot)),
  stddev: hundredths(baseline.stddev(slot)),
  samples: baseline.samples[slot]!,
});

export interface Column {
  readonly name: string;
  readonly type: 'text' | 'time' | 'whole' | 'real' | 'flag';
  readonly of: (row: ExportRow) => Cell;
}

// Scripts rely on these names, and so does the layout that reads an export back: add to them, never change them.

export const COUNT_COLUMNS: readonly Column[] = [
  { name: 'station', type: 'text', of: ({ station }) => station.id },
  { name: 'timestamp', type: 'time', of: ({ start }) => formatTime(start) },
  { name: 'minutes', type: 'whole', of: ({ minutes }) => minutes },
  { name: 'volume', type: 'whole', of: ({ volume }) => volume },
  { name: 'verdict', type: 'text', of: ({ verdict }) => verdict },
  { name: 'mean', type: 'real', of: ({ band }) => band?.mean ?? null },
  { name: 'stddev', type: 'real', of: ({ band }) => band?.stddev ?? null },
  { name: 'samples', type: 'whole', of: ({ band }) => band?.samples ?? null },
  { name: 'estimated', type: 'flag', of: ({ verdict }) => verdict === 'estimated' },
  { name: 'fault', type: 'text', of: ({ fault }) => fault },
  { name: 'direction', type: 'text', of: ({ station }) => station.direction },
  { name: 'name', type: 'text', of: ({ station }) => station.name },
];

export const SUM_COLUMNS: readonly Column[] = [
  ...COUNT_COLUMNS,
  { name: 'countedMinutes', type: 'whole', of: ({ countedMinutes }) => countedMinutes },
  // A day's sum can pass 32 bits.
  { name: 'countedVolume', type: 'real', of: ({ countedVolume }) => countedVolume },
];
