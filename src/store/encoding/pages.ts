import { type DayGrid, gridKey } from '../../domain/day-counts.js';
import { DAY, MAX_TIME, MIN_TIME, type Minute } from '../../domain/time.js';
import type { Sql } from '../sql.js';

/** A page holds one station's items for so long. A live feed rewrites a page for each file, so it is kept small. */
const PAGE = 32 * DAY;

export const pageOf = (time: Minute): Minute => Math.floor(time / PAGE) * PAGE;

/** The part of a page that lies before some time. */
export interface Head {
  readonly bytes: Buffer;
  /** The start of its last item. */
  readonly last: Minute;
  /** That of the items which follow it. */
  readonly origin: Minute;
}

export interface Codec<Item> {
  /** The result need only be good until the next call. */
  encode(items: readonly Item[], origin: Minute): Buffer;
  decode(bytes: Buffer, origin: Minute): Item[];
  /** Passes over the items before a time without making them. Undefined if there are none. */
  head(bytes: Buffer, origin: Minute, until: Minute): Head | undefined;
}

export interface PageRow {
  readonly page: Minute;
  readonly items: Buffer;
}

/** Sorts some items, and gives them page by page. */
function* paged<Item extends DayGrid>(items: Item[]): Generator<{ page: Minute; onPage: Item[] }> {
  items.sort((a, b) => gridKey(a) - gridKey(b));
  for (let first = 0, end = 0; first < items.length; first = end) {
    const page = pageOf(items[first]!.start);
    while (end < items.length && items[end]!.start < page + PAGE) end++;
    yield { page, onPage: items.slice(first, end) };
  }
}

/** A table of things in time order, packed many to a row. A row for each would take several times the time and space. */
export class Pages<Item extends DayGrid> {
  private readonly select: string;
  private readonly insert: string;

  constructor(
    private readonly sql: Sql,
    private readonly table: string,
    private readonly codec: Codec<Item>,
  ) {
    this.select = `SELECT page, items FROM ${table} WHERE station = ? AND page >= ? AND page < ? ORDER BY page`;
    this.insert = `REPLACE INTO ${table} VALUES (?, ?, ?, ?)`;
  }

  /** Those that begin in `[from, until)`, in time order. */
  between(station: number, from: Minute, until: Minute): Item[] {
    return this.sql
      .all<PageRow>(this.select, station, pageOf(from), until)
      .flatMap(({ page, items }) => this.codec.decode(items, page))
      .filter(({ start }) => start >= from && start < until);
  }

  /** Puts `items`, in any order and none before `from`, in place of those that begin in `[from, until)`. Returns those. */
  replace(station: number, from: Minute, until: Minute, items: readonly Item[]): Item[] {
    const [replaced, all]: [Item[], Item[]] = [[], items.slice()];
    const stale = new Set<Minute>();
    // A live feed changes only a page's last day, and making the others' items again would be most of its work.
    let head: Head | undefined;
    const first = pageOf(from);
    for (const { page, items: bytes } of this.sql.all<PageRow>(this.select, station, first, until)) {
      const kept = page === first && page < from ? this.codec.head(bytes, page, from) : undefined;
      head ??= kept;
      for (const item of this.codec.decode(kept ? bytes.subarray(kept.bytes.length) : bytes, kept?.origin ?? page))
        (item.start >= from && item.start < until ? replaced : all).push(item);
      stale.add(page);
    }
    if (replaced.length + items.length === 0) return replaced;
    for (const { page, onPage } of paged(all)) {
      const kept = page === first ? head : undefined;
      const bytes = this.codec.encode(onPage, kept?.origin ?? page);
      this.sql.run(this.insert, station, page, onPage.at(-1)!.start, kept ? Buffer.concat([kept.bytes, bytes]) : bytes);
      stale.delete(page);
    }
    if (head && stale.delete(first)) this.sql.run(this.insert, station, first, head.last, head.bytes);
    for (const page of stale) this.sql.run(`DELETE FROM ${this.table} WHERE station = ? AND page = ?`, station, page);
    return replaced;
  }

  /** Whether a station's pages are exactly those of some items. Bytes are compared, so a damaged page does no harm. */
  matches(station: number, items: readonly Item[]): boolean {
    const stored = this.sql.all<PageRow>(this.select, station, pageOf(MIN_TIME), MAX_TIME);
    const pages = [...paged(items.slice())];
    return (
      pages.length === stored.length &&
      pages.every(
        ({ page, onPage }, at) =>
          stored[at]!.page === page && this.codec.encode(onPage, page).equals(stored[at]!.items),
      )
    );
  }

  removeAll(station: number): void {
    this.sql.run(`DELETE FROM ${this.table} WHERE station = ?`, station);
  }
}
