// A printed report puts a second site, or a later date, under the first with only a label between them.

import { tidy } from '../util/text.js';
import { anotherStationError, type Label } from './collect/non-data-rows.js';
import type { RowCollector } from './collect/row-collector.js';
import { Columns } from './layouts/columns/columns.js';
import { dateInTitles } from './layouts/columns/find-time.js';
import { isPlaceLabel, placeInTitles } from './layouts/columns/row-stations.js';
import { isWeekday } from './layouts/columns/vocabulary.js';
import { forEachRow, hasFigures } from './layouts/header-rows.js';
import { columnsWith, TIME_ROLES } from './layouts/layout.js';
import type { Recognised } from './layouts/recognise.js';
import { isBlank, type NumberedRow, type Row, SAMPLE_ROWS } from './tables/table.js';

/** The rows of a table with labels are held in memory. No printed report has so many. */
const MAX_ROWS = 200_000;

const isDateLabel = (text: string) => dateInTitles(new Columns([], [[text]])) !== undefined;
const isNextDay = (text: string) => isWeekday(text) || /^(day|tag|jour) ?\d+$|^(next day|midnight)$/i.test(text);

function tableOf(whole: Recognised, titles: readonly Row[], rows: readonly NumberedRow[], lines: number): Recognised {
  const sample = rows.filter(({ cells }) => !cells.every(isBlank)).slice(0, SAMPLE_ROWS);
  const sampleRows = sample.map(({ cells }) => cells);
  return {
    ...whole,
    columns: new Columns(whole.columns.headings, titles, sampleRows),
    splitting: {
      delimiter: whole.splitting.delimiter,
      sample,
      async read(sink) {
        for (const { cells, line } of rows) sink.add(cells, line);
        return lines;
      },
    },
  };
}

/** A table for each label, if labels divide it. Refuses one whose label may or may not name another site. */
export async function sectionsOf({ table, reader, labels, readable }: RowCollector) {
  const inner = labels.all.filter(({ after }) => after < readable);
  if (inner.length === 0 || !(reader.isUnnamed || reader.usesTitles)) return undefined;

  const rows: NumberedRow[] = [];
  const add = (cells: Row, line: number) => void (rows.length <= MAX_ROWS && rows.push({ cells, line }));
  const lines = await forEachRow(table, { add, rejectRow() {} });

  const counted = rows.filter(({ cells }) => hasFigures(cells));
  const timeAfter = (line: number) => {
    const row = counted.find((row) => row.line > line)?.cells;
    return `${columnsWith(reader.roles, TIME_ROLES).map((column) => row?.[column])}`;
  };
  const firstSite =
    placeInTitles(table.columns) ?? inner.find(({ after, text }) => after === 0 && isPlaceLabel(text))?.text;
  const namesSite = (label: Label) => {
    const { text, line, after } = label;
    if (!reader.isUnnamed || isNextDay(text)) return false;
    const startsAgain = after > 0 && timeAfter(line) === timeAfter(0);
    if (isPlaceLabel(text) && (startsAgain || firstSite !== undefined)) return true;
    const isBesideSite = inner.some((other) => other.after === after && isPlaceLabel(other.text));
    if (isPlaceLabel(text) || (startsAgain && !isBesideSite)) throw anotherStationError(label);
    return false;
  };
  const dividers = inner.filter((label) => (isDateLabel(label.text) ? reader.usesTitles : namesSite(label)));
  const firstDivider = dividers.find(({ after }) => after > 0);
  if (!firstDivider) return undefined;
  if (rows.length > MAX_ROWS) throw anotherStationError(firstDivider);

  const sections: { table: Recognised; site: string | undefined }[] = [];
  const hasSites = dividers.some(({ text }) => !isDateLabel(text));
  let [site, titles] = [hasSites ? firstSite : undefined, table.columns.titles];
  for (const [at, until] of [...dividers, undefined].entries()) {
    const section = rows.filter(({ line }) => line > (dividers[at - 1]?.line ?? 0) && (!until || line < until.line));
    if (section.some(({ cells }) => hasFigures(cells)))
      sections.push({ table: tableOf(table, titles, section, lines), site });
    if (until && isDateLabel(until.text)) titles = [[until.text], ...table.columns.titles];
    else if (until) site = tidy(until.text);
  }
  return sections;
}
