import { CsvError, parse } from 'csv-parse/sync';
import { csvOptions, unquoted } from './csv-rows.js';
import { splitRows } from './plain-lines.js';
import type { NumberedRow, Splitting, Table, Text } from './table.js';
import { textOf } from './text.js';

const DELIMITERS = [',', ';', '\t', '|'];
const SEP_LINE = /^"?sep=(.)"?[,;\t|]*$/i;
/** A heading, or a name, may be wrapped over so many lines. */
const WRAPPED_LINES = 6;

function parsed(text: string, delimiter: string, relax_quotes: boolean): string[][] | undefined {
  try {
    const rows = parse(text, { ...csvOptions(delimiter), relax_quotes, skip_empty_lines: false });
    return rows.map((cells) => cells.map(unquoted));
  } catch (error) {
    if (error instanceof CsvError) return undefined;
    throw error;
  }
}

/** The row that begins on a line. A quote that a title leaves open must not hide the header under it. */
function rowAt(lines: readonly string[], index: number, delimiter: string): string[] {
  const line = lines[index]!;
  const split = () => line.split(delimiter).map((cell) => cell.trimStart());
  if (!line.includes('"')) return split();
  for (let length = 1; length <= WRAPPED_LINES; length++) {
    const rows = parsed(lines.slice(index, index + length).join('\n'), delimiter, length === 1);
    if (rows?.length === 1) return rows[0]!;
  }
  return split();
}

function sampleOf(lines: readonly string[], delimiter: string): NumberedRow[] {
  const whole = lines.some((line) => line.includes('"')) ? parsed(lines.join('\n'), delimiter, false) : undefined;
  const rows: NumberedRow[] = [];
  for (let index = 0; index < lines.length; index++) {
    const cells = whole?.[rows.length] ?? rowAt(lines, index, delimiter);
    rows.push({ cells, line: index + 1 });
    for (const cell of cells) if (cell.includes('\n')) index += cell.split('\n').length - 1;
  }
  return rows.filter(({ line }) => lines[line - 1] !== '');
}

/** Those that occur, the one on most lines first. A `sep=` line overrides them. */
function delimitersIn(lines: readonly string[]): string[] {
  const stated = SEP_LINE.exec(lines[0] ?? '')?.[1];
  if (stated) return [stated];
  const found = DELIMITERS.map((delimiter) => ({
    delimiter,
    lines: lines.reduce((total, line) => total + Number(line.includes(delimiter)), 0),
  })).filter((found) => found.lines > 0);
  return found.length === 0 ? [','] : found.sort((a, b) => b.lines - a.lines).map(({ delimiter }) => delimiter);
}

async function* fromLine(text: AsyncIterable<string>, line: number): AsyncGenerator<string> {
  let toSkip = line - 1;
  for await (const chunk of text) {
    let start = 0;
    for (; toSkip > 0 && chunk.includes('\n', start); toSkip--) start = chunk.indexOf('\n', start) + 1;
    if (toSkip === 0) yield chunk.slice(start);
  }
}

/** CSV, and its kin with semicolons, tabs or pipes. */
export const delimitedTable = ({ content, linesBefore, charset, lines }: Text): Table => ({
  format: 'delimited text',
  charset,
  *splittings(): Generator<Splitting> {
    for (const delimiter of delimitersIn(lines))
      yield {
        delimiter,
        sample: sampleOf(lines, delimiter),
        bytes: charset.isUtf16 ? undefined : { content, linesBefore, charset },
        read: (sink, { line, width }) =>
          splitRows(fromLine(textOf(content.chunks(), charset), line - linesBefore), line, { delimiter, width }, sink),
      };
  },
});
