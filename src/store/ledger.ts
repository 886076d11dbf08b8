import type { Minute } from '../domain/time.js';
import type { Fingerprint } from '../formats/input-file.js';
import type { FileCounts } from '../formats/read-counts.js';
import type { Sql } from './sql.js';

/** Where each volume cell of a file went: all but `rounded` and `secondPass` add up to the cells read. */
export interface Accounts {
  readonly counts: number;
  readonly repeated: number;
  readonly corrected: number;
  readonly blank: number;
  readonly rejected: number;
  readonly skipped: number;
  readonly rounded: number;
  /** Of the repeated, those of the second pass through an hour that the clocks repeated. */
  readonly secondPass: number;
}

export interface FileEntry extends Accounts {
  readonly id: number;
  readonly path: string;
  readonly status: 'pending' | 'accepted' | 'duplicate' | 'refused' | 'forgotten';
  /** For what a file has grown by, the entry of its first part. */
  readonly root: number | null;
  readonly command: string;
  readonly seenAt: number;
  readonly reason: string | null;
  readonly bytes: number | null;
  readonly sha256: string | null;
  readonly layout: string | null;
  /** What it held, if a handler took it: `3,653 days of weather`. */
  readonly held: string | null;
  readonly warnings: readonly string[];
  readonly stations: number;
  readonly first: Minute | null;
  readonly last: Minute | null;
  readonly anomalies: number | null;
}

/** Who is writing. */
export interface Author {
  readonly id: string;
  readonly command: string;
}

export interface FileSpan {
  readonly station: number;
  readonly first: Minute;
  readonly last: Minute;
  /** How many the file holds there, new or not. */
  readonly counts: number;
}

type HandledEntry = Pick<FileEntry, 'layout' | 'held' | 'first' | 'last' | 'rejected' | 'skipped' | 'warnings'> & {
  readonly lines: number;
};

type EntryRow = Omit<FileEntry, 'warnings'> & { warnings: string };

const SELECT = `SELECT id, path, status, root, command, seen_at AS seenAt, reason, bytes, sha256, layout, held, warnings, stations,
  first, last, counts, repeated, corrected, blank, rejected, skipped, rounded, second_pass AS secondPass, anomalies
  FROM files`;

const ACCOUNTS = ['counts', 'repeated', 'corrected', 'blank', 'rejected', 'skipped', 'rounded', 'secondPass'] as const;

const fromRow = (row: EntryRow): FileEntry => ({ ...row, warnings: JSON.parse(row.warnings) });

/** What became of each file. An entry is pending, and its counts unseen, until it is accepted. */
export class Ledger {
  constructor(private readonly sql: Sql) {}

  open(author: Author, path: string, file: FileCounts, root: number | null): number {
    const id = this.add(author, path, 'pending');
    this.recordFingerprint(id, file);
    this.sql.run(
      'UPDATE files SET root = ?, lines_before = ?, lines = ?, layout = ?, dialect = ? WHERE id = ?',
      root,
      file.linesBefore,
      file.lines,
      file.layout,
      JSON.stringify(file.dialects),
      id,
    );
    return id;
  }

  /** For a file that holds no counts. */
  openForHandlers(author: Author, path: string, root: number | null): number {
    const id = this.add(author, path, 'pending');
    this.sql.run("UPDATE files SET root = ?, dialect = '[]' WHERE id = ?", root, id);
    return id;
  }

  recordHandled(id: number, found: HandledEntry): void {
    this.sql.run(
      `UPDATE files SET layout = :layout, held = :held, lines = :lines, first = :first, last = :last,
         rejected = :rejected, skipped = :skipped, warnings = :warnings WHERE id = :id`,
      { ...found, id, warnings: JSON.stringify(found.warnings) },
    );
  }

  addSpan(file: number, { station, first, last, counts }: FileSpan): void {
    this.sql.run(
      'INSERT INTO file_stations (file, station, first, last, counts) VALUES (?, ?, ?, ?, ?)',
      file,
      station,
      first,
      last,
      counts,
    );
  }

  recordAccounts(id: number, accounts: Accounts, warnings: readonly string[]): void {
    this.sql.run(
      `UPDATE files SET counts = :counts, repeated = :repeated, corrected = :corrected, blank = :blank,
         rejected = :rejected, skipped = :skipped, rounded = :rounded, second_pass = :secondPass, warnings = :warnings,
         (stations, first, last) = (SELECT count(*), min(first), max(last) FROM file_stations WHERE file = :id)
       WHERE id = :id`,
      { ...accounts, id, warnings: JSON.stringify(warnings) },
    );
  }

  accept(id: number, batch: number): void {
    this.sql.run(
      "UPDATE files SET status = 'accepted', batch = ?, rank = (SELECT coalesce(max(rank), 0) + 1 FROM files) WHERE id = ?",
      batch,
      id,
    );
  }

  /** Puts an accepted entry over those up to an id, and under all that came after them. */
  rankAfter(id: number, other: number): void {
    const below =
      'SELECT rank FROM files WHERE rank > 0 AND id <> ? AND coalesce(came_after, id) <= ? ORDER BY rank DESC LIMIT 1';
    const rank = this.sql.value<number>(below, id, other) ?? 0;
    // Ranks are unique at every step of an update, so they go by way of the negative numbers.
    this.sql.run('UPDATE files SET rank = -rank - 1 WHERE rank > ?', rank);
    this.sql.run('UPDATE files SET rank = ?, came_after = ? WHERE id = ?', rank + 1, other, id);
    this.sql.run('UPDATE files SET rank = -rank WHERE rank < 0');
  }

  recordAnomalies(id: number, anomalies: number): void {
    this.sql.run('UPDATE files SET anomalies = ? WHERE id = ?', anomalies, id);
  }

  refuse(author: Author, path: string, reason: string, rejected: number): number {
    const id = this.add(author, path, 'refused');
    this.sql.run('UPDATE files SET reason = ?, rejected = ? WHERE id = ?', reason, rejected, id);
    return id;
  }

  addDuplicate(
    author: Author,
    path: string,
    fingerprint: Fingerprint,
    original: Pick<FileEntry, 'id' | 'path' | 'status'>,
  ): number {
    const id = this.add(author, path, 'duplicate');
    this.recordFingerprint(id, fingerprint, false);
    this.sql.run(
      'UPDATE files SET same_as = ?, reason = ? WHERE id = ?',
      original.id,
      `the same bytes as ${original.path === path ? 'it had before' : original.path}${original.status === 'forgotten' ? ', which was forgotten' : ''}`,
      id,
    );
    return id;
  }

  recordFingerprint(id: number, fingerprint: Fingerprint, isTaken = true): void {
    this.recordTouch(id, fingerprint);
    this.recordMembers(id, fingerprint.members, isTaken);
  }

  /** `isTaken` is false for those whose bytes another entry had taken. */
  recordMembers(id: number, members: Fingerprint['members'], isTaken: boolean): void {
    for (const { sha256, part } of members)
      this.sql.run('INSERT OR IGNORE INTO file_members VALUES (?, ?, ?, ?)', id, sha256, part, Number(isTaken));
  }

  /** Notes a file's present times, and leaves its members as they were recorded. */
  recordTouch(id: number, { bytes, modified, sha256, inode }: Fingerprint): void {
    this.sql.run(
      'UPDATE files SET bytes = ?, modified_at = ?, sha256 = ?, inode = ? WHERE id = ?',
      bytes,
      modified,
      sha256,
      inode,
      id,
    );
  }

  get(id: number): FileEntry {
    const row = this.sql.get<EntryRow>(`${SELECT} WHERE id = ?`, id);
    if (!row) throw new Error(`no file has the id ${id}`);
    return fromRow(row);
  }

  lastId(): number {
    return this.sql.value<number | null>('SELECT max(id) FROM files') ?? 0;
  }

  settledIds(): number[] {
    return this.sql.column("SELECT id FROM files WHERE status <> 'pending' ORDER BY id");
  }

  /** Every file, oldest first, with all that a file has grown by added to its first entry. */
  listing(): FileEntry[] {
    const sums = [...ACCOUNTS, 'anomalies'].map(
      (field) => `sum(${field === 'secondPass' ? 'second_pass' : field}) AS ${field}`,
    );
    const grown = this.sql.all<Partial<FileEntry> & { id: number }>(
      `SELECT roots.id, ${sums.join()}, min(first) AS first, max(last) AS last, max(seen_at) AS seenAt, max(bytes) AS bytes,
         (SELECT path FROM files WHERE root = roots.id AND status <> 'pending' ORDER BY id DESC LIMIT 1) AS path,
         (SELECT held FROM files WHERE root = roots.id AND status <> 'pending' ORDER BY id DESC LIMIT 1) AS held,
         (SELECT sha256 FROM files WHERE root = roots.id AND status <> 'pending' ORDER BY id DESC LIMIT 1) AS sha256,
         (SELECT count(DISTINCT station) FROM file_stations WHERE file IN (SELECT id FROM files WHERE root = roots.id UNION ALL SELECT roots.id)) AS stations
       FROM (SELECT DISTINCT root AS id FROM files WHERE root IS NOT NULL AND status <> 'pending') roots
       CROSS JOIN files f ON (f.id = roots.id OR f.root = roots.id) AND f.status <> 'pending' GROUP BY roots.id`,
    );
    const byRoot = new Map(grown.map((row) => [row.id, row]));
    return this.sql
      .all<EntryRow>(`${SELECT} WHERE status <> 'pending' AND root IS NULL ORDER BY id`)
      .map((row) => ({ ...fromRow(row), ...byRoot.get(row.id) }));
  }

  /** How many files have each status, and what became of the cells of all that were ever taken. */
  totals(): { files: Record<string, number>; cells: Record<string, number> } {
    const files = this.sql.all<{ status: string; n: number }>(
      'SELECT status, count(*) AS n FROM files WHERE root IS NULL GROUP BY status',
    );
    const cells = this.sql.get<Record<string, number>>(
      `SELECT total(counts) AS stored, total(repeated) AS repeated, total(corrected) AS corrected, total(blank) AS blank,
         total(rejected) AS rejected FROM files WHERE status IN ('accepted', 'forgotten')`,
    );
    return {
      files: { accepted: 0, refused: 0, ...Object.fromEntries(files.map(({ status, n }) => [status, n])) },
      cells: cells!,
    };
  }

  markForgotten(entries: readonly number[], reason: string | null = null): void {
    for (const id of entries) {
      this.sql.run("UPDATE files SET status = 'forgotten', rank = NULL, reason = ? WHERE id = ?", reason, id);
      this.sql.run('DELETE FROM corrections WHERE file = ?', id);
    }
  }

  /** For entries that took only the first part of a copy. Those bytes were never a file, and stand for none. */
  dropHashes(entries: readonly number[]): void {
    for (const id of entries) this.sql.run('UPDATE files SET sha256 = NULL WHERE id = ?', id);
  }

  /** For a handler's entry whose bytes a later one has taken in its place. */
  markReadAgain(id: number): void {
    this.markForgotten([id], 'a later reading took its place');
    this.dropRecords(id);
    this.sql.run("UPDATE files SET warnings = '[]' WHERE id = ?", id);
  }

  /** Drops what an entry left out or set aside, when its lines are read again or forgotten. */
  dropRecords(id: number): void {
    for (const table of ['rejects', 'second_passes']) this.sql.run(`DELETE FROM ${table} WHERE file = ?`, id);
    this.sql.run('UPDATE files SET rejected = 0, blank = 0, anomalies = 0 WHERE id = ?', id);
  }

  /** Where a file has counts; or with `station`, whether it has any there. */
  spans(file: number, station?: number): FileSpan[] {
    const select = 'SELECT station, first, last, counts FROM file_stations WHERE file = ?';
    return station === undefined
      ? this.sql.all(select, file)
      : this.sql.all(`${select} AND station = ?`, file, station);
  }

  pendingOf(run: string): number[] {
    return this.sql.column("SELECT id FROM files WHERE status = 'pending' AND run = ?", run);
  }

  sessionsWithPendingFiles(): string[] {
    return this.sql.column("SELECT DISTINCT run FROM files WHERE status = 'pending'");
  }

  /** Removes an entry that holds no blocks, and all that hangs on it. */
  remove(id: number): void {
    for (const table of ['file_stations', 'rejects', 'corrections', 'second_passes'])
      this.sql.run(`DELETE FROM ${table} WHERE file = ?`, id);
    this.sql.run('DELETE FROM files WHERE id = ? OR same_as = ?', id, id);
  }

  /** A new attempt at a path takes the place of an earlier refusal. */
  private add({ id: run, command }: Author, path: string, status: FileEntry['status']): number {
    for (const id of this.sql.column<number>(
      "SELECT id FROM files INDEXED BY files_refused WHERE path = ? AND status = 'refused'",
      path,
    ))
      this.remove(id);
    return this.sql.run(
      'INSERT INTO files (path, status, run, command, seen_at) VALUES (?, ?, ?, ?, ?)',
      path,
      status,
      run,
      command,
      Date.now(),
    );
  }
}
