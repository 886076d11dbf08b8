import type { Correction } from '../domain/day-counts.js';
import type { TimeMarks } from '../formats/read-config.js';
import type { Accounts, FileSpan } from './ledger.js';
import type { Sql } from './sql.js';

/** What a change of time zone asks of the ledger, and rewrites in it. */
export class ZoneChange {
  constructor(private readonly sql: Sql) {}

  /** The paths of the files that version 1 stored, and whose times may have had offsets. */
  filesOfUnknownOffsets(): string[] {
    return this.sql.column('SELECT DISTINCT path FROM files WHERE rank IS NOT NULL AND offsets_unknown ORDER BY id');
  }

  roadEventFiles(): string[] {
    return this.sql.column(
      "SELECT path FROM files f WHERE status = 'accepted' AND EXISTS (SELECT 1 FROM road_events WHERE file = f.id)",
    );
  }

  stationsWithInstants(): number[] {
    return this.sql.column(
      'SELECT station FROM blocks WHERE offsets IS NOT NULL UNION SELECT station FROM second_passes WHERE offset IS NOT NULL',
    );
  }

  /** The entries with counts at a station, in the order in which they were accepted. */
  filesAt(station: number): number[] {
    return this.sql.column(
      `SELECT id FROM files WHERE rank IS NOT NULL AND id IN (
         SELECT file FROM blocks WHERE station = :station UNION SELECT file FROM second_passes WHERE station = :station)
       ORDER BY rank`,
      { station },
    );
  }

  timeMarksOf(file: number): TimeMarks {
    return this.sql.value<TimeMarks>("SELECT dialect ->> '$[0].timeMarks' FROM files WHERE id = ?", file) ?? 'start';
  }

  /** Removes an entry's corrections at a station, and returns them. */
  takeCorrections(file: number, station: number): Correction[] {
    const where = 'FROM corrections WHERE file = ? AND station = ?';
    const taken = this.sql.all<Correction>(
      `SELECT start, minutes, replaced, volume, line ${where} ORDER BY rowid`,
      file,
      station,
    );
    this.sql.run(`DELETE ${where}`, file, station);
    return taken;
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

  /** Brings each entry's own span up to those at its stations. */
  restateSpans(): void {
    this.sql.run(
      `UPDATE files SET (stations, first, last) = (SELECT count(*), min(first), max(last) FROM file_stations WHERE file = files.id)
       WHERE rank IS NOT NULL AND held IS NULL`,
    );
  }
}
