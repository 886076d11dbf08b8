import { existsSync, mkdirSync, mkdtempSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import Database from 'better-sqlite3';
import { codeOf } from '../util/errors.js';
import { syncToDisk } from '../util/files.js';
import { type BaselineQueries, BaselineRepository } from './baselines.js';
import { type ClusterQueries, ClusterRepository } from './cluster.js';
import { type ContextQueries, ContextRepository } from './context/repository.js';
import { type CountQueries, CountRepository } from './counts.js';
import { type EventQueries, EventRepository } from './events.js';
import { type FeedQueries, FeedRepository } from './feeds.js';
import type { FileQueries } from './files/queries.js';
import { FileRepository } from './files/repository.js';
import { type IncidentWorkQueries, IncidentWorkRepository } from './incident-work.js';
import type { IncidentQueries } from './incidents/queries.js';
import { IncidentRepository } from './incidents/repository.js';
import { SessionLocks } from './locks.js';
import { migrate } from './migrations.js';
import { type PeriodQueries, PeriodRepository } from './periods.js';
import { type PredictionQueries, PredictionRepository } from './predictions.js';
import { type SettingQueries, SettingRepository } from './settings.js';
import { Sql } from './sql.js';
import { DATABASE, damagedState } from './state-errors.js';
import { type StationQueries, StationRepository } from './stations.js';
import { type VerdictQueries, VerdictRepository } from './verdicts.js';

const LOCK_WAIT_MS = 60_000;

/** The write-ahead log is cut back to this after a large file has stretched it. */
const WAL_BYTES = 32 * 1024 * 1024;
/** It is merged at so many pages of 4 KB. Each file of a live feed changes the same pages, which are then copied once for several. */
const CHECKPOINT_PAGES = 6000;
/** Up to this size every page is looked at before a command writes, which takes under a second. */
const CHECKED_BYTES = 256 * 1024 * 1024;

/** The tables that detection writes. Of those with a row or more for each station, an overlay needs only its stations'. */
const DETECTION_TABLES = [
  'settings',
  'stations',
  'incidents',
  'area_stations',
  'unlinked_days',
  'dirty_incidents',
  'network_days',
  'feeds',
  'holidays',
  'weather_effects',
];
const DETECTION_STATION_TABLES = ['baselines', 'verdicts', 'anomalies', 'checkpoints', 'cutoff_steps'];

interface Queries {
  readonly settings: SettingQueries;
  readonly stations: StationQueries;
  readonly feeds: FeedQueries;
  readonly files: FileQueries;
  readonly counts: CountQueries;
  readonly baselines: BaselineQueries;
  readonly verdicts: VerdictQueries;
  readonly incidents: IncidentQueries;
  readonly incidentWork: IncidentWorkQueries;
  readonly events: EventQueries;
  readonly periods: PeriodQueries;
  readonly context: ContextQueries;
  readonly predictions: PredictionQueries;
  readonly cluster: ClusterQueries;
}

/** A store with no method that writes. */
export interface ReadStore extends Queries, Omit<Store, keyof Queries | 'locks' | 'write' | 'stage'> {}

/** A state folder's database, as repositories. Each adds the methods that write to a class of queries. */
export class Store {
  readonly settings;
  readonly stations;
  readonly feeds;
  readonly files;
  readonly counts;
  readonly baselines;
  readonly verdicts;
  readonly incidents;
  readonly incidentWork;
  readonly events;
  readonly periods;
  readonly context;
  readonly predictions;
  readonly cluster;
  readonly locks;
  private readonly sql;
  private readonly transaction;

  private constructor(
    readonly folder: string,
    private readonly db: Database.Database,
    private readonly onClose?: () => void,
  ) {
    const sql = new Sql(db);
    this.sql = sql;
    this.settings = new SettingRepository(sql);
    this.stations = new StationRepository(sql);
    this.feeds = new FeedRepository(sql);
    this.files = new FileRepository(sql);
    this.periods = new PeriodRepository(sql);
    this.context = new ContextRepository(sql);
    this.counts = new CountRepository(sql, this.stations);
    this.baselines = new BaselineRepository(sql, this.counts, this.settings, this.periods);
    this.verdicts = new VerdictRepository(sql);
    this.incidents = new IncidentRepository(sql, this.periods, this.context);
    this.incidentWork = new IncidentWorkRepository(sql);
    this.events = new EventRepository(sql, this.incidents);
    this.predictions = new PredictionRepository(sql);
    this.cluster = new ClusterRepository(sql, this.files);
    this.locks = new SessionLocks(folder);
    this.transaction = db.transaction((work: () => unknown) => {
      try {
        sql.onBegin();
        return work();
      } finally {
        this.settings.clearCache();
      }
    });
  }

  static exists(folder: string): boolean {
    return existsSync(join(folder, DATABASE));
  }

  /** Changes when another database takes the place of a state's, as in a restore. */
  static identity(folder: string): number | undefined {
    return statSync(join(folder, DATABASE), { throwIfNoEntry: false })?.ino;
  }

  /** Opens the state, making it if need be. */
  static open(folder: string): Store {
    const isNew = !Store.exists(folder);
    mkdirSync(folder, { recursive: true });
    const store = Store.migrated(folder, new Database(join(folder, DATABASE), { timeout: LOCK_WAIT_MS }));
    if (isNew) for (const made of [folder, dirname(resolve(folder))]) syncToDisk(made);
    return store;
  }

  /**
   * Migrates the state if need be, and then lets nothing write. A state of an earlier version on a read-only disk cannot
   * be migrated, so a migrated copy stands in for it.
   */
  static openToRead(folder: string): ReadStore {
    try {
      const store = Store.open(folder);
      // Unlike a connection opened read-only, this one still merges and removes the write-ahead log if it closes last.
      store.db.pragma('query_only = ON');
      return store;
    } catch (error) {
      if (codeOf(error) !== 'SQLITE_READONLY') throw error;
    }
    const scratch = mkdtempSync(join(tmpdir(), 'atrwatch-'));
    const remove = () => rmSync(scratch, { recursive: true, force: true });
    const original = new Database(join(folder, DATABASE), { readonly: true });
    try {
      original.prepare('VACUUM INTO ?').run(join(scratch, DATABASE));
      Store.open(scratch).close();
      return new Store(folder, new Database(join(scratch, DATABASE), { readonly: true }), remove);
    } catch (error) {
      remove();
      throw error;
    } finally {
      original.close();
    }
  }

  /** Stands in for a state that has not been made yet, and leaves nothing on the disk. */
  static empty(folder: string): Store {
    return Store.migrated(folder, new Database(':memory:'));
  }

  private static migrated(folder: string, db: Database.Database): Store {
    try {
      // On macOS a plain sync stops at the drive's own cache.
      db.exec(`PRAGMA synchronous = FULL; PRAGMA fullfsync = ON; PRAGMA journal_size_limit = ${WAL_BYTES}`);
      db.exec(`PRAGMA wal_autocheckpoint = ${CHECKPOINT_PAGES}`);
      migrate(db);
      return new Store(folder, db);
    } catch (error) {
      db.close();
      throw error;
    }
  }

  /**
   * The state as of this moment, on a read-only connection on which detection can run all the same: SQLite finds a
   * temporary table before a stored one of the same name. It blocks no writer, and what is written to it goes when it
   * is closed. It has no past events, and given `stations`, only their verdicts.
   */
  overlay(stations?: readonly number[]): Store {
    const db = new Database(this.db.name, { readonly: true, timeout: LOCK_WAIT_MS });
    try {
      db.exec('BEGIN');
      const schemaOf = db.prepare('SELECT sql FROM main.sqlite_schema WHERE tbl_name = ? AND sql NOT NULL').pluck();
      const copy = (table: string, condition: string) => {
        for (const statement of schemaOf.all(table) as string[])
          db.exec(statement.replace(/^CREATE (TABLE|(?:UNIQUE )?INDEX) /, 'CREATE $1 temp.'));
        db.exec(`INSERT INTO temp.${table} SELECT * FROM main.${table} WHERE ${condition}`);
      };
      for (const table of DETECTION_TABLES) copy(table, 'true');
      for (const table of DETECTION_STATION_TABLES) copy(table, stations ? `station IN (${stations})` : 'true');
      for (const table of ['events', 'incident_events', 'pending_changes']) copy(table, 'false');
      return new Store(this.folder, db);
    } catch (error) {
      db.close();
      throw error;
    }
  }

  /** Everything that `work` reads is as of one moment. It blocks no writer. */
  read<T>(work: () => T): T {
    return this.db.inTransaction ? work() : (this.transaction.deferred(work) as T);
  }

  /** All of `work` is stored, and on the disk, or none of it. Keep it short: there is one writer at a time. */
  write<T>(work: () => T): T {
    try {
      return this.transaction.immediate(work) as T;
    } catch (error) {
      this.sql.clearCaches();
      throw error;
    }
  }

  /** As `write`, without waiting for the disk: for pending work, which the `write` that accepts it carries there. */
  stage<T>(work: () => T): T {
    if (this.db.inTransaction) return this.write(work);
    this.db.exec('PRAGMA synchronous = NORMAL');
    try {
      return this.write(work);
    } finally {
      this.db.exec('PRAGMA synchronous = FULL');
    }
  }

  sessionsWithDirtyStations(): string[] {
    return [...new Set([...this.stations.sessionsWithDirtyStations(), ...this.incidentWork.sessions()])];
  }

  /** Those whose verdicts or incidents some sessions have yet to bring up to date. */
  dirtyStations(sessions = this.sessionsWithDirtyStations()): number[] {
    return [...new Set(sessions.flatMap((id) => [...this.stations.dirtyOf(id), ...this.incidentWork.dirtyOf(id)]))];
  }

  /** The dirty stations of sessions that have died. */
  abandonedStations(): number[] {
    return this.dirtyStations(this.sessionsWithDirtyStations().filter((session) => !this.locks.isAlive(session)));
  }

  /** Whether a session that has died left pending files or dirty stations. */
  hasAbandonedWork(): boolean {
    const sessions = [...this.sessionsWithDirtyStations(), ...this.files.sessionsWithPendingFiles()];
    return sessions.some((session) => !this.locks.isAlive(session));
  }

  /** Throws if the database is damaged. The quick check passes over indexes, and over a large database altogether. */
  checkIntegrity(depth: 'quick' | 'thorough'): void {
    const setting = (name: string) => this.db.pragma(name, { simple: true });
    if (depth === 'quick' && Number(setting('page_count')) * Number(setting('page_size')) > CHECKED_BYTES) return;
    const found = String(setting(depth === 'quick' ? 'quick_check(1)' : 'integrity_check(1)'));
    if (found !== 'ok') throw damagedState(this.folder, found.split('\n').at(-1) ?? '');
  }

  /** Changes whenever another connection commits. */
  dataVersion(): number {
    return this.sql.dataVersion();
  }

  /** A compact copy as of one moment. It blocks no writer. */
  copyTo(path: string): void {
    this.db.prepare('VACUUM INTO ?').run(path);
  }

  close(): void {
    this.db.close();
    this.onClose?.();
  }
}
