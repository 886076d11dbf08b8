import type { CutoffRule } from '../domain/cutoff.js';
import type { Period } from '../domain/incident.js';
import type { StationIdentity } from '../domain/station.js';
import { DAY, type Minute } from '../domain/time.js';
import type { FileRepository } from './files/repository.js';
import type { Accounts, Author } from './files/types.js';
import type { Sql } from './sql.js';

/** A period kept out of what is normal, in terms that hold in any state. */
export interface Exclusion extends Period {
  readonly station: StationIdentity | null;
  /** Absent from those stored before there were two kinds, which are all of real traffic. */
  readonly realTraffic?: boolean;
}

type Added = Pick<Accounts, 'counts' | 'repeated' | 'corrected'> & { readonly first: Minute; readonly last: Minute };

/** A publisher's state is an outbox: an accepted file is unsent for as long as it has spans or records. */
export interface Unsent {
  readonly id: number;
  readonly run: string;
  readonly command: string;
  readonly seenAt: number;
}

/** How the cluster was doing when its collector last looked. Times are in milliseconds. */
export interface ClusterHealth {
  readonly at: number;
  readonly lastLossAt: number | undefined;
  readonly streams: readonly { subject: string; lag: number; lagSeconds: number; redeliveries: number }[];
}

/** What a publisher's, worker's or collector's state keeps beyond an ordinary one. */
export class ClusterQueries {
  constructor(
    protected readonly sql: Sql,
    protected readonly files: FileRepository,
  ) {}

  get<Value>(name: string): Value | undefined {
    return this.sql.json('SELECT value FROM cluster WHERE name = ?', name);
  }

  /** The one ledger entry that holds all the counts of a stream. An entry for each message would grow without end. */
  entry(): number | undefined {
    return this.get('entry');
  }

  health(): ClusterHealth | undefined {
    return this.get('health');
  }

  firstEntryAt(path: string): number | null {
    const select =
      "SELECT coalesce(root, id) FROM files WHERE path = ? AND status = 'accepted' ORDER BY id DESC LIMIT 1";
    return this.sql.value<number>(select, path) ?? null;
  }

  collectedUpTo(stationId: string): number {
    const select = 'SELECT sequence FROM collected WHERE station = (SELECT key FROM stations WHERE id = ?)';
    return this.sql.value<number>(select, stationId) ?? 0;
  }

  identityOf(station: number): StationIdentity {
    return this.sql.get('SELECT id, site, direction FROM stations WHERE key = ?', station)!;
  }

  /** A copy of the whole database, made a little at a time so that the process stays responsive. */
  async copyTo(path: string): Promise<void> {
    await this.sql.db.backup(path, { progress: () => 1000 });
  }

  /** In the order in which they were accepted. */
  unsentFiles(): Unsent[] {
    return this.sql.all(
      `SELECT f.id, f.run, f.command, f.seen_at AS seenAt FROM (SELECT DISTINCT file FROM file_stations UNION SELECT file FROM unsent_records) s
       CROSS JOIN files f ON f.id = s.file WHERE f.rank IS NOT NULL ORDER BY f.rank`,
    );
  }

  /** Of the files that were read between two times, in milliseconds, and have been sent. */
  pathsSentBetween(since: number, until: number): string[] {
    return this.sql.column(
      `SELECT path FROM files WHERE status = 'accepted' AND seen_at BETWEEN ? AND ?
         AND NOT EXISTS (SELECT 1 FROM file_stations WHERE file = id) GROUP BY path ORDER BY max(rank)`,
      since,
      until,
    );
  }

  /** The rule under which a file came to a station, if it affected the cut-off. */
  cutoffRuleOf(file: number, station: number): CutoffRule | undefined {
    return this.sql.value('SELECT rule FROM cutoff_steps WHERE station = ? AND file = ?', station, file);
  }

  nextUnsentRecords(file: number): { id: number; body: string } | undefined {
    return this.sql.get('SELECT id, body FROM unsent_records WHERE file = ? ORDER BY id LIMIT 1', file);
  }
}

export class ClusterRepository extends ClusterQueries {
  set(name: string, value: unknown): void {
    if (value === undefined) this.sql.run('DELETE FROM cluster WHERE name = ?', name);
    else this.sql.run('REPLACE INTO cluster VALUES (?, ?)', name, JSON.stringify(value));
  }

  openEntry(author: Author, path: string): void {
    if (this.entry() === undefined) this.set('entry', this.files.openStream(author, path));
  }

  addAccounts(entry: number, added: Added, stations: number): void {
    this.sql.run(
      `UPDATE files SET counts = counts + :counts, repeated = repeated + :repeated, corrected = corrected + :corrected,
         first = min(coalesce(first, :first), :first), last = max(coalesce(last, :last), :last),
         stations = stations + :stations, seen_at = :now WHERE id = :entry`,
      { ...added, stations, entry, now: Date.now() },
    );
  }

  recordCollected(station: number, sequence: number): void {
    this.sql.run('REPLACE INTO collected VALUES (?, ?)', station, sequence);
  }

  /** A worker keeps no logs. The collector derives its own events. */
  dropEvents(): void {
    for (const table of ['events', 'incident_events', 'pending_changes']) this.sql.run(`DELETE FROM ${table}`);
  }

  /** The last days that were sent stay: they give a station's interval, and distinguish a repeated hour from a correction. */
  markSent(file: number): void {
    const stations = 'SELECT station FROM file_stations WHERE file = :file';
    this.sql.run(`DELETE FROM cutoff_steps WHERE file = :file AND station IN (${stations})`, { file });
    this.sql.run(
      `DELETE FROM blocks WHERE (station, start, minutes, file) IN (
         SELECT b.station, b.start, b.minutes, b.file FROM stations s
         CROSS JOIN blocks b ON b.station = s.key AND b.start < s.last - ${2 * DAY}
         WHERE s.key IN (${stations})
           AND (b.file = :file OR NOT EXISTS (SELECT 1 FROM file_stations WHERE file = b.file)))`,
      { file },
    );
    this.sql.run('DELETE FROM file_stations WHERE file = ?', file);
    this.sql.clearCaches();
  }

  addUnsentRecords(file: number, body: string): void {
    this.sql.insert('unsent_records', null, file, body);
  }

  markRecordsSent(id: number): void {
    this.sql.run('DELETE FROM unsent_records WHERE id = ?', id);
  }
}
