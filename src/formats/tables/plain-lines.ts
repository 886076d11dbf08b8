import { LIMITS } from '../limits.js';
import { LF, QUOTE } from '../scan/ascii.js';
import { type CsvFormat, parseRows, unquoted } from './csv-rows.js';
import type { RowSink } from './table.js';

/**
 * Undefined unless every quotation mark opens a cell, or closes one, or is doubled within one. Where `wanted` has a 0,
 * the cell is left empty.
 */
export function cellsOf(line: string, delimiter: string, wanted?: Uint8Array): string[] | undefined {
  const cells: string[] = [];
  let quote = line.indexOf('"');
  for (let at = 0; at <= line.length; ) {
    const isWanted = !wanted || cells.length >= wanted.length || wanted[cells.length] === 1;
    let end: number;
    if (at === quote) {
      const next = line.indexOf('"', at + 1);
      let close = next;
      while (close >= 0 && close + 1 < line.length && line.charCodeAt(close + 1) === QUOTE)
        close = line.indexOf('"', close + 2);
      end = close + 1;
      if (close < 0 || (end < line.length && line[end] !== delimiter)) return undefined;
      const text = isWanted ? line.slice(at + 1, close) : '';
      cells.push(close === next ? text : unquoted(text.replaceAll('""', '"')));
      quote = line.indexOf('"', end);
    } else {
      end = line.indexOf(delimiter, at);
      if (end < 0) end = line.length;
      if (quote >= 0 && quote < end) return undefined;
      cells.push(isWanted ? line.slice(at, end) : '');
    }
    at = end + 1;
  }
  return cells;
}

/** With the spaces before a cell taken off, as csv-parse does. Those within quotes stay, so it gets such a line. */
function trimmedCellsOf(line: string, delimiter: string): string[] | undefined {
  const hasQuotes = line.includes('"');
  const cells = hasQuotes ? cellsOf(line, delimiter) : line.split(delimiter);
  if (!cells || delimiter === '\t') return cells;
  for (let at = 0; at < cells.length; at++) {
    const trimmed = cells[at]!.trimStart();
    if (hasQuotes && trimmed.length < cells[at]!.length) return undefined;
    cells[at] = trimmed;
  }
  return cells;
}

/**
 * As `parseRows`, but csv-parse gets the text only from the first line that is not plain. It looks at every byte in
 * turn, which was the largest cost of reading a wide file.
 */
export async function splitRows(
  text: AsyncGenerator<string>,
  firstLine: number,
  format: CsvFormat,
  sink: RowSink,
): Promise<number> {
  // A space that `sep=` names is also padding, and csv-parse says which is which.
  if (format.delimiter === ' ') return parseRows(text, firstLine, format, sink);
  let [line, rest] = [firstLine, ''];

  /** Takes whole lines, and leaves the others in `rest`. Returns false if it met one that is not plain. */
  const takeLines = (chunk: string): boolean => {
    // Through a buffer, because a cell cut from the chunk would keep all of it in memory.
    const bytes = Buffer.from(rest + chunk);
    let [from, isPlain] = [0, true];
    for (; from < bytes.length; from++, line++) {
      if (bytes[from] === LF) continue;
      const end = bytes.indexOf(LF, from);
      isPlain = (end < 0 ? bytes.length : end) - from <= LIMITS.lineBytes;
      if (end < 0 || !isPlain) break;
      const cells = trimmedCellsOf(bytes.toString('utf8', from, end), format.delimiter);
      isPlain = cells !== undefined;
      if (!cells) break;
      const isOnlySpaces = cells.length === 1 && cells[0] === '' && !bytes.subarray(from, end).includes(QUOTE);
      if (!isOnlySpaces) sink.add(cells, line);
      from = end;
    }
    rest = bytes.toString('utf8', from);
    return isPlain;
  };
  async function* remainder() {
    yield rest;
    yield* text;
  }

  try {
    let next = await text.next();
    while (!next.done && takeLines(next.value)) next = await text.next();
    return next.done && rest === '' ? line - 1 : await parseRows(remainder(), line, format, sink);
  } finally {
    await text.return(undefined);
  }
}
