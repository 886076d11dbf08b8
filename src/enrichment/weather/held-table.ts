import { type NumberedRow, SAMPLE_ROWS, type Table } from '../../formats/tables/table.js';

/** A table of rows that are in memory. */
export const heldTable = (format: Table['format'], rows: readonly NumberedRow[]): Table => ({
  format,
  splittings: () => [
    {
      delimiter: '',
      sample: rows.slice(0, SAMPLE_ROWS),
      async read(sink, from) {
        for (const { cells, line } of rows) if (line >= from.line) sink.take(cells, line);
        return rows.at(-1)?.line ?? 0;
      },
    },
  ],
});
