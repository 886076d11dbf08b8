import type { ComponentChildren } from 'preact';
import { grouped } from '../../../util/text.js';
import { numberText } from '../format.js';
import { useQuery } from '../router.js';

export interface Column<Row> {
  readonly heading: string;
  readonly cell: (row: Row) => ComponentChildren;
  /** `figure` is right-aligned, `wrap` may take several lines, and `extra` is left out on a phone. */
  readonly className?: string;
}

export const numberColumn = <Field extends string>(heading: string, field: Field, className = 'figure') => ({
  heading,
  className,
  cell: (row: Record<Field, number>) => numberText(row[field]),
});

export function Table<Row>({ columns, rows }: { columns: readonly Column<Row>[]; rows: readonly Row[] }) {
  return (
    <div class="scrolls">
      <table>
        <thead>
          <tr>
            {columns.map(({ heading, className }) => (
              <th key={heading} scope="col" class={className}>
                {heading}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.map((row, at) => (
            <tr key={at}>
              {columns.map(({ heading, cell, className }) => (
                <td key={heading} class={className}>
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

/** It keeps its place in the URL's `offset`. `keepScroll` is for a list that is not the top of its page. */
export function Pager({ total, keepScroll = false }: { total: number; keepScroll?: boolean }) {
  const [query, change] = useQuery();
  const offset = Number(query.offset) || 0;
  if (total <= PAGE && offset === 0) return null;
  const goTo = (to: number) => () => {
    change({ offset: Math.max(0, to) || null }, 'push');
    if (!keepScroll) scrollTo(0, 0);
  };
  return (
    <nav class="pager" aria-label="Pages">
      <span>
        {grouped(Math.min(total, offset + 1))}–{grouped(Math.min(total, offset + PAGE))} of {grouped(total)}
      </span>
      <button type="button" disabled={offset === 0} onClick={goTo(offset - PAGE)}>
        Previous
      </button>
      <button type="button" disabled={offset + PAGE >= total} onClick={goTo(offset + PAGE)}>
        Next
      </button>
    </nav>
  );
}
