import { DAY, type Minute } from '../domain/time.js';
import type { IngestedPart } from '../formats/growth.js';
import type { FileEntry, FileSpan } from './ledger.js';
import type { Sql } from './sql.js';

/** The latest part of a file that has been taken. */
export interface IngestedFile extends Omit<IngestedPart, 'dialect'> {
  /** A file that a handler took has none. */
  readonly dialect: IngestedPart['dialect'] | undefined;
  readonly id: number;
  readonly root: number;
  readonly sha256: string;
  /** Of its first part. */
  readonly firstModified: number;
  readonly warnings: readonly string[];
}

const LATEST_AT =
  "SELECT * FROM files WHERE path = ? AND status NOT IN ('refused', 'pending') ORDER BY id DESC LIMIT 1";

const LATEST_OF =
  "SELECT * FROM files WHERE inode = ? AND status IN ('accepted', 'forgotten') ORDER BY id DESC LIMIT 1";

export interface Original extends Pick<FileEntry, 'id' | 'path' | 'status'> {
  /** Its path, and then the member's if the bytes lay in a zip. */
  readonly source: string;
  /** 1 if its stations are named by its file. */
  readonly isUnnamed: number;
}

/** Asks the ledger which bytes have been taken, and by which entries. A file that grows has an entry for each part. */
export class IngestedFiles {
  constructor(private readonly sql: Sql) {}

  /**
   * The entry that took the file now at a path, if it has not changed since. This spares reading it, and keeps a
   * forgotten file that still lies in the folder from being taken again.
   */
  ingestedUnchanged(path: string, bytes: number, modified: number): number | undefined {
    return this.sql.value<number>(
      `SELECT coalesce(original.root, original.id) FROM (${LATEST_AT}) f CROSS JOIN files original ON original.id = coalesce(f.same_as, f.id)
       WHERE f.bytes = ? AND f.modified_at = ? AND original.status <> 'pending' AND original.skipped = 0`,
      path,
      bytes,
      modified,
    );
  }

  /** What was last taken from a path, or else from the same file under another name, if all of it was stored and still is. */
  latestIngested(path: string, inode: number): IngestedFile | undefined {
    return this.takenBy(LATEST_AT, path) ?? this.takenBy(LATEST_OF, inode);
  }

  private takenBy(latest: string, key: string | number): IngestedFile | undefined {
    const row = this.sql.get<Omit<IngestedFile, 'dialect' | 'warnings'> & { dialects: string; warnings: string }>(
      `SELECT f.id, first.id AS root, f.bytes, f.sha256, f.lines, f.lines_before AS linesBefore, f.dialect AS dialects,
         first.modified_at AS firstModified, first.warnings
       FROM (${latest}) f CROSS JOIN files first ON first.id = coalesce(f.root, f.id)
       WHERE f.status = 'accepted' AND f.skipped = 0`,
      key,
    );
    return row && { ...row, dialect: JSON.parse(row.dialects)[0], warnings: JSON.parse(row.warnings) };
  }

  /** The entries that took all of these bytes, packed or not, or that `run` is about to accept. The forgotten come last. */
  ingestedWithHash(sha256: string, run: string): Original[] {
    return this.sql.all(
      `SELECT id, path, status, path || iif(own.part = '', '', '/' || own.part) AS source,
         EXISTS (SELECT 1 FROM json_each(dialect) WHERE value ->> 'isUnnamed' AND instr(value ->> 'part', own.part) = 1) AS isUnnamed
       FROM (SELECT id AS file, '' AS part FROM files WHERE sha256 = :sha256
         UNION ALL SELECT file, part FROM file_members WHERE sha256 = :sha256 AND taken) own CROSS JOIN files ON id = own.file
       WHERE skipped = 0 AND (status IN ('accepted', 'forgotten') OR (status = 'pending' AND run = :run))
       ORDER BY status = 'forgotten', id DESC`,
      { sha256, run },
    );
  }

  /** The hashes of the last file that was at a path before an entry, and of its members. */
  hashesAt(path: string, before: number): string[] {
    return this.sql.column(
      `WITH latest AS (SELECT id, sha256 FROM files WHERE path = ? AND id < ? AND status NOT IN ('refused', 'pending') ORDER BY id DESC LIMIT 1)
       SELECT sha256 FROM latest WHERE sha256 IS NOT NULL
       UNION SELECT m.sha256 FROM latest CROSS JOIN file_members m ON m.file = latest.id`,
      path,
      before,
    );
  }

  /** The packed files whose members were never hashed, and that had one of this name or else as many cells. */
  packedUnhashed(name: string, last: Minute, cells: number): Original[] {
    return this.sql.all(
      `SELECT id, path, status, path AS source, 0 AS isUnnamed FROM files INDEXED BY files_unhashed
       WHERE unhashed AND last >= :last AND first <= :last AND status = 'accepted' AND (counts + repeated + corrected = :cells
         OR EXISTS (SELECT 1 FROM json_each(dialect) WHERE substr('/' || (value ->> 'part'), -1 - length(:name)) = '/' || :name))
       ORDER BY id DESC`,
      { name, last, cells },
    );
  }

  /** For a file that was refused and has not changed since: the id just below that of the first file to arrive after it. */
  placeOfRefused(path: string, modified: number): number | undefined {
    const refusal =
      "SELECT 1 FROM files INDEXED BY files_refused WHERE path = ? AND status = 'refused' AND seen_at >= ?";
    if (!this.sql.get(refusal, path, Math.floor(modified))) return undefined;
    return this.sql.value<number>(
      'SELECT id - 1 FROM files WHERE modified_at > ? AND rank IS NOT NULL ORDER BY id LIMIT 1',
      modified,
    );
  }

  /** The latest entry for a path, if it has these bytes. */
  latestWith(path: string, sha256: string): number | undefined {
    return this.sql.value<number>(`SELECT id FROM (${LATEST_AT}) WHERE sha256 = ?`, path, sha256);
  }

  /** The accepted entries of a file, given its first or any. */
  partsOf(entry: number): number[] {
    return this.sql.column(
      `SELECT f.id FROM (SELECT coalesce(root, id) AS root FROM files WHERE id = ?) own
       CROSS JOIN files f ON f.id = own.root OR f.root = own.root WHERE f.status = 'accepted' ORDER BY f.id`,
      entry,
    );
  }

  /** The last time before an entry that the same bytes were accepted from the same path, and whether they were read alike. */
  earlierReading(entry: number): { id: number; isAlike: number } | undefined {
    return this.sql.get(
      `SELECT old.id, (old.dialect, old.first, old.last, old.stations) IS (new.dialect, new.first, new.last, new.stations) AS isAlike
       FROM files new CROSS JOIN files old INDEXED BY files_sha256 ON old.sha256 = new.sha256
       WHERE new.id = ? AND old.path = new.path AND old.rank < new.rank AND old.root IS NULL ORDER BY old.rank DESC LIMIT 1`,
      entry,
    );
  }

  /** Gives an earlier reading the blocks of a station that it lost to a later one, which held them unchanged. */
  returnBlocks(from: number, to: number, { station, first, last }: FileSpan): void {
    this.sql.run(
      `UPDATE OR IGNORE blocks SET file = :to WHERE station = :station AND start > :first - ${DAY} AND start <= :last AND file = :from`,
      { from, to, station, first, last },
    );
  }

  /** How far each batch of accepted files brought some stations, in order. */
  deliveries(stations: readonly number[]): { station: number; last: Minute; isLive: 0 | 1; seenAt: number }[] {
    return this.sql.all(
      `SELECT s.station, max(s.last) AS last, f.command IN ('watch', 'upload') AS isLive, f.seen_at AS seenAt FROM file_stations s CROSS JOIN files f ON f.id = s.file
       WHERE s.station IN (SELECT value FROM json_each(?)) AND f.rank IS NOT NULL GROUP BY s.station, f.batch ORDER BY f.rank`,
      JSON.stringify(stations),
    );
  }

  /** The handlers' entries that a new one stands in for: the file before it grew, and other readings of its bytes. */
  replacedBy(entry: number): number[] {
    const alike = this.sql.column<number>(
      `SELECT other.id FROM files own CROSS JOIN files other ON other.sha256 = own.sha256
       WHERE own.id = ? AND other.status = 'accepted' AND other.held IS NOT NULL`,
      entry,
    );
    return [...new Set(alike.flatMap((id) => this.partsOf(id)))].filter((id) => id !== entry);
  }

  /** The accepted entries that were found together with one. */
  foundWith(entry: number): number[] {
    return this.sql.column(
      "SELECT id FROM files WHERE id >= :entry AND status = 'accepted' AND batch = (SELECT batch FROM files WHERE id = :entry)",
      { entry },
    );
  }
}
