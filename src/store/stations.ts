import type { CutoffRule } from '../domain/cutoff.js';
import type { Located, StationDetails, StationIdentity } from '../domain/station.js';
import {
  type Listed,
  type ListRow,
  listedFrom,
  listIdsOf,
  looseId,
  matchRows,
  mergeListed,
} from '../domain/station-list.js';
import type { Searchable } from '../domain/station-search.js';
import { dayStart, type Minute } from '../domain/time.js';
import { type Tally, tallyOf, Verdict } from '../domain/verdict.js';
import { IN_LIST, type Sql, type Value } from './sql.js';
import type { TotalsChange } from './verdicts.js';

export interface Station extends Searchable, Located {
  /** The number by which the other tables know it. */
  readonly key: number;
  readonly site: string;
  /** What the imported lists say of it. Its name, area and place already follow that. */
  readonly listed: Listed | null;
  /** The key of the station as which its counter went on, once it was renumbered. */
  readonly joinedTo: number | null;
  readonly first: Minute | null;
  readonly last: Minute | null;
  readonly cutoff: Minute | null;
  /** Whether each of its counts is judged against all earlier ones in its slot. */
  readonly isGrowing: boolean;
  readonly revision: number;
  readonly historyRevision: number;
  /** The day from which its verdicts are out of date, and the time in it from which they are. */
  readonly dirtyFrom: Minute | null;
  readonly changedFrom: Minute | null;
  readonly volume: number;
  /** How many of its counts have each verdict code. */
  readonly byCode: readonly number[];
  readonly tally: Tally;
  readonly lastAnomaly: Minute | null;
  /** How many it has that are open or closed. */
  readonly incidents: number;
}

export interface CountedStation extends Station {
  readonly first: Minute;
  readonly last: Minute;
  readonly cutoff: Minute;
}

export type StationRange = Pick<Station, 'key' | 'id' | 'cutoff' | 'last'>;

export const isCounted = (station: Station): station is CountedStation => station.first !== null;

/** Parsing JSON is quicker than handing over each value. It would round a place, so that stays apart. */
const SELECT = `SELECT lon, lat, json_array(key, id, site, direction, name, area, json(listed), joined_to, first, last, cutoff,
  growing, revision, history_revision, due_from, volume, json(verdicts), last_anomaly, incidents) FROM stations`;
const SELECT_KEYS = `${SELECT} WHERE key ${IN_LIST}`;

type StationRow = [lon: number | null, lat: number | null, rest: string];

function fromRow([lon, lat, json]: StationRow): Station {
  const rest = JSON.parse(json);
  return {
    key: rest[0],
    id: rest[1],
    site: rest[2],
    direction: rest[3],
    name: rest[4],
    area: rest[5],
    lon,
    lat,
    listed: rest[6],
    joinedTo: rest[7],
    first: rest[8],
    last: rest[9],
    cutoff: rest[10],
    isGrowing: rest[11] === 1,
    revision: rest[12],
    historyRevision: rest[13],
    dirtyFrom: rest[14] === null ? null : dayStart(rest[14]),
    changedFrom: rest[14],
    volume: rest[15],
    byCode: rest[16],
    tally: tallyOf(rest[16]),
    lastAnomaly: rest[17],
    incidents: rest[18],
  };
}

/** The most stations that are read at once. */
const MAX_BATCH = 256;

type Details = Pick<Station, 'name' | 'area' | 'lon' | 'lat'>;

const isElsewhere = (a: Details, b: Details) => a.lon !== b.lon || a.lat !== b.lat;

const NO_DETAILS: Details = { name: '', area: '', lon: null, lat: null };

/** Those that come with the latest count win; older ones only fill gaps. */
function mergeDetails(old: Details, given: Details, isLatest: boolean): Details {
  const [first, second] = isLatest ? [given, old] : [old, given];
  const { lon, lat } = first.lon === null ? second : first;
  return { name: first.name || second.name, area: first.area || second.area, lon, lat };
}

/** A list has the last word over every file of counts. */
const withListed = ({ name, area, lon, lat }: Details, listed: Listed | null): Details => ({
  name: listed?.name ?? name,
  area: listed?.area ?? area,
  lon: listed?.lon ?? lon,
  lat: listed?.lat ?? lat,
});

/** One application of a rule to a station's cut-off. Applying the steps again without one file undoes that file. */
export interface CutoffStep {
  /** Null where `--from` alone moved the cut-off. */
  readonly file: number | null;
  /** Steps of one batch are applied together. It is the id of the batch's first file. */
  readonly batch: number | null;
  readonly rule: CutoffRule;
  /** The start and the end of the latest count that the file brought. */
  readonly last: Minute;
  readonly end: Minute;
  /** 1 if it holds the station to a fixed baseline, as a replay does. */
  readonly fixed?: number;
}

/** Each station's identity, place, range, totals and cut-off steps. */
export class StationQueries {
  /** No station is ever removed. */
  private readonly keys: Map<string, number>;

  constructor(protected readonly sql: Sql) {
    this.keys = sql.addCache(new Map());
  }

  keyIfKnown(id: string): number | undefined {
    const key = this.keys.get(id) ?? this.sql.value<number>('SELECT key FROM stations WHERE id = ?', id);
    if (key !== undefined) this.keys.set(id, key);
    return key;
  }

  idOf(key: number): string {
    return this.sql.value('SELECT id FROM stations WHERE key = ?', key)!;
  }

  protected select(condition: string, ...values: Value[]): Station[] {
    return this.sql.lists<StationRow>(`${SELECT} WHERE ${condition}`, ...values).map(fromRow);
  }

  get(key: number): Station {
    const [station] = this.select('key = ?', key);
    if (!station) throw new Error(`no station has the key ${key}`);
    return station;
  }

  /** Each as the present transaction sees it, though the iteration may span several. They are read many at a time. */
  *each(keys: readonly number[]): Generator<Station> {
    for (let at = 0, size = 4; at < keys.length; ) {
      const { transactions } = this.sql;
      const [from, some] = [at, keys.slice(at, at + size)];
      const stations = this.sql.lists<StationRow>(SELECT_KEYS, JSON.stringify(some)).map(fromRow);
      const byKey = new Map(stations.map((station) => [station.key, station]));
      while (at < from + some.length && transactions === this.sql.transactions) yield byKey.get(keys[at++]!)!;
      size = Math.min(MAX_BATCH, 2 * (at - from));
    }
  }

  /** In a fraction of the time that `get` takes. */
  rangeOf(key: number): StationRange {
    return this.sql.get('SELECT key, id, cutoff, last FROM stations WHERE key = ?', key)!;
  }

  revisionOf(key: number): number | undefined {
    return this.sql.value('SELECT revision FROM stations WHERE key = ?', key);
  }

  byId(id: string): Station | undefined {
    return this.select('id = ?', id)[0];
  }

  /** In id order. */
  counted(): CountedStation[] {
    return this.select('first IS NOT NULL ORDER BY id').filter(isCounted);
  }

  /** There are none in a valid state. */
  uncountedWithIncidents(): Station[] {
    const has = "EXISTS (SELECT 1 FROM incidents WHERE station = key AND status <> 'withdrawn')";
    return this.select(`first IS NULL AND ${has} ORDER BY id`);
  }

  /** The `limit` with most counts, the lower id winning a tie. In id order, and far quicker than sorting them all. */
  mostCounted(limit: number): CountedStation[] {
    const top = `SELECT key FROM stations WHERE first IS NOT NULL
      ORDER BY (SELECT total(value) FROM json_each(verdicts)) DESC, id LIMIT ?`;
    return this.select(`key IN (${top}) ORDER BY id`, limit).filter(isCounted);
  }

  /** The other stations of its site that have counts. */
  siblingIds(key: number): string[] {
    return this.sql.column(
      'SELECT id FROM stations WHERE site = (SELECT site FROM stations WHERE key = :key) AND key <> :key AND first IS NOT NULL ORDER BY id',
      { key },
    );
  }

  hasJoins(): boolean {
    return this.sql.has('SELECT 1 FROM stations WHERE joined_to IS NOT NULL');
  }

  /** A station, after those with counts that were joined to it, the earliest first. */
  withPredecessors(station: CountedStation): CountedStation[] {
    const [earlier] = this.select('joined_to = ?', station.key).filter(isCounted);
    return [...(earlier ? this.withPredecessors(earlier) : []), station];
  }

  /** The rows of the imported lists. Given ids, only those that may mean them. */
  listRows(ids?: readonly string[]): ListRow[] {
    const select = 'SELECT id, direction, lane, batch, details FROM station_list';
    type Row = Omit<ListRow, 'details'> & { details: string };
    const rows = ids
      ? this.sql.all<Row>(`${select} WHERE loose_id ${IN_LIST}`, JSON.stringify(ids.map(looseId)))
      : this.sql.all<Row>(select);
    return rows.map((row) => ({ ...row, details: JSON.parse(row.details) }));
  }

  /** The start of the latest count at any station. */
  latest(): Minute | null {
    return this.sql.value<Minute | null>('SELECT max(last) FROM stations') ?? null;
  }

  /** Whether any file has been accepted. */
  hasAny(): boolean {
    return this.sql.has('SELECT 1 FROM stations WHERE cutoff IS NOT NULL LIMIT 1');
  }

  /** The stations that a session has yet to run the detectors on, in id order. */
  dirtyOf(session: string): number[] {
    return this.sql.column('SELECT key FROM stations WHERE due_run = ? ORDER BY id', session);
  }

  sessionsWithDirtyStations(): string[] {
    return this.sql.column('SELECT DISTINCT due_run FROM stations WHERE due_run IS NOT NULL');
  }

  /** In the order in which they were applied, each with its file's rank and the first entry of that file. */
  cutoffStepsOf(station: number): (CutoffStep & { rank: number | null; root: number | null })[] {
    return this.sql.all(
      `SELECT s.file, s.batch, s.rule, s.last, s.end, s.fixed, f.rank, coalesce(f.root, f.id) AS root
       FROM cutoff_steps s LEFT JOIN files f ON f.id = s.file WHERE s.station = ? ORDER BY s.rowid`,
      station,
    );
  }

  /** What decides whether a station's baseline grows, and whether it does. */
  baselineFacts(key: number): Pick<Station, 'first' | 'cutoff'> & { growing: number; fixed: number } {
    const fixed = 'EXISTS (SELECT 1 FROM cutoff_steps WHERE station = key AND fixed)';
    return this.sql.get(`SELECT first, cutoff, growing, ${fixed} AS fixed FROM stations WHERE key = ?`, key)!;
  }

  withCutoffStepsFrom(files: readonly number[]): number[] {
    return this.sql.column(`SELECT DISTINCT station FROM cutoff_steps WHERE file ${IN_LIST}`, JSON.stringify(files));
  }
}

const MARK_CHANGED = `UPDATE stations SET due_from = min(coalesce(due_from, ?), ?), due_run = ?, revision = revision + 1
  WHERE key ${IN_LIST} AND first IS NOT NULL`;

export class StationRepository extends StationQueries {
  /** Adds the station if it is new. It stays hidden until a file with its counts is accepted. */
  keyOrCreate(station: StationIdentity): number {
    const { id, site, direction } = station;
    const known = this.keyIfKnown(id);
    if (known !== undefined) return known;
    const key = this.sql.run('INSERT INTO stations (id, site, direction) VALUES (?, ?, ?)', id, site, direction);
    const rows = this.sql.has('SELECT 1 FROM station_list') ? this.listRows(listIdsOf(station)) : [];
    // A row that has another station's very id does not mean this one.
    const others = [...new Set(rows.map((row) => row.id))].flatMap((other) =>
      this.sql.all<StationIdentity>(
        "SELECT id, site, direction FROM stations WHERE id >= :other AND id < :other || '.' LIMIT 8",
        { other },
      ),
    );
    const matched = rows.length > 0 ? matchRows(rows, [station, ...others]).get(station) : undefined;
    if (matched) this.setListed(key, listedFrom(matched), NO_DETAILS);
    return key;
  }

  /** Adds rows to those of the earlier lists, or puts them in their place. Returns the stations that have moved. */
  importList(rows: readonly Omit<ListRow, 'batch'>[], replace: boolean): number[] {
    if (replace) this.sql.run('DELETE FROM station_list');
    const batch = this.sql.value<number>('SELECT coalesce(max(batch), 0) + 1 FROM station_list')!;
    for (const { id, direction, lane, details } of rows) {
      const key = [looseId(id), id, direction, lane];
      const select = 'SELECT details FROM station_list WHERE (loose_id, id, direction, lane) = (?, ?, ?, ?)';
      const old = this.sql.json<Listed>(select, ...key);
      const merged = JSON.stringify(old ? mergeListed([old, details]) : details);
      this.sql.run('REPLACE INTO station_list VALUES (?, ?, ?, ?, ?, ?)', ...key, batch, merged);
    }
    const stations = this.select('true');
    const counted = stations.filter(isCounted);
    // A station whose files were forgotten makes no other's id ambiguous.
    const matches = new Map([stations, counted].flatMap((some) => [...matchRows(this.listRows(), some)]));
    const fromFiles = this.detailsFromFiles(
      stations.flatMap(({ key, listed }) => (listed ? key : [])),
      [],
    );
    return stations.flatMap((station) => {
      const { key, listed: old } = station;
      const [matched, given] = [matches.get(station), fromFiles.get(key) ?? NO_DETAILS];
      if (!matched && !old) return [];
      const { lon, lat } = old?.lon === undefined ? station : given;
      const { name } = old?.name === undefined ? station : given;
      const { area } = old?.area === undefined ? station : given;
      const next = this.setListed(key, matched ? listedFrom(matched) : null, { name, area, lon, lat });
      return isElsewhere(station, next) ? key : [];
    });
  }

  private setListed(key: number, listed: Listed | null, fromFiles: Details): Details {
    this.sql.run('UPDATE stations SET listed = ? WHERE key = ?', listed && JSON.stringify(listed), key);
    const details = withListed(fromFiles, listed);
    this.setDetails(key, details);
    return details;
  }

  /** Null undoes it. A station that has lost its counts gives way. */
  join(key: number, successor: number | null): void {
    this.sql.run('UPDATE stations SET joined_to = NULL WHERE joined_to = ?', successor);
    this.sql.run('UPDATE stations SET joined_to = ? WHERE key = ?', successor, key);
  }

  setRange(key: number, first: Minute, last: Minute): void {
    this.sql.run('UPDATE stations SET first = ?, last = ? WHERE key = ?', first, last, key);
  }

  setCutoff(key: number, cutoff: Minute | null): void {
    this.sql.run('UPDATE stations SET cutoff = ? WHERE key = ?', cutoff, key);
  }

  setGrowing(key: number, isGrowing: boolean): void {
    this.sql.run('UPDATE stations SET growing = ? WHERE key = ?', Number(isGrowing), key);
  }

  unfixBaselines(): void {
    this.sql.run('UPDATE cutoff_steps SET fixed = 0 WHERE fixed');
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

  /** Notes that a station's verdicts are out of date from a time's day on, and that a session will detect them again. */
  markDirty(key: number, from: Minute, session: string): void {
    this.markChanged([key], dayStart(from), session);
  }

  /** The same for some stations at which nothing before that very time has changed. */
  markChanged(keys: readonly number[], from: Minute, session: string): void {
    this.sql.run(MARK_CHANGED, from, from, session, JSON.stringify(keys));
  }

  reassignDirty(from: string, to: string): void {
    this.sql.run('UPDATE stations SET due_run = ? WHERE due_run = ?', to, from);
  }

  /** Records a detection at a station that has not changed since it was read. `dirtyFrom` is the first day still dirty, or null. */
  recordDetection({ key, byCode: before }: Station, change: TotalsChange, dirtyFrom: Minute | null): void {
    const verdicts = change.byCode.map((added, code) => (code === Verdict.blank ? 0 : added + (before[code] ?? 0)));
    this.sql.run(
      `UPDATE stations SET volume = volume + ?, verdicts = ?, revision = revision + 1, due_from = ?,
         due_run = iif(?, due_run, NULL) WHERE key = ?`,
      BigInt(change.volume),
      JSON.stringify(verdicts),
      dirtyFrom,
      Number(dirtyFrom !== null),
      key,
    );
  }

  /** Call it after its anomalies have changed. */
  updateLastAnomaly(key: number): void {
    const last = 'SELECT last FROM anomalies WHERE station = key ORDER BY page DESC LIMIT 1';
    this.sql.run(`UPDATE stations SET last_anomaly = (${last}) WHERE key = ?`, key);
  }

  /** Takes in what came with counts up to `last`. Returns whether a station that has counts has moved. */
  updateDetails(old: Station, last: Minute, { name, area, place }: StationDetails): boolean {
    if (name === '' && area === '' && !place) return false;
    const given = { name, area, lon: place?.lon ?? null, lat: place?.lat ?? null };
    const next = withListed(mergeDetails(old, given, last >= (old.last ?? last)), old.listed);
    if (next.name === old.name && next.area === old.area && !isElsewhere(old, next)) return false;
    this.setDetails(old.key, next);
    return old.last !== null && isElsewhere(old, next);
  }

  /**
   * Gives some stations what they would have without some files, which must still be accepted. What no file gave stays.
   * Returns the stations that have moved.
   */
  restoreDetails(keys: readonly number[], files: readonly number[]): number[] {
    const [had, left] = [this.detailsFromFiles(keys, []), this.detailsFromFiles(keys, files)];
    return keys.filter((key) => {
      const [now, before, after] = [this.get(key), had.get(key) ?? NO_DETAILS, left.get(key) ?? NO_DETAILS];
      const { lon, lat } = isElsewhere(now, before) ? now : after;
      const name = now.name === before.name ? after.name : now.name;
      const area = now.area === before.area ? after.area : now.area;
      const next = withListed({ name, area, lon, lat }, now.listed);
      this.setDetails(key, next);
      return isElsewhere(now, next);
    });
  }

  private detailsFromFiles(keys: readonly number[], without: readonly number[]): Map<number, Details> {
    const found = new Map<number, Details & { last: Minute }>();
    for (const given of this.sql.each<Details & { station: number; last: Minute }>(
      `SELECT s.station, s.last, s.name, s.area, s.lon, s.lat FROM file_stations s CROSS JOIN files f ON f.id = s.file
       WHERE s.station ${IN_LIST} AND f.id NOT ${IN_LIST} AND f.rank IS NOT NULL
       ORDER BY f.rank`,
      JSON.stringify(keys),
      JSON.stringify(without),
    )) {
      const old = found.get(given.station) ?? given;
      const last = Math.max(old.last, given.last);
      found.set(given.station, { ...mergeDetails(old, given, given.last >= old.last), last });
    }
    return found;
  }

  private setDetails(key: number, { name, area, lon, lat }: Details): void {
    this.sql.run('UPDATE stations SET (name, area, lon, lat) = (?, ?, ?, ?) WHERE key = ?', name, area, lon, lat, key);
  }

  addCutoffStep(station: number, { file, batch, rule, last, end, fixed = 0 }: CutoffStep): void {
    this.sql.insert('cutoff_steps', station, file, batch, rule, last, end, fixed);
  }

  replaceCutoffSteps(station: number, steps: readonly CutoffStep[]): void {
    this.sql.run('DELETE FROM cutoff_steps WHERE station = ?', station);
    for (const step of steps) this.addCutoffStep(station, step);
  }

  /** For a publisher, which runs no detectors. */
  clearDirty(session: string): void {
    this.sql.run('UPDATE stations SET due_from = NULL, due_run = NULL WHERE due_run = ?', session);
  }
}
