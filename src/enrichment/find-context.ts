import type { Content } from '../formats/containers/content.js';
import { type Part, partsOf } from '../formats/containers/parts.js';
import { InputError, type Reject } from '../formats/errors.js';
import type { Columns } from '../formats/layouts/columns/columns.js';
import { type HeaderCandidate, hasFigures, headerRows, headless } from '../formats/layouts/header-rows.js';
import { isBlank, type Row, type Table } from '../formats/tables/table.js';
import type { ContextHints } from './hints.js';
import { type Kind, kindOf } from './kinds.js';
import { elementHeadings, monthLinesTable, openMeteoJsonTable } from './weather/adapters.js';

/** A table whose header has been found, and what it holds. */
export type ContextTable = Kind & HeaderCandidate;

export function contextIn(table: Table, hints: ContextHints, isExplicit: boolean): ContextTable | undefined {
  for (const splitting of table.splittings()) {
    const elements = headless(splitting, elementHeadings);
    for (const candidate of elements ? [elements] : headerRows(splitting)) {
      const { headings } = candidate.columns;
      const kind = headings.length > 1 && !hasFigures(headings) && kindOf(headings, hints, isExplicit);
      if (kind) return { ...candidate, ...kind };
    }
  }
  return undefined;
}

const tableOf = async (part: Part) =>
  (part.text && ((await openMeteoJsonTable(part.text)) ?? (await monthLinesTable(part.text)))) ?? part.table();

/**
 * The tables of weather and road events in a file. Undefined if it has none; or, unless it is loaded explicitly as context, if it
 * has any other table, which may be counts.
 */
export async function findContext(content: Content, hints: ContextHints, isExplicit: boolean) {
  const [tables, skippedParts]: [ContextTable[], string[]] = [[], []];
  if (hints.volumeColumn && !isExplicit) return undefined;
  try {
    for await (const part of partsOf(content, hints.sheet)) {
      const found = await tableOf(part).then(
        (table) => contextIn(table, hints, isExplicit),
        (error) => (error instanceof InputError && part.part !== '' ? undefined : Promise.reject(error)),
      );
      if (found) tables.push(found);
      else if (isExplicit) skippedParts.push(`passed over ${part.part}, which holds neither weather nor road events`);
      else return undefined;
    }
  } catch (error) {
    if (isExplicit || !(error instanceof InputError)) throw error;
    return undefined;
  }
  return tables.length > 0 ? { tables, skippedParts } : undefined;
}

/** An empty row, a comment, or the header again. */
export const isNonData = (row: Row, { headings }: Columns): boolean =>
  row.every(isBlank) || row[0]!.startsWith('#') || (row[0] === headings[0] && `${row}` === `${headings}`);

export const widthProblem = (row: Row, { all: { length: width } }: Columns): string | undefined =>
  row.slice(width).every(isBlank) ? undefined : `it has ${row.length} fields, and the header has ${width}`;

/** For a table in which nothing could be read. `ifEmpty` is the message where nothing was rejected either. */
export const nothingRead = (what: string, rejects: readonly Reject[], ifEmpty: string): InputError =>
  new InputError(
    rejects[0] ? `none of its ${what} can be read. Line ${rejects[0].line}: ${rejects[0].reason}` : ifEmpty,
    rejects,
  );
