import type { Content } from '../formats/containers/content.js';
import { type Part, partsOf } from '../formats/containers/parts.js';
import { type Candidate, hasFigures, headerRows, headless } from '../formats/layouts/header-rows.js';
import { InputError } from '../formats/refusal.js';
import type { Table } from '../formats/tables/table.js';
import type { ContextHints } from './hints.js';
import { type Kind, kindOf } from './kinds.js';
import { elementHeadings, monthLinesTable } from './weather/ghcn.js';
import { openMeteoJsonTable } from './weather/open-meteo-json.js';

/** A table whose header has been found, and what it holds. */
export type ContextTable = Kind & Candidate;

export function contextIn(table: Table, hints: ContextHints, isAskedFor: boolean): ContextTable | undefined {
  for (const splitting of table.splittings()) {
    const elements = headless(splitting, elementHeadings);
    for (const candidate of elements ? [elements] : headerRows(splitting)) {
      const { headings } = candidate.columns;
      const kind = headings.length > 1 && !hasFigures(headings) && kindOf(headings, hints, isAskedFor);
      if (kind) return { ...candidate, ...kind };
    }
  }
  return undefined;
}

const tableOf = async (part: Part) =>
  (part.text && ((await openMeteoJsonTable(part.text)) ?? (await monthLinesTable(part.text)))) ?? part.table();

/**
 * The tables of weather and road events in a file. Undefined if it has none; or, unless it `isAskedFor` as context, if it
 * has any other table, which may be counts.
 */
export async function findContext(content: Content, hints: ContextHints, isAskedFor: boolean) {
  const [tables, passedOver]: [ContextTable[], string[]] = [[], []];
  if (hints.volumeColumn && !isAskedFor) return undefined;
  try {
    for await (const part of partsOf(content, hints.sheet)) {
      const found = await tableOf(part).then(
        (table) => contextIn(table, hints, isAskedFor),
        (error) => (error instanceof InputError && part.part !== '' ? undefined : Promise.reject(error)),
      );
      if (found) tables.push(found);
      else if (isAskedFor) passedOver.push(`passed over ${part.part}, which holds neither weather nor road events`);
      else return undefined;
    }
  } catch (error) {
    if (isAskedFor || !(error instanceof InputError)) throw error;
    return undefined;
  }
  return tables.length > 0 ? { tables, passedOver } : undefined;
}
