import { isObject } from '../../util/guards.js';
import { grouped } from '../../util/text.js';
import { InputError, TruncatedInput } from '../errors.js';
import { LIMITS, lineTooLong } from '../limits.js';
import { LF } from '../scan/ascii.js';
import { FlatRecords } from './flat-records.js';
import { cellText, type Rest, type Row, SAMPLE_ROWS, type Table, undelimited } from './table.js';
import { type Charset, linesOf, textOf } from './text.js';

/** Socrata's description of a data set can run to several megabytes. */
const MAX_VALUE = 16 * LIMITS.lineBytes;

interface JsonValue {
  readonly text: string;
  readonly line: number;
  /** In a wrapping object, the key under which it lies. */
  readonly key: string;
}

interface Visitor {
  onValue(value: JsonValue): void;
  /** Offers the record that begins at a place in some text. Returns where it ends, or −1 if `onValue` must have it. */
  onStart(text: string, at: number, line: number, key: string): number;
}

function linesIn(text: string, from: number, until: number): number {
  let lines = 0;
  for (let at = from; at < until; at++) if (text.charCodeAt(at) === LF) lines++;
  return lines;
}

/**
 * Cuts a JSON document into its records as it streams past, each with its line, for `JSON.parse` to read one by one.
 * The records are the elements of the outer array. In a wrapping object they are the elements of each array, and
 * each object as a whole.
 */
async function forEachValue(text: AsyncIterable<string>, isWrapped: boolean, visitor: Visitor): Promise<void> {
  const open: string[] = [];
  let [line, key, isInString, isEscaped] = [1, '', false, false];
  let value: { text: string; line: number; depth: number } | undefined;

  for await (const chunk of text) {
    let from = 0;
    for (let at = 0; at < chunk.length; at++) {
      const char = chunk[at]!;
      if (char === '\n') line++;
      if (isInString) {
        isInString = isEscaped || char !== '"';
        isEscaped = !isEscaped && char === '\\';
        if (isInString && !value && open.length === 1 && key.length < 100) key += char;
      } else if (char === '"') {
        isInString = true;
        if (!value && open.length === 1) key = '';
      } else if (char === '{' || char === '[') {
        const isRecord = !value && (open.at(-1) === '[' || (char === '{' && open.length === Number(isWrapped)));
        const end = isRecord ? visitor.onStart(chunk, at, line, key) : -1;
        if (end >= 0) {
          line += linesIn(chunk, at, end);
          at = end - 1;
          continue;
        }
        if (isRecord) [value, from] = [{ text: '', line, depth: open.length }, at];
        if (open.push(char) > 100) throw new InputError(`line ${line}: the JSON is nested too deep to be a table`);
      } else if (char === '}' || char === ']') {
        if (open.pop() !== (char === '}' ? '{' : '['))
          throw new InputError(`line ${line} is not valid JSON; export the file again`);
        if (value?.depth !== open.length) continue;
        visitor.onValue({ text: value.text + chunk.slice(from, at + 1), line: value.line, key });
        value = undefined;
      }
    }
    if (value) value.text += chunk.slice(from);
    if (value && value.text.length > MAX_VALUE) throw lineTooLong(`the record on line ${value.line}`);
  }
  if (open.length > 0 || isInString)
    throw new TruncatedInput(`the JSON stops short, on line ${line}; check that the download finished`);
}

/** The keys under which open-data portals put a list of records, and those under which they put a record's fields. */
const LISTS = 'data|results|records|features|rows|Rows|items|value';
const FIELDS = /^(fields|properties|attributes)$/;
const WRAPPED = new RegExp(`^\\s*\\{\\s*"meta"\\s*:|"(${LISTS})"\\s*:\\s*\\[\\s*[[{\\]]`);
const IS_LIST = new RegExp(`^(${LISTS})$`);
const COMMENT = /^\s*($|\/\/|#|```)/;
/** A string, which is left alone; a number too long for a double, or Python's NaN; or a comma with nothing after it. */
const NON_STANDARD = /"(?:[^"\\]|\\.)*"|(?<![\d.])(\d{16,}(?![\d.eE])|NaN|-?Infinity)|,(?=\s*([}\]]|$))/g;

/** Undefined for bad JSON. An id too long for a double keeps its digits. */
function parsed(text: string): unknown {
  const fix = (found: string, bare?: string) => (bare ? `"${bare}"` : found === ',' ? '' : found);
  try {
    return JSON.parse(/\d{16}|NaN|Infinity|,\s*([}\]]|$)/.test(text) ? text.replace(NON_STANDARD, fix) : text);
  } catch {
    return undefined;
  }
}

/** The column names in Socrata's `rows.json`. Those that begin with a colon are its own bookkeeping. */
function socrataColumns(meta: unknown): string[] | undefined {
  const columns = isObject(meta) && isObject(meta.view) ? meta.view.columns : undefined;
  if (!Array.isArray(columns)) return undefined;
  return columns.map((column: unknown) =>
    isObject(column)
      ? cellText(cellText(column.fieldName).startsWith(':') ? column.fieldName : (column.name ?? column.fieldName))
      : '',
  );
}

function flatten(record: object, into = new Map<string, string>(), prefix = ''): Map<string, string> {
  for (const [key, value] of Object.entries(record)) {
    if (key.startsWith(':')) continue;
    if (isObject(value) && !('coordinates' in value) && prefix.length < 200)
      flatten(value, into, FIELDS.test(key) ? prefix : `${prefix}${key}.`);
    else into.set(prefix + key, cellText(value));
  }
  return into;
}

async function forEachLine(text: AsyncIterable<string>, linesBefore: number, visitor: Visitor): Promise<void> {
  let line = linesBefore;
  for await (const lines of linesOf(text))
    for (const text of lines) {
      line++;
      const isOneObject = text.endsWith('}') && text.indexOf('}') === text.length - 1;
      if (!(isOneObject && visitor.onStart(text, 0, line, '') >= 0) && !COMMENT.test(text))
        visitor.onValue({ text, line, key: '' });
    }
}

const isWrapping = (head: string) => head.trimStart().startsWith('{') && WRAPPED.test(head);

/** A first record that is still being written counts as a line too. */
export function isJsonLines(head: string): boolean {
  const [first = '', second] = head.trimStart().split('\n', 2);
  return (
    !isWrapping(head) &&
    first.startsWith('{') &&
    (second === undefined || [first, second].some((line) => isObject(parsed(line))))
  );
}

/** JSON Lines, an array of records as Socrata's API returns it, or such an array in a wrapping object. */
export async function jsonTable({ content, linesBefore }: Rest, charset: Charset, head: string): Promise<Table> {
  const [isWrapped, isLines] = [isWrapping(head), isJsonLines(head)];

  /** `fields` is undefined for what is no record. */
  function forEachRecord(
    visit: (fields: Map<string, string> | undefined, value: JsonValue, names?: readonly string[]) => void,
    visitFlat: (text: string, at: number, line: number) => number,
  ) {
    const text = textOf(content.chunks(), charset);
    let names: string[] | undefined;
    const visitor: Visitor = {
      onStart: (text, at, line, key) =>
        (isWrapped && !IS_LIST.test(key)) || (text[at] === '[' && !names) ? -1 : visitFlat(text, at, line),
      onValue(value) {
        const record = parsed(value.text);
        if (isWrapped && !IS_LIST.test(value.key)) names ??= socrataColumns(record);
        else if (!Array.isArray(record)) visit(isObject(record) ? flatten(record) : undefined, value);
        else if (!names) names = record.map(cellText);
        else if (record.length > names.length) visit(undefined, value);
        else visit(flatten(Object.fromEntries(names.map((name, column) => [name, record[column]]))), value, names);
      },
    };
    return isLines ? forEachLine(text, linesBefore, visitor) : forEachValue(text, isWrapped, visitor);
  }

  // A record leaves out the fields that are null in it, so only all of them together give the columns.
  const columns = new Set<string>();
  const earliest: { fields: Map<string, string>; line: number }[] = [];
  let flat: FlatRecords | undefined;
  const noteColumns = (fields: Map<string, string> | undefined, { line }: JsonValue, names?: readonly string[]) => {
    for (const name of fields?.keys() ?? []) columns.add(name);
    if (columns.size > LIMITS.columns)
      throw new InputError(`its records have more than ${grouped(LIMITS.columns)} keys; give one record a count`);
    if (fields && earliest.length < SAMPLE_ROWS) earliest.push({ fields, line });
    else if (fields && flat?.width !== columns.size) flat = new FlatRecords([...columns], names);
  };
  await forEachRecord(noteColumns, (text, at) => flat?.endOf(text, at) ?? -1);
  const header = [...columns];
  const rowOf = (fields: Map<string, string>): Row => header.map((name) => fields.get(name) ?? '');
  const sample = earliest.map(({ fields, line }) => ({ cells: rowOf(fields), line }));

  return {
    format: isLines ? 'JSON Lines' : 'JSON',
    charset,
    splittings: undelimited([{ cells: header, line: 0 }, ...sample], async (sink) => {
      let last = linesBefore;
      await forEachRecord(
        (fields, { text, line }) => {
          last = line;
          if (fields) sink.add(rowOf(fields), line);
          else sink.rejectRow(text, line, 'it is not a JSON record');
        },
        (text, at, line) => {
          const row = flat?.rowAt(text, at);
          if (!row) return -1;
          const { end } = flat!;
          last = line;
          sink.add(row, line);
          return end;
        },
      );
      return last;
    }),
  };
}
