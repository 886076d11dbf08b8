import { type Content, headOf } from '../containers/content.js';
import { UnrecognisedInput } from '../errors.js';
import { LIMITS, lineTooLong } from '../limits.js';
import { delimitedTable } from './delimited.js';
import { isJsonLines, jsonTable } from './json.js';
import { type Rest, SAMPLE_ROWS, type Table, TITLE_ROWS } from './table.js';
import { Charset, textOfBytes } from './text.js';
import { tmgRecordTable } from './tmg-records.js';

const HEAD_BYTES = 256 * 1024;
const SAMPLE_LINES = TITLE_ROWS + SAMPLE_ROWS;
/** Comments and a Markdown fence, as pasted JSON has above it. */
const COMMENTS = /^(\s*(\/\/|#|```)[^\n"[\]{}]*\n){1,20}/;
const JSON_START = /^\s*(\{\s*["}]|\[\s*([{\]]|\[\s*["\d-]))/;

async function headText(content: Content, length: number) {
  const head = await headOf(content, length);
  const charset = new Charset();
  const text = textOfBytes(head, charset);
  const lines = text.split('\n', SAMPLE_LINES + 1);
  const isWhole = head.length < length;
  if (!isWhole || lines.at(-1) === '') lines.pop();
  return { charset, text, lines, isWhole };
}

/** Whether a text is one JSON value, whose own brackets say where it ends. */
export function isJsonDocument(head: string): boolean {
  const bare = head.replace(COMMENTS, '');
  return JSON_START.test(bare) && !isJsonLines(bare);
}

/** The table in text of any kind. With `rest`, only the rows in that are read, under the header of the whole. */
export async function textTable(content: Content, rest: Rest = { content, linesBefore: 0 }): Promise<Table> {
  let head = await headText(content, HEAD_BYTES);
  const bare = head.text.replace(COMMENTS, '');
  if (JSON_START.test(bare)) return jsonTable(rest, head.charset, bare);
  if (!head.isWhole && head.lines.length < TITLE_ROWS) head = await headText(content, 4 * LIMITS.lineBytes);
  const { charset, text, lines, isWhole } = head;
  if (text.slice(0, 4096).includes('\0') && !/[,;\t|]/.test(lines[0]?.split('\0')[0] ?? ''))
    throw new UnrecognisedInput(
      'it is not text, nor an archive, workbook or Parquet file (UTF-16 needs a byte-order mark); export the counts as CSV in UTF-8',
    );
  if (isWhole && text.trim() === '')
    throw new UnrecognisedInput('the file is empty; check that the export or copy finished');
  const long = lines.findIndex(({ length }) => length > LIMITS.lineBytes);
  if (long >= 0 || lines.length === 0) throw lineTooLong(`line ${Math.max(0, long) + 1}`);
  if (/^\s*<(\?xml|!doctype|html)/i.test(text))
    throw new UnrecognisedInput('it is a web page or XML, not a table; check that the download gave the counts');
  return tmgRecordTable({ ...rest, charset, lines }) ?? delimitedTable({ ...rest, charset, lines });
}
