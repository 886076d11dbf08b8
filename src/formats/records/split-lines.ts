import { cellsOf } from '../tables/plain-lines.js';
import type { Row, RowSink, Splitting } from '../tables/table.js';
import { linesOf, textOf } from '../tables/text.js';

/** Cutting out every cell of a wide table is much of the work of scoring it. */
export interface Skimming {
  /** 1 at the place of each cell to cut out. The others may be left empty. */
  readonly wanted: Uint8Array;
  /** Whether a row will do with those alone. If not, it is cut whole. */
  suffices(row: Row, line: number): boolean;
}

/**
 * Does what `splitting.read` does, but keeps the spaces before a cell, and may skim. From the first line that is not
 * plain, it leaves the rest to that.
 */
export async function readRows(
  splitting: Splitting,
  sink: RowSink,
  from: { line: number; width: number },
  skimming?: Skimming,
): Promise<number> {
  const { bytes, delimiter } = splitting;
  if (!bytes) return splitting.read(sink, from);
  let line = bytes.linesBefore;
  for await (const lines of linesOf(textOf(bytes.content.chunks(), 'UTF-8')))
    for (const text of lines) {
      if (++line < from.line) continue;
      const cells = cellsOf(text, delimiter, skimming?.wanted);
      if (!cells) return splitting.read(sink, { ...from, line });
      sink.take(!skimming || skimming.suffices(cells, line) ? cells : cellsOf(text, delimiter)!, line);
    }
  return line;
}
