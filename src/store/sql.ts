import type { Database, Statement } from 'better-sqlite3';

export type Value = string | number | bigint | Uint8Array | null;
type Parameter = Value | object;

/** Its parameter is a list in JSON. */
export const IN_LIST = 'IN (SELECT value FROM json_each(?))';

/** A connection that prepares each statement once. The caller names the type of the rows. */
export class Sql {
  private readonly statements = new Map<string, Statement>();
  private readonly inserts = new Map<string, Statement>();

  private readonly caches: { clear(): void }[] = [];
  private seenVersion: number | undefined;
  /** How many have begun. */
  transactions = 0;

  constructor(readonly db: Database) {}

  /** Has a cache emptied whenever it may no longer hold what the database does. */
  addCache<Cache extends { clear(): void }>(cache: Cache): Cache {
    this.caches.push(cache);
    return cache;
  }

  clearCaches(): void {
    for (const cache of this.caches) cache.clear();
  }

  /** Changes whenever another connection commits. */
  dataVersion(): number {
    return this.value('PRAGMA data_version')!;
  }

  /** Call it first in each transaction. */
  onBegin(): void {
    const version = this.dataVersion();
    if (version !== this.seenVersion) this.clearCaches();
    this.seenVersion = version;
    this.transactions++;
  }

  private prepared(text: string): Statement {
    return this.statements.get(text) ?? this.statements.set(text, this.db.prepare(text)).get(text)!;
  }

  get<Row>(text: string, ...parameters: Parameter[]): Row | undefined {
    return this.prepared(text).get(...parameters) as Row | undefined;
  }

  all<Row>(text: string, ...parameters: Parameter[]): Row[] {
    return this.prepared(text).all(...parameters) as Row[];
  }

  /** As `all`, with each row a list. That is several times quicker where rows are wide. */
  lists<Row extends unknown[]>(text: string, ...parameters: Parameter[]): Row[] {
    return this.prepared(text)
      .raw()
      .all(...parameters) as Row[];
  }

  /** For results too long to hold. Nothing can be written until the iteration ends. */
  each<Row>(text: string, ...parameters: Parameter[]): Iterable<Row> {
    return this.prepared(text).iterate(...parameters) as Iterable<Row>;
  }

  /** The first column of the first row. */
  value<Item>(text: string, ...parameters: Parameter[]): Item | undefined {
    return this.prepared(text)
      .pluck()
      .get(...parameters) as Item | undefined;
  }

  /** The first column of every row. */
  column<Item>(text: string, ...parameters: Parameter[]): Item[] {
    return this.prepared(text)
      .pluck()
      .all(...parameters) as Item[];
  }

  has(text: string, ...parameters: Parameter[]): boolean {
    return this.get(text, ...parameters) !== undefined;
  }

  /** The first column of the first row, parsed. */
  json<Item>(text: string, ...parameters: Parameter[]): Item | undefined {
    const json = this.value<string>(text, ...parameters);
    return json === undefined ? undefined : JSON.parse(json);
  }

  /** 0 for an empty table. */
  lastId(table: string): number {
    return this.value<number | null>(`SELECT max(id) FROM ${table}`) ?? 0;
  }

  /** Adds a row, given a value for each of the table's columns. */
  insert(table: string, ...values: Value[]): void {
    if (!this.inserts.has(table))
      this.inserts.set(table, this.db.prepare(`INSERT INTO ${table} VALUES (${values.map(() => '?')})`));
    this.inserts.get(table)!.run(...values);
  }

  /** Returns the id of the row inserted, if one was. */
  run(text: string, ...parameters: Parameter[]): number {
    return Number(this.prepared(text).run(...parameters).lastInsertRowid);
  }
}
