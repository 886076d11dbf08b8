import { type Content, headOf } from '../../formats/containers/content.js';
import type { Row, Table } from '../../formats/tables/table.js';
import { linesOf, textOf } from '../../formats/tables/text.js';
import { heldTable } from './held-table.js';

// NOAA's GHCN daily data in its own two forms, as its readme.txt sets them out. Both have a value to a record.

const ELEMENT_HEADINGS = ['ID', 'DATE', 'ELEMENT', 'DATA_VALUE', 'M_FLAG', 'Q_FLAG', 'S_FLAG', 'OBS_TIME'];
const STATION = '[A-Z]{2}[A-Z\\d-]{9}';
const ELEMENT_ROW = new RegExp(`^${STATION},\\d{8},[A-Z][A-Z\\d]{3},-?\\d+(,|$)`);
const MONTH_LINE = new RegExp(`^(${STATION})(\\d{6})([A-Z][A-Z\\d]{3})[ \\d-]{4}\\d`);

/** The files by station and by year have no header. */
export const elementHeadings = (row: Row): Row | undefined =>
  ELEMENT_ROW.test(row.join()) ? ELEMENT_HEADINGS.slice(0, row.length) : undefined;

/** A `.dly` file: a line for each station, month and element, with a value and three flags for each of 31 days. */
export async function monthLinesTable(content: Content): Promise<Table | undefined> {
  if (!MONTH_LINE.test((await headOf(content, 32)).toString('latin1', 0, 32))) return undefined;
  const rows = [{ cells: ELEMENT_HEADINGS.slice(0, 6), line: 0 }];
  let line = 0;
  for await (const lines of linesOf(textOf(content.chunks(), 'UTF-8')))
    for (const text of lines) {
      const [, station, month, element] = MONTH_LINE.exec(text) ?? [];
      line++;
      if (!station || !element) rows.push({ cells: ['', text], line });
      else
        for (let day = 1; day <= 31; day++) {
          const cell = text.slice(13 + 8 * day, 21 + 8 * day);
          const [date, value] = [`${month}${String(day).padStart(2, '0')}`, cell.slice(0, 5).trim()];
          if (value !== '-9999' && value !== '')
            rows.push({ cells: [station, date, element, value, '', cell[6] ?? ''], line });
        }
    }
  return heldTable('fixed-width text', rows);
}
