import { Columns, field, keyOf } from '../layouts/columns/columns.js';
import { PART_LABEL, SITE_LABEL, totalTest } from '../layouts/columns/row-stations.js';
import { hasFigures } from '../layouts/header-rows.js';
import { columnsWith, type RowReader, TIME_ROLES } from '../layouts/layout.js';
import type { Recognised } from '../layouts/recognise.js';
import { InputError } from '../refusal.js';
import type { Row } from '../tables/table.js';

const SUMMARY = /^((grand |sub-?|daily |day )?totals?|sum|average|avg|mean|min(imum)?|max(imum)?)\b/i;
const COMMENT = /^(#|```)/;
const UNIT = /^(-+|[([].*[)\]]|veh\D*)$/i;
const FIGURE = /^[\d,. ]+$/;

const filledIn = (row: Row) => row.map((cell) => cell.trim()).filter(Boolean);
const joinedKeys = (keys: readonly string[]) => keys.join().replace(/,+$/, '');

/**
 * Makes the test for a row that gave no count and holds none, so that nothing is lost with it: an empty row, a
 * comment, units, totals, or the titles and header again. It throws at a header that differs from the first.
 */
export function nonDataTest({ columns, headerLine, lowerRow }: Recognised, reader: RowReader, width: number) {
  const titles = new Set(columns.titles.map((row) => filledIn(row).join()));
  const headings = new Set(columns.keys.filter((key) => /\p{L}/u.test(key)));
  const stationColumns = columnsWith(reader.roles, ['station']);
  const isTotal = totalTest(columns, stationColumns);
  const timeColumns = columnsWith(reader.roles, TIME_ROLES);
  const part = columns.title(PART_LABEL);
  let titleLine = 0;
  const secondHeader = (line: number) =>
    new InputError(
      `line ${line} is a second header, with other columns or titles than line ${headerLine}; split the file there`,
    );

  return (row: Row, line: number, hasRejects: boolean): boolean => {
    const filled = filledIn(row);
    const [first, ...others] = filled;
    if (first === undefined) return true;
    if (titles.has(filled.join())) titleLine = line;
    if (titleLine === line || reader.isNonData?.(row, line)) return true;
    const named = (label: RegExp) => new Columns([], [row]).title(label);
    const isOtherPart = part !== undefined && (named(PART_LABEL) ?? part) !== part;
    const other = reader.isUnnamed && named(SITE_LABEL) !== undefined ? 'site' : isOtherPart && 'direction or lane';
    if (other)
      throw new InputError(
        `line ${line} names another ${other}, and the rows under it would be taken for the first's; split the file there`,
      );
    if (
      lowerRow &&
      !hasFigures(row) &&
      filled.filter((cell) => lowerRow.some((own) => own.trim() === cell)).length > 1
    ) {
      if (titleLine === line - 1 && `${filled}` === `${filledIn(lowerRow)}`) return true;
      throw secondHeader(line);
    }
    if (stationColumns.some((column) => isTotal(field(row, column).trim()))) return true;
    // A station may well be called "#4", but its rows are whole and have a time.
    if (COMMENT.test(first) && row.length < width) return true;
    if (line === headerLine + 1 && filled.every((cell) => UNIT.test(cell))) return true;
    if (SUMMARY.test(first) && others.every((cell) => FIGURE.test(cell))) return true;
    const times = timeColumns.map((column) => field(row, column).trim());
    if (times.some((time) => SUMMARY.test(time))) return true;
    if (times.join('') === '' && filled.some((cell) => SUMMARY.test(cell) && cell.length < 14)) return true;

    const keys = row.map(keyOf);
    if (new Set(keys.filter((key) => headings.has(key))).size < Math.max(1, Math.min(2, headings.size))) return false;
    // Other titles may well name another site or day.
    if (joinedKeys(keys) === joinedKeys(columns.keys) && !(reader.usesTitles && hasRejects)) return true;
    throw secondHeader(line);
  };
}
