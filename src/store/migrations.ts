import Sqlite, { type Database } from 'better-sqlite3';
import { gridKey, volumesByGrid } from '../domain/day-counts.js';
import { DAY, MAX_TIME, MIN_TIME } from '../domain/time.js';
import { codeOf, Failure } from '../util/errors.js';
import { CountQueries } from './counts.js';
import { MIGRATIONS } from './schema.js';
import { Sql } from './sql.js';
import { StationQueries } from './stations.js';
import { VerdictRepository } from './verdicts.js';

/** "ATRW", in the database's header. */
const APPLICATION_ID = 0x41545257;

/** The version of a database that is ours and not too new. Writes nothing. */
function checkVersion(db: Database): number {
  const { version, application, tables } = db
    .prepare(
      `SELECT user_version AS version, application_id AS application, (SELECT count(*) FROM sqlite_schema) AS tables
       FROM pragma_user_version, pragma_application_id`,
    )
    .get() as { version: number; application: number; tables: number };
  if (application !== APPLICATION_ID && (application !== 0 || tables > 0))
    throw new Failure(`${db.name} is not an atrwatch database; give another --state folder`);
  if (version > MIGRATIONS.length)
    throw new Failure(
      `${db.name} was written by a newer atrwatch (format ${version}; this one reads up to ${MIGRATIONS.length}). Upgrade atrwatch`,
    );
  return version;
}

/** Whether a file is a state's database that this version can read. */
export function isStateDatabase(path: string): boolean {
  const db = new Sqlite(path, { readonly: true });
  try {
    return checkVersion(db) > 0;
  } catch {
    return false;
  } finally {
    db.close();
  }
}

/** SQLite does not wait for another process that is making the same change, so this does. */
function useWal(db: Database): void {
  for (let tries = 0; db.pragma('journal_mode', { simple: true }) === 'delete'; tries++)
    try {
      if (db.pragma('journal_mode = WAL', { simple: true }) !== 'wal') return;
    } catch (error) {
      if (codeOf(error) !== 'SQLITE_BUSY' || tries === 200) throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1 + Math.random() * 20);
    }
}

export function migrate(db: Database): void {
  const version = checkVersion(db);
  // A backup comes back without it.
  useWal(db);
  if (version === MIGRATIONS.length) return;
  db.transaction(() => {
    // Another process may have got here first.
    for (const migration of MIGRATIONS.slice(checkVersion(db))) db.exec(migration);
    if (version === 1) recountVolumes(db);
    db.pragma(`application_id = ${APPLICATION_ID}`);
    db.pragma(`user_version = ${MIGRATIONS.length}`);
  }).immediate();
}

/** Version 1 of the state added a date's vehicles to its station's total once for each interval length that held them. */
export function recountVolumes(db: Database): void {
  const sql = new Sql(db);
  const [counts, verdicts] = [new CountQueries(sql, new StationQueries(sql)), new VerdictRepository(sql)];
  const stations = sql.column<number>(
    `SELECT DISTINCT station FROM blocks GROUP BY station, start - (start % ${DAY} + ${DAY}) % ${DAY}
     HAVING min(minutes) < max(minutes) OR min(start) < max(start)`,
  );
  for (const key of stations) {
    const volumes = volumesByGrid(counts.days(key, MIN_TIME, MAX_TIME));
    const days = verdicts
      .days(key, MIN_TIME, MAX_TIME)
      .map((day) => ({ ...day, volume: volumes.get(gridKey(day)) ?? 0 }));
    const { volume } = verdicts.replace(key, MIN_TIME, MAX_TIME, days);
    sql.run('UPDATE stations SET volume = volume + ? WHERE key = ?', volume, key);
  }
}
