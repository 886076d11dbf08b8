import type { Layout } from './layout.js';
import { plain } from './plain.js';

const HEADINGS = ['station', 'timestamp', 'minutes', 'volume', 'verdict', 'estimated', 'direction'];

const COLUMNS = {
  stationColumn: ['station'],
  directionColumn: 'direction',
  timeColumn: ['timestamp'],
  volumeColumn: ['volume'],
};

/** What `export` writes. Nothing in it is guessed, and its ids are taken as they stand. */
export const exported: Layout = {
  name: 'export',
  title: "atrwatch's own export",

  needs: (columns) => ({ [HEADINGS.join(', ')]: HEADINGS.every((heading) => columns.has(heading)) }),

  async open(columns, context) {
    const reader = await plain.open(columns, {
      ...context,
      flags: { ...context.flags, ...COLUMNS },
      hasStoredIds: true,
    });
    return { ...reader, layoutName: 'export' };
  },
};
