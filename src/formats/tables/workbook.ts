import readExcelFile from 'read-excel-file/node';
import { sumBy } from '../../util/aggregate.js';
import { firstFew, grouped, quoted, tidy } from '../../util/text.js';
import type { Seekable } from '../containers/content.js';
import type { Member } from '../containers/zip.js';
import { damaged, InputError } from '../errors.js';
import { LIMITS, megabytes } from '../limits.js';
import { cellText, momentText, numberText, SAMPLE_ROWS, type Table, TITLE_ROWS, undelimited } from './table.js';

/** Count reports often give the same vehicles again, sorted by these. */
const NOT_VOLUMES =
  /(?<![a-z])(speeds?|class(es|ification)?|headways?|occupancy|weather|summary|averages?|charts?)(?![a-z])|^gaps?\b/i;
const ADDRESS = /\sr=["']([A-Z]*)(\d+)["']/g;

const tooLarge = (amount: string) =>
  new InputError(`the workbook unpacks to more than ${amount}; save its sheets as CSV`);

const columnNumber = (letters: string) =>
  [...letters].reduce((number, char) => number * 26 + char.charCodeAt(0) - 64, 0);

/** The library holds every sheet in memory, filled out to its farthest row and column. So measure them first. */
async function checkSize(members: readonly Member[]): Promise<void> {
  if (sumBy(members, ({ size }) => size) > LIMITS.inMemoryBytes) throw tooLarge(megabytes(LIMITS.inMemoryBytes));
  let cells = 0;
  for (const member of members.filter(({ name }) => /\.(xml|rels)$/.test(name))) {
    let [rows, columns, tail] = [0, 1, ''];
    for await (const chunk of member.chunks()) {
      const text = tail + chunk.toString('latin1');
      tail = text.slice(-40);
      if (!member.name.includes('worksheets/')) continue;
      for (const [, letters = '', row] of text.matchAll(ADDRESS)) {
        rows = Math.max(rows, Number(row));
        columns = Math.max(columns, columnNumber(letters));
      }
    }
    cells += rows * columns;
    if (cells > LIMITS.inMemoryCells) throw tooLarge(`${grouped(LIMITS.inMemoryCells)} cells`);
  }
}

/** A time with no date is kept as a time on day 0, which is 1899-12-30 or, from an old Mac, 1904-01-01. */
function textOf(value: unknown): string {
  if (!(value instanceof Date)) return cellText(value);
  const text = momentText(value.getTime());
  if (/^(1899-12-31|1904-01-02)T00:00:00/.test(text)) return '24:00';
  return /^(1899-12-3|1904-01-01)/.test(text) ? text.slice(11) : text;
}

function tableOf(data: readonly (readonly unknown[])[]): Table {
  const rowAt = (index: number) => data[index]!.map(textOf);
  const length = Math.min(data.length, TITLE_ROWS + SAMPLE_ROWS);
  const sample = Array.from({ length }, (_, index) => ({ cells: rowAt(index), line: index + 1 }));
  return {
    format: 'xlsx',
    splittings: undelimited(sample, async (sink, from) => {
      for (let line = from.line; line <= data.length; line++) sink.add(rowAt(line - 1), line);
      return data.length;
    }),
  };
}

/** The sheet that is wanted; or else all that are not empty. One whose name says that it holds no volumes has no table. */
export async function sheetsOf(
  bytes: Seekable,
  members: readonly Member[],
  wanted: string | undefined,
): Promise<{ name: string; table?: Table }[]> {
  await checkSize(members);
  const all = await readExcelFile(await bytes.read(0, bytes.size), { parseNumber: numberText }).catch((error) => {
    throw damaged('workbook', error);
  });
  const filled = all.filter(({ data }) => data.length > 0);
  const likely = filled.filter(({ sheet }) => /vol|count/i.test(sheet) || !NOT_VOLUMES.test(sheet));
  const isWanted = (sheet: string) => tidy(sheet).toLowerCase() === tidy(wanted ?? '').toLowerCase();
  const chosen =
    wanted === undefined ? (likely.length > 0 ? likely : filled) : all.filter(({ sheet }) => isWanted(sheet));
  const names = all.map(({ sheet }) => quoted(sheet));
  if (wanted !== undefined && chosen.length === 0)
    throw new InputError(`it has no sheet ${quoted(wanted)}, only ${firstFew(names, 8)}`);
  return (wanted === undefined ? filled : chosen).map((entry) => ({
    name: tidy(entry.sheet),
    ...(chosen.includes(entry) && { table: tableOf(entry.data) }),
  }));
}
