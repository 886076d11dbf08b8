import type { Context } from 'hono';
import { z } from 'zod';
import { formatTime, type Minute } from '../../domain/time.js';
import { integer } from './params.js';
import { json, responses } from './route.js';

export const paging = (defaultLimit = 100, max = 5000) => ({
  limit: integer(1, max).default(defaultLimit).describe('The most rows in a page. The Link header leads to the next'),
  offset: integer(0, 1_000_000).default(0).describe('How many rows to pass over'),
});

export const pageOf = (row: z.ZodType, otherContent = {}) =>
  responses(
    { ...json(z.array(row)), ...otherContent },
    {
      Link: { description: 'The next page, as rel="next", unless this is the last', schema: { type: 'string' } },
      'X-Total-Count': {
        description: 'How many rows there are, but for counts and anomalies',
        schema: { type: 'integer' },
      },
    },
  );

interface Paging {
  readonly limit: number;
  readonly offset: number;
}

function linkNext(c: Context, query: Record<string, string | number>): void {
  const url = new URL(c.req.url);
  for (const [name, value] of Object.entries(query)) url.searchParams.set(name, String(value));
  c.header('Link', `<${url.pathname}${url.search}>; rel="next"`);
}

/** `rows` are those of the page alone. */
export function sendPage(c: Context, rows: readonly object[], { limit, offset }: Paging, total: number): Response {
  c.header('X-Total-Count', String(total));
  if (offset + limit < total) linkNext(c, { offset: offset + limit });
  return c.json(rows);
}

export const paginate = <Item>(c: Context, all: readonly Item[], page: Paging, toRow: (item: Item) => object) =>
  sendPage(c, all.slice(page.offset, page.offset + page.limit).map(toRow), page, all.length);

const [OPEN, COMMA, CLOSE] = [Buffer.from('['), Buffer.from(','), Buffer.from(']')];

/**
 * For a list too long to count. The next page begins at a time, so it costs no more than the first. `encode` gives a row's
 * JSON, in any number of chunks.
 */
export function paginateByTime<Item extends { start: Minute }>(
  c: Context,
  items: Iterable<Item>,
  { limit, offset }: Paging,
  encode: (item: Item) => readonly Uint8Array[],
  order: 'ascending' | 'descending',
): Response {
  const chunks: Uint8Array[] = [OPEN];
  let [seen, time, seenAtTime] = [0, Number.NaN, 0];
  for (const item of items) {
    if (item.start !== time) [time, seenAtTime] = [item.start, 0];
    if (seen === offset + limit) {
      const bound = order === 'ascending' ? { since: formatTime(time) } : { until: formatTime(time + 1) };
      linkNext(c, { ...bound, offset: seenAtTime });
      break;
    }
    seenAtTime++;
    if (seen > offset) chunks.push(COMMA);
    if (seen++ >= offset) chunks.push(...encode(item));
  }
  chunks.push(CLOSE);
  return c.body(Buffer.concat(chunks), 200, { 'Content-Type': 'application/json' });
}
