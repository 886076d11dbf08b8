import { isObject } from '../../util/guards.js';
import { grouped } from '../../util/text.js';
import { LIMITS } from '../limits.js';
import { InputError } from '../refusal.js';
import { cellText } from './cell-text.js';
import { type JsonValue, jsonValues } from './json-values.js';
import { type NumberedRow, type Rest, type Row, SAMPLE_ROWS, type Table } from './table.js';
import { type Encoding, linesOf, textOf } from './text.js';

/** The keys under which open-data portals put a list of records, and those under which they put a record's fields. */
const LISTS = 'data|results|records|features|rows|items|value';
const FIELDS = /^(fields|properties|attributes)$/;
const WRAPPED = new RegExp(`^\\s*\\{\\s*"meta"\\s*:|"(${LISTS})"\\s*:\\s*\\[\\s*[[{\\]]`);
const IS_LIST = new RegExp(`^(${LISTS})$`);
const REMARK = /^\s*($|\/\/|#|```)/;
/** A string, which is left alone; a number too long for a double, or Python's NaN; or a comma with nothing after it. */
const TO_MEND = /"(?:[^"\\]|\\.)*"|(?<![\d.])(\d{16,}(?![\d.eE])|NaN|-?Infinity)|,(?=\s*([}\]]|$))/g;

type Fields = Record<string, unknown>;
/** Undefined for bad JSON. An id too long for a double keeps its digits. */
function parsed(text: string): unknown {
  const mend = (found: string, bare?: string) => (bare ? `"${bare}"` : found === ',' ? '' : found);
  try {
    return JSON.parse(/\d{16}|NaN|Infinity|,\s*([}\]]|$)/.test(text) ? text.replace(TO_MEND, mend) : text);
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

function flatten(record: Fields, into = new Map<string, string>(), prefix = ''): Map<string, string> {
  for (const [key, value] of Object.entries(record)) {
    if (key.startsWith(':')) continue;
    if (isObject(value) && !('coordinates' in value) && prefix.length < 200)
      flatten(value, into, FIELDS.test(key) ? prefix : `${prefix}${key}.`);
    else into.set(prefix + key, cellText(value));
  }
  return into;
}

async function* lineValues(text: AsyncIterable<string>, linesBefore: number): AsyncGenerator<JsonValue[]> {
  let line = linesBefore;
  for await (const lines of linesOf(text))
    yield lines.map((text) => ({ text, line: ++line, key: '' })).filter(({ text }) => !REMARK.test(text));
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
export async function jsonTable({ content, linesBefore }: Rest, encoding: Encoding, head: string): Promise<Table> {
  const [isWrapped, isLines] = [isWrapping(head), isJsonLines(head)];

  /** `fields` is undefined for what is no record. */
  async function forEachRecord(take: (fields: Map<string, string> | undefined, value: JsonValue) => void) {
    const text = textOf(content.chunks(), encoding, isLines);
    let names: string[] | undefined;
    for await (const values of isLines ? lineValues(text, linesBefore) : jsonValues(text, isWrapped))
      for (const value of values) {
        const record = parsed(value.text);
        if (isWrapped && !IS_LIST.test(value.key)) names ??= socrataColumns(record);
        else if (!Array.isArray(record)) take(isObject(record) ? flatten(record) : undefined, value);
        else if (!names) names = record.map(cellText);
        else if (record.length > names.length) take(undefined, value);
        else take(flatten(Object.fromEntries(names.map((name, column) => [name, record[column]]))), value);
      }
  }

  // A record leaves out the fields that are null in it, so only all of them together give the columns.
  const columns = new Set<string>();
  const earliest: { fields: Map<string, string>; line: number }[] = [];
  await forEachRecord((fields, { line }) => {
    for (const name of fields?.keys() ?? []) columns.add(name);
    if (columns.size > LIMITS.columns)
      throw new InputError(`its records have more than ${grouped(LIMITS.columns)} keys; give one record a count`);
    if (fields && earliest.length < SAMPLE_ROWS) earliest.push({ fields, line });
  });
  const header = [...columns];
  const rowOf = (fields: Map<string, string>): Row => header.map((name) => fields.get(name) ?? '');
  const sample: NumberedRow[] = earliest.map(({ fields, line }) => ({ cells: rowOf(fields), line }));

  return {
    format: isLines ? 'JSON Lines' : 'JSON',
    encoding,
    splittings: () => [
      {
        delimiter: '',
        sample: [{ cells: header, line: 0 }, ...sample],
        async read(sink) {
          let last = linesBefore;
          await forEachRecord((fields, { text, line }) => {
            last = line;
            if (fields) sink.take(rowOf(fields), line);
            else sink.refuseRow(text, line, 'it is not a JSON record');
          });
          return last;
        },
      },
    ],
  };
}
