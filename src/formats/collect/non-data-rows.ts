import { quoted, tidy } from '../../util/text.js';
import { InputError } from '../errors.js';
import { Columns, field, keyOf } from '../layouts/columns/columns.js';
import { PART_LABEL, SITE_LABEL } from '../layouts/columns/row-stations.js';
import { directionOf, isLaneName, isPartOnly, keywordsOf } from '../layouts/columns/vocabulary.js';
import { hasFigures } from '../layouts/header-rows.js';
import { columnsWith, type Roles, type RowReader, STATION_ROLES, TIME_ROLES } from '../layouts/layout.js';
import type { Recognised } from '../layouts/recognise.js';
import { isSummaryRow, totalTest } from '../layouts/total-rows.js';
import type { Row } from '../tables/table.js';

// A row of words among the counts may head a block of another station's, which would be taken for the first's.

const MAX_LABELS = 1000;
const MAX_LABEL = 100;

export interface Label {
  readonly line: number;
  readonly text: string;
  /** How many volumes stand above it. */
  readonly after: number;
}

export const anotherStationError = ({ line, text }: Label): InputError =>
  new InputError(
    `line ${line}, ${quoted(text)}, seems to head another station's counts, which would be taken for the first's; split the file there`,
  );

function namesPart({ text }: Label): boolean {
  const words = keywordsOf(text);
  return isLaneName(words) || (isPartOnly(words) && words.some((word) => word.length > 1 && directionOf(word)));
}

/** The rejected rows of a table that hold words and no figure. */
export class Labels {
  private readonly byLine = new Map<number, Label>();

  constructor(private readonly roles: Roles) {}

  note(row: Row, line: number, after: number): void {
    if (this.byLine.size === MAX_LABELS || hasFigures(row)) return;
    const text = tidy(row.join(' '));
    if (text.length <= MAX_LABEL) this.byLine.set(line, { line, text, after });
  }

  get all(): Label[] {
    return [...this.byLine.values()];
  }

  at(line: number): Label | undefined {
    return this.byLine.get(line);
  }

  /** Those that name a direction or lane, where no column does. */
  get ofParts(): Label[] {
    return columnsWith(this.roles, STATION_ROLES).length > 0 ? [] : this.all.filter(namesPart);
  }

  /** Refuses a table of so many volumes if the direction or lane changes among them. */
  check(volumes: number): void {
    const { ofParts } = this;
    const first = ofParts.findLast(({ after }) => after === 0);
    const other = ofParts.find(({ after, text }) => after > 0 && after < volumes && text !== first?.text);
    if (other) throw anotherStationError(other);
  }
}

const COMMENT = /^(#|```)/;
const UNIT = /^(-+|[([].*[)\]]|veh\D*)$/i;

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
    const [first] = filled;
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
    const isLowerHeading = (cell: string) => lowerRow?.some((lower) => lower.trim() === cell);
    if (lowerRow && !hasFigures(row) && filled.filter(isLowerHeading).length > 1) {
      if (titleLine === line - 1 && `${filled}` === `${filledIn(lowerRow)}`) return true;
      throw secondHeader(line);
    }
    if (stationColumns.some((column) => isTotal(field(row, column).trim()))) return true;
    // A station may well be called "#4", but its rows are whole and have a time.
    if (COMMENT.test(first) && row.length < width) return true;
    if (line === headerLine + 1 && filled.every((cell) => UNIT.test(cell))) return true;
    const times = timeColumns.map((column) => field(row, column).trim());
    if (isSummaryRow(filled, times)) return true;

    const keys = row.map(keyOf);
    if (new Set(keys.filter((key) => headings.has(key))).size < Math.max(1, Math.min(2, headings.size))) return false;
    // Other titles may well name another site or day.
    if (joinedKeys(keys) === joinedKeys(columns.keys) && !(reader.usesTitles && hasRejects)) return true;
    throw secondHeader(line);
  };
}
