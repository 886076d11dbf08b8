import { formatTime, type Minute } from '../../domain/time.js';
import { whole } from './inputs.js';
import type { Reply } from './route.js';

export const paging = (usual = 100, max = 5000) => ({
  limit: whole(1, max).default(usual).describe('The most rows in a page. The Link header leads to the next'),
  offset: whole(0, 1_000_000).default(0).describe('How many rows to pass over'),
});

interface Paging {
  readonly limit: number;
  readonly offset: number;
}

/** `items` need reach no further than the page's end. */
export function page<Item>(
  items: readonly Item[],
  { limit, offset }: Paging,
  rowOf: (item: Item) => object,
  total = items.length,
): Reply {
  const end = offset + limit;
  return { json: items.slice(offset, end).map(rowOf), total, next: end < total ? { offset: end } : undefined };
}

const [OPEN, COMMA, CLOSE] = [Buffer.from('['), Buffer.from(','), Buffer.from(']')];

/** Unlike `Buffer.concat`, it gives memory of its own, which can be handed to another thread. */
function joined(pieces: readonly Uint8Array[]): Uint8Array<ArrayBuffer> {
  const all = Buffer.allocUnsafeSlow(pieces.reduce((sum, { length }) => sum + length, 0));
  let at = 0;
  for (const piece of pieces) {
    all.set(piece, at);
    at += piece.length;
  }
  return all;
}

/**
 * For a list too long to count. The next page begins at a time, so it costs no more than the first. `jsonOf` gives a row
 * already encoded, in any number of pieces.
 */
export function pageInTime<Item extends { start: Minute }>(
  items: Iterable<Item>,
  { limit, offset }: Paging,
  jsonOf: (item: Item) => readonly Uint8Array[],
  order: 'rising' | 'falling',
): Reply {
  const pieces: Uint8Array[] = [OPEN];
  let [seen, time, atThatTime] = [0, Number.NaN, 0];
  let next: Reply['next'];
  for (const item of items) {
    if (item.start !== time) [time, atThatTime] = [item.start, 0];
    if (seen === offset + limit) {
      const edge = order === 'rising' ? { since: formatTime(time) } : { until: formatTime(time + 1) };
      next = { ...edge, offset: atThatTime };
      break;
    }
    atThatTime++;
    if (seen > offset) pieces.push(COMMA);
    if (seen++ >= offset) for (const piece of jsonOf(item)) pieces.push(piece);
  }
  pieces.push(CLOSE);
  return { body: joined(pieces), next };
}
