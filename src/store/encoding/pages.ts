import { type DayGrid, gridKey } from '../../domain/day-counts.js';
import { DAY, dayStart, MAX_TIME, MIN_TIME, type Minute } from '../../domain/time.js';
import { StationCache } from '../cache.js';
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
function paged<Item extends DayGrid>(items: Item[]) {
  const pages: { page: Minute; onPage: Item[] }[] = [];
  items.sort((a, b) => gridKey(a) - gridKey(b));
  for (let first = 0, end = 0; first < items.length; first = end) {
    const page = pageOf(items[first]!.start);
    while (end < items.length && items[end]!.start < page + PAGE) end++;
    pages.push({ page, onPage: items.slice(first, end) });
  }
  return pages;
}

/** A station's last page, divided at the time from which it was last rewritten. */
interface LastPage {
  readonly from: Minute;
  readonly head: Head | undefined;
  readonly tail: Buffer;
}

/** A table of things in time order, packed many to a row. A row for each would take several times the time and space. */
export class Pages<Item extends DayGrid> {
  private readonly select: string;
  private readonly upsert: string;
  private readonly lastPages: StationCache<LastPage>;

  constructor(
    private readonly sql: Sql,
    private readonly table: string,
    private readonly codec: Codec<Item>,
  ) {
    this.select = `SELECT page, items FROM ${table} WHERE station = ? AND page >= ? AND page < ? ORDER BY page`;
    this.upsert = `INSERT INTO ${table} VALUES (?, ?, ?, ?) ON CONFLICT DO UPDATE SET last = excluded.last, items = excluded.items`;
    const bytesOf = ({ head, tail }: LastPage) => 500 + 2 * ((head?.bytes.length ?? 0) + tail.length);
    this.lastPages = sql.addCache(new StationCache(sql.db, 16, bytesOf));
  }

  /**
   * The items of the pages that touch `[from, until)`. A live feed changes only a page's last day, and making the others'
   * items would be most of its work, so those before `from` stay bytes.
   */
  private read(station: number, from: Minute, until: Minute) {
    const first = pageOf(from);
    const known = this.lastPages.get(station);
    if (known?.from === from)
      return { head: known.head, pages: [first], items: this.codec.decode(known.tail, known.head?.origin ?? first) };
    const rows = this.sql.lists<[page: Minute, items: Buffer]>(this.select, station, first, until);
    const head = rows[0]?.[0] === first && first < from ? this.codec.head(rows[0][1], first, from) : undefined;
    const items = rows.flatMap(([page, bytes]) =>
      head && page === first
        ? this.codec.decode(bytes.subarray(head.bytes.length), head.origin)
        : this.codec.decode(bytes, page),
    );
    return { head, pages: rows.map(([page]) => page), items };
  }

  /** Those that begin in `[from, until)`, in time order. */
  between(station: number, from: Minute, until: Minute): Item[] {
    return this.read(station, from, until).items.filter(({ start }) => start >= from && start < until);
  }

  /** Puts `items`, in any order and none before `from`, in place of those that begin in `[from, until)`. Returns those. */
  replace(station: number, from: Minute, until: Minute, items: readonly Item[]): Item[] {
    const { head, pages, items: stored } = this.read(station, from, until);
    const replaced = stored.filter(({ start }) => start >= from && start < until);
    if (replaced.length + items.length === 0) return replaced;
    const stale = new Set(pages);
    const first = pageOf(from);
    const written = paged([...items, ...stored.filter(({ start }) => start < from || start >= until)]);
    this.lastPages.delete(station);
    for (const { page, onPage } of written) {
      const kept = page === first ? head : undefined;
      const tail = this.codec.encode(onPage, kept?.origin ?? page);
      const bytes = kept ? Buffer.concat([kept.bytes, tail]) : tail;
      this.sql.run(this.upsert, station, page, onPage.at(-1)!.start, bytes);
      stale.delete(page);
      if (until === MAX_TIME && page === first && written.length === 1 && from === dayStart(from))
        this.lastPages.set(station, { from, head, tail: Buffer.from(tail) });
    }
    if (head && stale.delete(first)) this.sql.run(this.upsert, station, first, head.last, head.bytes);
    for (const page of stale) this.sql.run(`DELETE FROM ${this.table} WHERE station = ? AND page = ?`, station, page);
    return replaced;
  }

  /** Whether a station's pages are exactly those of some items. Bytes are compared, so a damaged page does no harm. */
  matches(station: number, items: readonly Item[]): boolean {
    const stored = this.sql.lists<[page: Minute, items: Buffer]>(this.select, station, pageOf(MIN_TIME), MAX_TIME);
    const pages = paged(items.slice());
    return (
      pages.length === stored.length &&
      pages.every(
        ({ page, onPage }, at) => stored[at]![0] === page && this.codec.encode(onPage, page).equals(stored[at]![1]),
      )
    );
  }

  removeAll(station: number): void {
    this.lastPages.delete(station);
    this.sql.run(`DELETE FROM ${this.table} WHERE station = ?`, station);
  }
}
