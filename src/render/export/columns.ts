import type { ExportRow } from '../../analytics/export/rows.js';
import { formatTime } from '../../domain/time.js';
import type { Cell } from '../../util/csv.js';

export interface ExportColumn {
  readonly name: string;
  readonly type: 'text' | 'time' | 'whole' | 'real' | 'flag';
  readonly of: (row: ExportRow) => Cell;
}

// Scripts rely on these names, and so does the layout that reads an export back: add to them, never change them.
export const COUNT_COLUMNS: readonly ExportColumn[] = [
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

export const SUM_COLUMNS: readonly ExportColumn[] = [
  ...COUNT_COLUMNS,
  { name: 'countedMinutes', type: 'whole', of: ({ countedMinutes }) => countedMinutes },
  // A day's sum can pass 32 bits.
  { name: 'countedVolume', type: 'real', of: ({ countedVolume }) => countedVolume },
];
