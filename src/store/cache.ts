import type { Database } from 'better-sqlite3';
import { LRUCache } from 'lru-cache';

/**
 * What a live feed would otherwise read again for each file, by station. Whoever writes keeps it up to date. It is
 * emptied when another connection commits or a transaction fails, and answers only in a transaction, where that is known.
 */
export class StationCache<Value extends object> {
  private readonly values: LRUCache<number, Value>;

  constructor(
    private readonly db: Database,
    megabytes: number,
    bytesOf: (value: Value) => number,
  ) {
    this.values = new LRUCache({ maxSize: megabytes * 2 ** 20, sizeCalculation: bytesOf });
  }

  get(station: number): Value | undefined {
    return this.db.inTransaction ? this.values.get(station) : undefined;
  }

  set(station: number, value: Value | undefined): void {
    this.values.set(station, this.db.inTransaction ? value : undefined);
  }

  delete(station: number): void {
    this.values.delete(station);
  }

  clear(): void {
    if (this.values.size > 0) this.values.clear();
  }
}
