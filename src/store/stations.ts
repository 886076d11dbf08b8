import type { StationIdentity } from '../domain/station.js';
import type { Searchable } from '../domain/station-search.js';
import { type Tally, tallyOf } from '../domain/tally.js';
import { dayStart, type Minute } from '../domain/time.js';
import { Verdict } from '../domain/verdict.js';
import type { Sql } from './sql.js';
import type { TotalsChange } from './verdicts.js';

export interface Station extends Searchable {
  /** The number by which the other tables know it. */
  readonly key: number;
  readonly lon: number | null;
  readonly lat: number | null;
  readonly first: Minute | null;
  readonly last: Minute | null;
  readonly cutoff: Minute | null;
  readonly revision: number;
  readonly historyRevision: number;
  readonly dirtyFrom: Minute | null;
  /** 1 if a live source brought some of what is due. */
  readonly dirtyLive: number;
  readonly volume: number;
  /** How many of its counts have each verdict code. */
  readonly byCode: readonly number[];
  readonly tally: Tally;
  /** How many it has that are open or closed. */
  readonly incidents: number;
}

/** A station that has counts. */
export interface CountedStation extends Station {
  readonly first: Minute;
  readonly last: Minute;
  readonly cutoff: Minute;
}

export type StationRange = Pick<Station, 'key' | 'id' | 'cutoff' | 'last'>;

export const isCounted = (station: Station): station is CountedStation => station.first !== null;

type StationRow = Omit<Station, 'tally' | 'byCode'> & { verdicts: string };

const SELECT = `SELECT key, id, direction, name, area, lon, lat, first, last, cutoff, revision,
  history_revision AS historyRevision, due_from AS dirtyFrom, due_live AS dirtyLive, volume, verdicts, incidents FROM stations`;

function fromRow(row: StationRow): Station {
  const byCode: number[] = JSON.parse(row.verdicts);
  return Object.assign(row, { byCode, tally: tallyOf(byCode) });
}

export class Stations {
  constructor(private readonly sql: Sql) {}

  /** Adds the station if it is new. It stays out of sight until a file with its counts is accepted. */
  keyOf({ id, site, direction }: StationIdentity): number {
    return (
      this.keyIfKnown(id) ??
      this.sql.run('INSERT INTO stations (id, site, direction) VALUES (?, ?, ?)', id, site, direction)
    );
  }

  keyIfKnown(id: string): number | undefined {
    return this.sql.value<number>('SELECT key FROM stations WHERE id = ?', id);
  }

  idOf(key: number): string {
    return this.sql.value<string>('SELECT id FROM stations WHERE key = ?', key)!;
  }

  get(key: number): Station {
    const row = this.sql.get<StationRow>(`${SELECT} WHERE key = ?`, key);
    if (!row) throw new Error(`no station has the key ${key}`);
    return fromRow(row);
  }

  /** In a fraction of the time that `get` takes. */
  rangeOf(key: number): StationRange {
    return this.sql.get('SELECT key, id, cutoff, last FROM stations WHERE key = ?', key)!;
  }

  revisionOf(key: number): number | undefined {
    return this.sql.value<number>('SELECT revision FROM stations WHERE key = ?', key);
  }

  byId(id: string): Station | undefined {
    const row = this.sql.get<StationRow>(`${SELECT} WHERE id = ?`, id);
    return row && fromRow(row);
  }

  /** In id order. */
  counted(): CountedStation[] {
    return this.sql.all<StationRow>(`${SELECT} WHERE first IS NOT NULL ORDER BY id`).map(fromRow).filter(isCounted);
  }

  /** There are none in a sound state. */
  uncountedWithIncidents(): Station[] {
    const has = "EXISTS (SELECT 1 FROM incidents WHERE station = key AND status <> 'withdrawn')";
    return this.sql.all<StationRow>(`${SELECT} WHERE first IS NULL AND ${has} ORDER BY id`).map(fromRow);
  }

  /** So many with most counts, the lower id winning a tie. In id order, and far quicker than sorting them all. */
  mostCounted(limit: number): CountedStation[] {
    const max = `SELECT key FROM stations WHERE first IS NOT NULL
      ORDER BY (SELECT total(value) FROM json_each(verdicts)) DESC, id LIMIT ?`;
    return this.sql
      .all<StationRow>(`${SELECT} WHERE key IN (${max}) ORDER BY id`, limit)
      .map(fromRow)
      .filter(isCounted);
  }

  /** The other stations of its site that have counts. */
  siblingIds(key: number): string[] {
    return this.sql.column(
      'SELECT id FROM stations WHERE site = (SELECT site FROM stations WHERE key = :key) AND key <> :key AND first IS NOT NULL ORDER BY id',
      { key },
    );
  }

  /** The start of the latest count at any station. */
  latest(): Minute | null {
    return this.sql.value<Minute | null>('SELECT max(last) FROM stations') ?? null;
  }

  /** Whether any file has been accepted. */
  hasAny(): boolean {
    return this.sql.get('SELECT 1 FROM stations WHERE cutoff IS NOT NULL LIMIT 1') !== undefined;
  }

  extend(key: number, first: Minute, last: Minute): void {
    this.sql.run(
      'UPDATE stations SET first = min(coalesce(first, :first), :first), last = max(coalesce(last, :last), :last) WHERE key = :key',
      { key, first, last },
    );
  }

  setRange(key: number, first: Minute, last: Minute): void {
    this.sql.run('UPDATE stations SET first = ?, last = ? WHERE key = ?', first, last, key);
  }

  setCutoff(key: number, cutoff: Minute | null): void {
    this.sql.run('UPDATE stations SET cutoff = ? WHERE key = ?', cutoff, key);
  }

  clearTotals(key: number): void {
    this.sql.run("UPDATE stations SET volume = 0, verdicts = '[]', revision = revision + 1 WHERE key = ?", key);
  }

  /** Makes a station that has no counts left one that has never been seen. Events still name it. */
  retire(key: number): void {
    this.clearTotals(key);
    this.sql.run(
      'UPDATE stations SET (first, last, cutoff, due_from, due_run, last_anomaly) = (NULL, NULL, NULL, NULL, NULL, NULL) WHERE key = ?',
      key,
    );
  }

  /** Notes that a station's verdicts are out of date from a time's day on, and that `run` will see to it. */
  markDirty(key: number, from: Minute, run: string, isLive = false): void {
    this.sql.run(
      `UPDATE stations SET due_from = min(coalesce(due_from, :day), :day), due_run = :run,
         due_live = due_live OR :live, revision = revision + 1 WHERE key = :key AND first IS NOT NULL`,
      { key, day: dayStart(from), run, live: Number(isLive) },
    );
  }

  /** The stations that a run has yet to judge, in id order. */
  dirtyOf(run: string): number[] {
    return this.sql.column('SELECT key FROM stations WHERE due_run = ? ORDER BY id', run);
  }

  sessionsWithDirtyStations(): string[] {
    return this.sql.column('SELECT DISTINCT due_run FROM stations WHERE due_run IS NOT NULL');
  }

  handOver(from: string, to: string): void {
    this.sql.run('UPDATE stations SET due_run = ? WHERE due_run = ?', to, from);
  }

  /** Records a judging of a station that has not changed since it was read. `dirtyFrom` is the first day still to judge, or null. */
  recordDetection({ key, byCode: before }: Station, change: TotalsChange, dirtyFrom: Minute | null): void {
    const verdicts = change.byCode.map((added, code) => (code === Verdict.blank ? 0 : added + (before[code] ?? 0)));
    this.sql.run(
      `UPDATE stations SET volume = volume + :volume, verdicts = :verdicts, revision = revision + 1,
         due_from = :dirtyFrom, due_run = iif(:dirtyFrom IS NULL, NULL, due_run), due_live = 0,
         last_anomaly = (SELECT last FROM anomalies WHERE station = :key ORDER BY page DESC LIMIT 1)
       WHERE key = :key`,
      { key, volume: BigInt(change.volume), verdicts: JSON.stringify(verdicts), dirtyFrom },
    );
  }
}
