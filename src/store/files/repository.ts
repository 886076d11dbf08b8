import type { Correction } from '../../domain/day-counts.js';
import { NO_OFFSET, type OffsetCount } from '../../domain/offsets.js';
import type { StationDetails } from '../../domain/station.js';
import { DAY } from '../../domain/time.js';
import type { Reject } from '../../formats/errors.js';
import type { Fingerprint } from '../../formats/input-file.js';
import type { FileCounts } from '../../formats/read-counts.js';
import { type CountRow, decodeCount, encodeCountBreakdowns } from '../encoding/breakdowns.js';
import type { Value } from '../sql.js';
import { FileQueries } from './queries.js';
import type { Accounts, Author, FileEntry, FileSpan, Original } from './types.js';

type HandledEntry = Pick<FileEntry, 'layout' | 'held' | 'first' | 'last' | 'rejected' | 'skipped' | 'warnings'> & {
  readonly lines: number;
};

const SET_SPAN =
  '(stations, first, last) = (SELECT count(*), min(first), max(last) FROM file_stations WHERE file = files.id)';

export class FileRepository extends FileQueries {
  open(author: Author, path: string, file: FileCounts, root: number | null): number {
    const id = this.add(author, path, 'pending');
    this.recordFingerprint(id, file);
    const { linesBefore, lines, layout, dialects } = file;
    this.update(id, { root, lines_before: linesBefore, lines, layout, dialect: JSON.stringify(dialects) });
    return id;
  }

  /** For a file that holds no counts. */
  openForHandlers(author: Author, path: string, root: number | null): number {
    const id = this.add(author, path, 'pending');
    this.update(id, { root, dialect: '[]' });
    return id;
  }

  recordHandled(id: number, { warnings, ...columns }: HandledEntry): void {
    this.update(id, { ...columns, warnings: JSON.stringify(warnings) });
  }

  recordAccounts(id: number, accounts: Accounts, warnings: readonly string[]): void {
    this.sql.run(
      `UPDATE files SET counts = :counts, repeated = :repeated, corrected = :corrected, blank = :blank,
         rejected = :rejected, skipped = :skipped, rounded = :rounded, second_pass = :secondPass, warnings = :warnings,
         ${SET_SPAN} WHERE id = :id`,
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
    this.update(id, { rank: rank + 1, came_after: other });
    this.sql.run('UPDATE files SET rank = -rank WHERE rank < 0');
  }

  recordAnomalies(id: number, anomalies: number): void {
    this.update(id, { anomalies });
    this.addEvent(id);
  }

  refuse(author: Author, path: string, reason: string, rejected: number): number {
    const id = this.add(author, path, 'refused');
    this.update(id, { reason, rejected });
    return id;
  }

  addDuplicate(author: Author, path: string, fingerprint: Fingerprint, original: Original): number {
    const id = this.add(author, path, 'duplicate');
    this.recordFingerprint(id, fingerprint, false);
    const other = original.path === path ? 'it had before' : original.path;
    const reason = `the same bytes as ${other}${original.status === 'forgotten' ? ', which was forgotten' : ''}`;
    this.update(id, { same_as: original.id, reason });
    return id;
  }

  recordFingerprint(id: number, fingerprint: Fingerprint, isIngested = true): void {
    this.recordTouch(id, fingerprint);
    this.recordMembers(id, fingerprint.members, isIngested);
  }

  /** `isIngested` is false for those whose bytes another entry had ingested. */
  recordMembers(id: number, members: Fingerprint['members'], isIngested: boolean): void {
    for (const { sha256, part } of members)
      this.sql.run('INSERT OR IGNORE INTO file_members VALUES (?, ?, ?, ?)', id, sha256, part, Number(isIngested));
  }

  /** Notes a file's present times, and leaves its members as they were recorded. */
  recordTouch(id: number, { bytes, modified, sha256, inode }: Fingerprint): void {
    this.update(id, { bytes, modified_at: modified, sha256, inode });
  }

  markForgotten(entries: readonly number[], reason: string | null = null): void {
    for (const id of entries) {
      this.update(id, { status: 'forgotten', rank: null, reason });
      this.sql.run('DELETE FROM corrections WHERE file = ?', id);
    }
  }

  /** For entries that ingested only the first part of a copy. Those bytes were never a file, and stand for none. */
  dropHashes(entries: readonly number[]): void {
    for (const id of entries) this.update(id, { sha256: null });
  }

  /** For a handler's entry whose bytes a later one has ingested in its place. */
  markReadAgain(id: number): void {
    this.markForgotten([id], 'a later reading took its place');
    this.dropRecords(id);
    this.update(id, { warnings: '[]' });
  }

  /** Drops what an entry left out or set aside, when its lines are read again or forgotten. */
  dropRecords(id: number): void {
    for (const table of ['rejects', 'second_passes']) this.sql.run(`DELETE FROM ${table} WHERE file = ?`, id);
    this.update(id, { rejected: 0, blank: 0, anomalies: 0 });
    this.addEvent(id);
  }

  /** Removes an entry that holds no blocks, and the rows that refer to it. */
  remove(id: number): void {
    for (const table of ['file_stations', 'rejects', 'corrections', 'second_passes'])
      this.sql.run(`DELETE FROM ${table} WHERE file = ?`, id);
    this.sql.run('DELETE FROM files WHERE id = ? OR same_as = ?', id, id);
  }

  /** A new attempt at a path takes the place of an earlier refusal. */
  private add({ id: session, command, isLive }: Author, path: string, status: FileEntry['status']): number {
    const refused = "SELECT id FROM files INDEXED BY files_refused WHERE path = ? AND status = 'refused'";
    for (const id of this.sql.column<number>(refused, path)) this.remove(id);
    const insert = 'INSERT INTO files (path, status, run, command, live, seen_at) VALUES (?, ?, ?, ?, ?, ?)';
    const id = this.sql.run(insert, path, status, session, command, Number(isLive), Date.now());
    if (status !== 'pending') this.addEvent(id);
    return id;
  }

  private update(id: number, columns: Record<string, Value>): void {
    const assignments = Object.keys(columns).map((name) => `${name} = ?`);
    this.sql.run(`UPDATE files SET ${assignments} WHERE id = ?`, ...Object.values(columns), id);
  }

  private addEvent(file: number): void {
    this.sql.run('INSERT INTO file_events (file) VALUES (?)', file);
  }

  /** For an entry that stands for a stream, and so is accepted from the start. */
  openStream(author: Author, path: string): number {
    const id = this.add(author, path, 'accepted');
    this.update(id, { layout: 'cluster', dialect: '[]' });
    return id;
  }

  /** Gives an earlier reading the blocks of a station that it lost to a later one, which held them unchanged. */
  reassignBlocks(from: number, to: number, { station, first, last }: FileSpan): void {
    this.sql.run(
      `UPDATE OR IGNORE blocks SET file = :to WHERE station = :station AND start > :first - ${DAY} AND start <= :last AND file = :from`,
      { from, to, station, first, last },
    );
  }

  addRejects(file: number, rejects: readonly Reject[]): void {
    for (const { line, counts, reason, text } of rejects) this.sql.insert('rejects', file, line, counts, reason, text);
  }

  addCorrections(file: number, station: number, corrections: readonly Correction[]): void {
    for (const { start, minutes, replaced, volume, line } of corrections)
      this.sql.insert('corrections', file, station, start, minutes, replaced, volume, line);
  }

  /** Those that a file made of other files' volumes, and that are not kept, become repeats in its entry. */
  filterCorrections(file: number, isKept: (station: number, correction: Correction) => boolean): void {
    const made = this.sql.all<Correction & { rowid: number; station: number }>(
      'SELECT rowid, station, start, minutes, replaced, volume, line FROM corrections WHERE file = ? AND line IS NULL',
      file,
    );
    for (const { rowid } of made.filter((own) => !isKept(own.station, own))) {
      this.sql.run('DELETE FROM corrections WHERE rowid = ?', rowid);
      this.sql.run('UPDATE files SET corrected = corrected - 1, repeated = repeated + 1 WHERE id = ?', file);
    }
  }

  /** `isDisplaced` for those of an earlier file, which stay in its blocks, under the first pass that this one brought. */
  addSecondPasses(file: number, station: number, counts: readonly OffsetCount[], isDisplaced = false): void {
    for (const { start, minutes, volume, offset, breakdowns } of counts)
      this.sql.insert(
        'second_passes',
        file,
        station,
        start,
        minutes,
        volume,
        offset === NO_OFFSET ? null : offset,
        Number(isDisplaced),
        encodeCountBreakdowns(breakdowns),
      );
  }

  /** Removes those with an offset, and returns them. */
  removeSecondPassInstants(file: number, station: number): { setAside: OffsetCount[]; displaced: OffsetCount[] } {
    const where = 'FROM second_passes WHERE file = ? AND station = ? AND offset IS NOT NULL';
    const select = `SELECT start, minutes, volume, offset, breakdowns ${where} AND displaced = ? ORDER BY rowid`;
    const setAside = this.sql.all<CountRow>(select, file, station, 0).map(decodeCount);
    const displaced = this.sql.all<CountRow>(select, file, station, 1).map(decodeCount);
    this.sql.run(`DELETE ${where}`, file, station);
    return { setAside, displaced };
  }

  removeCorrections(file: number, station: number): Correction[] {
    const where = 'FROM corrections WHERE file = ? AND station = ?';
    const removed = this.sql.all<Correction>(
      `SELECT start, minutes, replaced, volume, line ${where} ORDER BY rowid`,
      file,
      station,
    );
    this.sql.run(`DELETE ${where}`, file, station);
    return removed;
  }

  /** With the name and place that the file gives the station. */
  addSpan(file: number, { station, first, last, counts }: FileSpan, { name, area, place }: StationDetails): void {
    this.sql.insert(
      'file_stations',
      file,
      station,
      first,
      last,
      counts,
      name,
      area,
      place?.lon ?? null,
      place?.lat ?? null,
    );
  }

  replaceSpan(file: number, station: number, span: Omit<FileSpan, 'station'> | undefined): void {
    if (!span) this.sql.run('DELETE FROM file_stations WHERE file = ? AND station = ?', file, station);
    else
      this.sql.run(
        `INSERT INTO file_stations (file, station, first, last, counts) VALUES (:file, :station, :first, :last, :counts)
         ON CONFLICT DO UPDATE SET (first, last, counts) = (:first, :last, :counts)`,
        { ...span, file, station },
      );
  }

  /** The entry's cells are as many as before, so `corrected` takes up the difference. */
  addToAccounts(file: number, added: Pick<Accounts, 'counts' | 'repeated' | 'secondPass'>): void {
    this.sql.run(
      `UPDATE files SET counts = counts + :counts, repeated = repeated + :repeated,
         corrected = corrected - :counts - :repeated, second_pass = second_pass + :secondPass WHERE id = :file`,
      { ...added, file },
    );
  }

  recomputeSpans(): void {
    this.sql.run(`UPDATE files SET ${SET_SPAN} WHERE rank IS NOT NULL AND held IS NULL`);
  }
}
