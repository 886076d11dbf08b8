import type { Format } from '../../../app/options/options.js';
import type { Fields } from '../../../render/rows.js';
import { type ColumnOf, listTable } from '../../../render/tables/table.js';
import type { Canvas } from '../../../render/text.js';
import { csvLine } from '../../../util/csv.js';
import { grouped } from '../../../util/text.js';

/** Makes the lines of a list whose items come in batches. */
interface List<Item> {
  add(items: readonly Item[]): string[];
  end(): string[];
}

/** A long table is printed in pages, so that only one is in memory. */
const PAGE_ROWS = 1000;

function tableList<Item>(columns: readonly ColumnOf<Item>[], canvas: Canvas, max: number): List<Item> {
  const pending: Item[] = [];
  let seen = 0;
  const flush = () => listTable(pending.splice(0), canvas, columns);
  return {
    add(items) {
      pending.push(...items.slice(0, Math.max(0, max - seen)));
      seen += items.length;
      return pending.length >= PAGE_ROWS ? flush() : [];
    },
    end() {
      const more = `These are the first ${max} of ${grouped(seen)}; --all or --format csv gives them all.`;
      return seen > max ? [...flush(), canvas.dim(more)] : flush();
    },
  };
}

/** JSON has the items whole, CSV their fields, and a table the first `max`. */
export function predictionList<Item>(
  format: Format,
  columns: readonly ColumnOf<Item>[],
  fields: Fields<Item>,
  canvas: Canvas,
  max = Number.POSITIVE_INFINITY,
): List<Item> {
  if (format === 'table') return tableList(columns, canvas, max);
  if (format === 'jsonl') return { add: (items) => items.map((item) => JSON.stringify(item)), end: () => [] };
  if (format === 'csv') {
    const [header, getters] = [[csvLine(Object.keys(fields))], Object.values(fields)];
    return {
      add: (items) => [...header.splice(0), ...items.map((item) => csvLine(getters.map((get) => get(item))))],
      end: () => header,
    };
  }
  let last: string | undefined;
  return {
    add: (items) =>
      items.map((item) => {
        const line = last === undefined ? '[' : `${last},`;
        last = JSON.stringify(item);
        return line;
      }),
    end: () => (last === undefined ? ['[]'] : [last, ']']),
  };
}
