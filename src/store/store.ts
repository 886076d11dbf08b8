import { existsSync, mkdirSync, mkdtempSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import Database from 'better-sqlite3';
import type { StoredVolumes } from '../formats/history.js';
import { codeOf } from '../util/errors.js';
import { syncToDisk } from '../util/files.js';
import { Anomalies } from './anomalies.js';
import { AreaLinks } from './area-links.js';
import { Baselines } from './baselines.js';
import { Blocks } from './blocks.js';
import { Calendar } from './calendar.js';
import { Checkpoints } from './checkpoints.js';
import { ClusterState } from './cluster-state.js';
import { Corrections } from './corrections.js';
import { CutoffSteps } from './cutoff-steps.js';
import { Details } from './details.js';
import { Events } from './events.js';
import { Feeds } from './feeds.js';
import { FileEvents } from './file-events.js';
import { IncidentChanges } from './incident-changes.js';
import { IncidentEvents } from './incident-events.js';
import { Incidents } from './incidents.js';
import { IngestedFiles } from './ingested-files.js';
import { Ledger } from './ledger.js';
import { migrate } from './migrations.js';
import { Outbox } from './outbox.js';
import { Periods } from './periods.js';
import { Predictions } from './predictions.js';
import { Rejects } from './rejects.js';
import { RoadEvents } from './road-events.js';
import { SecondPasses } from './second-passes.js';
import { SessionLocks } from './session-locks.js';
import { Settings } from './settings.js';
import { Sources } from './sources.js';
import { Sql } from './sql.js';
import { DATABASE, damagedState } from './state-errors.js';
import { StationHistory } from './station-history.js';
import { Stations } from './stations.js';
import { storedVolumes } from './stored-volumes.js';
import { UnsentFiles } from './unsent-files.js';
import { Verdicts } from './verdicts.js';
import { Weather } from './weather.js';
import { ZoneChange } from './zone-change.js';

const LOCK_WAIT_MS = 60_000;

/** The write-ahead log is cut back to this after a large file has stretched it. */
const WAL_BYTES = 16 * 1024 * 1024;
/** Up to this size every page is looked at before a command writes, which takes under a second. */
const CHECKED_BYTES = 256 * 1024 * 1024;

/** The tables that judging writes. Of those with a row or more for each station, an overlay needs only its stations'. */
const JUDGED_TABLES = ['settings', 'stations', 'incidents', 'unlinked_days', 'feeds', 'holidays', 'weather_effects'];
const JUDGED_STATION_TABLES = ['baselines', 'verdicts', 'anomalies', 'checkpoints'];
const EVENT_TABLES = ['events', 'incident_events'];

/** A state folder: its database, table by table. */
export class Store {
  readonly settings: Settings;
  readonly stations: Stations;
  readonly details: Details;
  readonly ledger: Ledger;
  readonly ingested: IngestedFiles;
  readonly sources: Sources;
  readonly rejects: Rejects;
  readonly weather: Weather;
  readonly roadEvents: RoadEvents;
  readonly corrections: Corrections;
  readonly secondPasses: SecondPasses;
  readonly zoneChange: ZoneChange;
  readonly cutoffSteps: CutoffSteps;
  readonly blocks: Blocks;
  readonly storedVolumes: (run: string | null) => StoredVolumes;
  readonly history: StationHistory;
  readonly baselines: Baselines;
  readonly verdicts: Verdicts;
  readonly anomalies: Anomalies;
  readonly events: Events;
  readonly incidents: Incidents;
  readonly incidentChanges: IncidentChanges;
  readonly incidentEvents: IncidentEvents;
  readonly areaLinks: AreaLinks;
  readonly checkpoints: Checkpoints;
  readonly feeds: Feeds;
  readonly periods: Periods;
  readonly calendar: Calendar;
  readonly fileEvents: FileEvents;
  readonly outbox: Outbox;
  readonly cluster: ClusterState;
  readonly unsent: UnsentFiles;
  readonly predictions: Predictions;
  readonly locks: SessionLocks;
  private readonly transaction: Database.Transaction<(work: () => unknown) => unknown>;

  private constructor(
    readonly folder: string,
    private readonly db: Database.Database,
    private readonly onClose?: () => void,
  ) {
    const sql = new Sql(db);
    this.settings = new Settings(sql);
    this.stations = new Stations(sql);
    this.details = new Details(sql);
    this.ledger = new Ledger(sql);
    this.ingested = new IngestedFiles(sql);
    this.sources = new Sources(sql);
    this.rejects = new Rejects(sql);
    this.weather = new Weather(sql);
    this.roadEvents = new RoadEvents(sql);
    this.corrections = new Corrections(sql);
    this.secondPasses = new SecondPasses(sql);
    this.zoneChange = new ZoneChange(sql);
    this.cutoffSteps = new CutoffSteps(sql);
    this.blocks = new Blocks(sql);
    this.history = new StationHistory(sql, this.blocks);
    this.periods = new Periods(sql);
    this.storedVolumes = (run) => storedVolumes(sql, this.stations, this.blocks, run);
    this.baselines = new Baselines(sql, this.blocks, this.settings, this.periods);
    this.verdicts = new Verdicts(sql);
    this.anomalies = new Anomalies(sql);
    this.events = new Events(sql);
    this.incidents = new Incidents(sql, this.periods);
    this.areaLinks = new AreaLinks(sql);
    this.incidentChanges = new IncidentChanges(sql, this.areaLinks);
    this.incidentEvents = new IncidentEvents(sql, this.incidents);
    this.checkpoints = new Checkpoints(sql);
    this.feeds = new Feeds(sql);
    this.calendar = new Calendar(sql);
    this.fileEvents = new FileEvents(sql);
    this.outbox = new Outbox(sql);
    this.cluster = new ClusterState(sql);
    this.unsent = new UnsentFiles(sql);
    this.predictions = new Predictions(sql);
    this.locks = new SessionLocks(folder);
    this.transaction = db.transaction((work) => {
      try {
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
    const store = Store.on(folder, new Database(join(folder, DATABASE), { timeout: LOCK_WAIT_MS }));
    if (isNew) for (const made of [folder, dirname(resolve(folder))]) syncToDisk(made);
    return store;
  }

  /** As `open`. A read-only state of an earlier version cannot be migrated, so a migrated copy stands in for it. */
  static openToRead(folder: string): Store {
    try {
      return Store.open(folder);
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
    return Store.on(folder, new Database(':memory:'));
  }

  private static on(folder: string, db: Database.Database): Store {
    try {
      // On macOS a plain sync stops at the drive's own cache.
      db.exec(`PRAGMA synchronous = FULL; PRAGMA fullfsync = ON; PRAGMA journal_size_limit = ${WAL_BYTES}`);
      migrate(db);
      return new Store(folder, db);
    } catch (error) {
      db.close();
      throw error;
    }
  }

  /**
   * The state as of this moment, on a read-only connection on which counts can be judged all the same: SQLite finds a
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
          db.exec(statement.replace(/^CREATE (TABLE|TRIGGER|(?:UNIQUE )?INDEX) /, 'CREATE $1 temp.'));
        db.exec(`INSERT INTO temp.${table} SELECT * FROM main.${table} WHERE ${condition}`);
      };
      for (const table of JUDGED_TABLES) copy(table, 'true');
      for (const table of JUDGED_STATION_TABLES) copy(table, stations ? `station IN (${stations})` : 'true');
      for (const table of EVENT_TABLES) copy(table, 'false');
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
    return this.transaction.immediate(work) as T;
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

  /** The stations that any run has yet to judge. */
  unjudged(): number[] {
    return this.stations.sessionsWithDirtyStations().flatMap((run) => this.stations.dirtyOf(run));
  }

  /** The stations that runs which have died left to judge. */
  leftUnjudged(): number[] {
    const dead = this.stations.sessionsWithDirtyStations().filter((run) => !this.locks.isAlive(run));
    return dead.flatMap((run) => this.stations.dirtyOf(run));
  }

  /** Whether a run that has died left files pending or stations to judge. */
  hasWorkLeft(): boolean {
    const runs = [...this.stations.sessionsWithDirtyStations(), ...this.ledger.sessionsWithPendingFiles()];
    return runs.some((run) => !this.locks.isAlive(run));
  }

  /** Throws if the database is damaged. The quick check passes over indexes, and over a large database altogether. */
  checkSoundness(depth: 'quick' | 'thorough'): void {
    const setting = (name: string) => this.db.pragma(name, { simple: true });
    if (depth === 'quick' && Number(setting('page_count')) * Number(setting('page_size')) > CHECKED_BYTES) return;
    const found = String(setting(depth === 'quick' ? 'quick_check(1)' : 'integrity_check(1)'));
    if (found !== 'ok') throw damagedState(this.folder, found.split('\n').at(-1) ?? '');
  }

  /** Changes whenever another connection commits. */
  dataVersion(): number {
    return Number(this.db.pragma('data_version', { simple: true }));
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
