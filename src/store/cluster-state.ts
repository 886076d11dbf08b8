import type { Period } from '../domain/incident.js';
import type { StationIdentity } from '../domain/station.js';
import type { Minute } from '../domain/time.js';
import type { Accounts, Author } from './ledger.js';
import type { Sql } from './sql.js';

/** A period kept out of what is normal, in terms that hold in any state. */
export interface Exclusion extends Period {
  readonly station: StationIdentity | null;
  /** Absent from those stored before there were two kinds, which are all of real traffic. */
  readonly realTraffic?: boolean;
}

type Added = Pick<Accounts, 'counts' | 'repeated' | 'corrected'> & { readonly first: Minute; readonly last: Minute };

/** What a worker's or a collector's state keeps beyond an ordinary one. */
export class ClusterState {
  constructor(private readonly sql: Sql) {}

  /** The caller names the type. */
  get<Value>(name: string): Value | undefined {
    const [value] = this.sql.column<string>('SELECT value FROM cluster WHERE name = ?', name);
    return value === undefined ? undefined : JSON.parse(value);
  }

  set(name: string, value: unknown): void {
    if (value === undefined) this.sql.run('DELETE FROM cluster WHERE name = ?', name);
    else this.sql.run('INSERT OR REPLACE INTO cluster VALUES (?, ?)', name, JSON.stringify(value));
  }

  /** The one ledger entry that holds all the counts of a stream. An entry for each message would grow without end. */
  entry(): number | undefined {
    return this.get('entry');
  }

  openEntry({ id, command }: Author, path: string): void {
    const insert = `INSERT INTO files (path, status, run, command, seen_at, layout, dialect)
      VALUES (?, 'accepted', ?, ?, ?, 'cluster', '[]')`;
    if (this.entry() === undefined) this.set('entry', this.sql.run(insert, path, id, command, Date.now()));
  }

  addAccounts(entry: number, added: Added, stations: number): void {
    this.sql.run(
      `UPDATE files SET counts = counts + :counts, repeated = repeated + :repeated, corrected = corrected + :corrected,
         first = min(coalesce(first, :first), :first), last = max(coalesce(last, :last), :last),
         stations = stations + :stations, seen_at = :now WHERE id = :entry`,
      { ...added, stations, entry, now: Date.now() },
    );
  }

  firstEntryAt(path: string): number | null {
    const select =
      "SELECT coalesce(root, id) FROM files WHERE path = ? AND status = 'accepted' ORDER BY id DESC LIMIT 1";
    return this.sql.column<number>(select, path)[0] ?? null;
  }

  collectedUpTo(stationId: string): number {
    const select = 'SELECT sequence FROM collected WHERE station = (SELECT key FROM stations WHERE id = ?)';
    return this.sql.column<number>(select, stationId)[0] ?? 0;
  }

  recordCollected(station: number, sequence: number): void {
    this.sql.run('INSERT OR REPLACE INTO collected VALUES (?, ?)', station, sequence);
  }

  identityOf(station: number): StationIdentity {
    return this.sql.get('SELECT id, site, direction FROM stations WHERE key = ?', station)!;
  }

  /** A worker keeps no logs. The collector finds for itself what there is to tell. */
  dropEvents(): void {
    for (const table of ['events', 'incident_events']) this.sql.run(`DELETE FROM ${table}`);
  }

  /** A copy of the whole database, made a little at a time so that the process stays awake. */
  async copyTo(path: string): Promise<void> {
    await this.sql.db.backup(path, { progress: () => 1000 });
  }
}
