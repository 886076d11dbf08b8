import type { ComponentChildren } from 'preact';
import { grouped } from '../../../util/text.js';
import { useQuery } from '../router.js';

export interface Column<Row> {
  readonly heading: string;
  readonly cell: (row: Row) => ComponentChildren;
  /** `figure` is set to the right, `wrap` may take several lines, and `extra` is left out on a phone. */
  readonly look?: string;
}

export function Table<Row>({ columns, rows }: { columns: readonly Column<Row>[]; rows: readonly Row[] }) {
  return (
    <div class="scrolls">
      <table>
        <thead>
          <tr>
            {columns.map(({ heading, look }) => (
              <th key={heading} scope="col" class={look}>
                {heading}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.map((row, at) => (
            <tr key={at}>
              {columns.map(({ heading, cell, look }) => (
                <td key={heading} class={look}>
                  {cell(row)}
                </td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}

export const PAGE = 50;

/** It keeps its place in the URL's `offset`. `stays` is for a list that is not the top of its page. */
export function Pager({ total, stays = false }: { total: number; stays?: boolean }) {
  const [query, change] = useQuery();
  const offset = Number(query.offset) || 0;
  if (total <= PAGE && offset === 0) return null;
  const turn = (to: number) => () => {
    change({ offset: Math.max(0, to) || null }, 'push');
    if (!stays) scrollTo(0, 0);
  };
  return (
    <nav class="pager" aria-label="Pages">
      <span>
        {grouped(Math.min(total, offset + 1))}–{grouped(Math.min(total, offset + PAGE))} of {grouped(total)}
      </span>
      <button type="button" disabled={offset === 0} onClick={turn(offset - PAGE)}>
        Previous
      </button>
      <button type="button" disabled={offset + PAGE >= total} onClick={turn(offset + PAGE)}>
        Next
      </button>
    </nav>
  );
}
