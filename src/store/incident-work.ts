import type { Monitor } from '../../detectors/incidents/monitor.js';
import type { NetworkDay } from '../../detectors/network/network-day.js';
import type { DayCounts } from '../domain/day-counts.js';
import { DAY, dayStart, MAX_TIME, MIN_TIME, type Minute } from '../domain/time.js';
import { StationCache } from './cache.js';
import { IN_LIST, type Sql } from './sql.js';

/** In place of a station's key: the network's own checkpoints and dirty days. */
export const NETWORK_KEY = 0;

/** Checkpoints of every so many days are kept beside the latest, so that a peer's late file costs weeks and not years. */
const [ANCHOR_EVERY, ANCHORS] = [28 * DAY, 2];

export const isAnchor = (day: Minute): boolean => day % ANCHOR_EVERY === 0;

/** Of some checkpoints in time order, the anchors that would be kept. */
export const lastAnchors = <Item>(anchors: readonly Item[]): Item[] => anchors.slice(-ANCHORS);

/** What the detectors knew as a day began, as `v8.serialize` gives it. Any can be thrown away. */
export interface PackedCheckpoint {
  readonly day: Minute;
  readonly version: number;
  readonly state: Buffer;
}

/** A station whose incidents are out of date from a day on, or the network if its common factor is. */
export interface DirtyIncidents {
  /** It changes with each new cause. */
  readonly id: number;
  readonly key: number;
  readonly since: Minute;
  /** Incidents that end at or after this time follow from a live source. */
  readonly liveFrom: Minute;
}

/** A station's detectors in the middle of a day, ready for its next count. */
export interface LiveMonitor {
  readonly monitor: Monitor;
  /** The day of the checkpoint that it began from, or MIN_TIME. */
  readonly resumedOn: Minute;
  /**
   * What it takes to tell whether zeros are padding: the stored days before today, and the last of those, whose padding
   * may yet change, as the monitor was given them. They are not read while there is no zero, nor kept if none can be padding.
   */
  readonly padding: 'unread' | 'none' | Record<'earlier' | 'unsettled', readonly DayCounts[]>;
}

const bytesOf = ({ monitor, padding }: LiveMonitor) =>
  40_000 + monitor.station.cells * (300 + 10 * (typeof padding === 'string' ? 0 : padding.earlier.length));

const SELECT_DIRTY = 'SELECT d.id, d.station AS key, d.since, d.live_from AS liveFrom FROM dirty_incidents d';

/** Replacing a row gives it a new id. */
const markDirtyFrom = (stations: string) => `REPLACE INTO dirty_incidents (station, since, live_from, run)
  SELECT s.key, min(coalesce(d.since, :since), :since), min(coalesce(d.live_from, s.live_from), s.live_from), :run
  FROM (${stations}) s LEFT JOIN dirty_incidents d ON d.station = s.key`;

const MARK_STATIONS = markDirtyFrom(`SELECT key, :liveFrom AS live_from FROM stations
  WHERE key IN (SELECT value FROM json_each(:keys)) AND last >= :reaching`);
const MARK_NETWORK = markDirtyFrom(`SELECT ${NETWORK_KEY} AS key, :liveFrom AS live_from`);

/** For a station whose last count is no earlier than `since`. */
const HAS_COUNTS = `(last < :until OR EXISTS (SELECT 1 FROM blocks b WHERE b.station = key AND b.start >= :since AND b.start < :until))`;

/** JSON has null for NaN. */
function parseDay(body: string): NetworkDay {
  const numbers = (values: readonly (number | null)[]) => values.map((value) => value ?? Number.NaN);
  return (JSON.parse(body) as NetworkDay).map(
    (group) =>
      group && {
        changes: numbers(group.changes),
        dispersions: numbers(group.dispersions),
        spread: group.spread,
        trend: group.trend ?? Number.NaN,
        events: group.events,
      },
  );
}

/** What finding incidents works from: the network's common factor, the detectors' checkpoints, and what is out of date. */
export class IncidentWorkQueries {
  constructor(protected readonly sql: Sql) {}

  dirty(key: number): DirtyIncidents | undefined {
    return this.sql.get(`${SELECT_DIRTY} WHERE station = ?`, key);
  }

  /** The marks of those among some stations that have one, in the same order. */
  dirtyAmong(keys: readonly number[]): DirtyIncidents[] {
    const select = `SELECT d.id, d.station, d.since, d.live_from
      FROM json_each(?) k CROSS JOIN dirty_incidents d ON d.station = k.value ORDER BY k.key`;
    return this.sql
      .lists<[number, number, Minute, Minute]>(select, JSON.stringify(keys))
      .map(([id, key, since, liveFrom]) => ({ id, key, since, liveFrom }));
  }

  /** Whether a session has at least so many blocks to look at, at stations that are dirty from before their last day. */
  hasDirtyBlocks(session: string, blocks: number): boolean {
    return this.sql.has(
      `SELECT 1 FROM dirty_incidents d CROSS JOIN stations s ON s.key = d.station CROSS JOIN blocks b ON b.station = d.station
       WHERE d.run = ? AND d.since < s.last - ${2 * DAY} AND b.start >= d.since LIMIT 1 OFFSET ?`,
      session,
      blocks - 1,
    );
  }

  /** Whether the common factor is out of date for at least so many blocks, apart from those of each station's last days. */
  networkReaches(blocks: number): boolean {
    return this.sql.has(
      `SELECT 1 FROM dirty_incidents d CROSS JOIN stations s CROSS JOIN blocks b ON b.station = s.key
       WHERE d.station = ${NETWORK_KEY} AND d.since < s.last - ${2 * DAY} AND b.start >= d.since LIMIT 1 OFFSET ?`,
      blocks - 1,
    );
  }

  /** The keys of the stations that a session has yet to look at, in id order. */
  dirtyOf(session: string): number[] {
    return this.sql.column(
      'SELECT key FROM dirty_incidents CROSS JOIN stations s ON key = station WHERE run = ? ORDER BY s.id',
      session,
    );
  }

  sessions(): string[] {
    return this.sql.column('SELECT DISTINCT run FROM dirty_incidents');
  }

  /** The latest that is of this version and no later than a day. */
  checkpointOf(key: number, version: number, latest: Minute): { day: Minute; state: unknown } | undefined {
    const select =
      'SELECT day, state FROM checkpoints WHERE station = ? AND version = ? AND day <= ? ORDER BY day DESC';
    const row = this.sql.get<PackedCheckpoint>(select, key, version, latest);
    // Not imported, since the daily commands would then load it too.
    const { deserialize } = process.getBuiltinModule('node:v8');
    try {
      return row && { day: row.day, state: deserialize(row.state) };
    } catch {
      // A later Node wrote it.
      return undefined;
    }
  }

  networkOn(day: Minute): NetworkDay | undefined {
    const body = this.sql.value<string>('SELECT body FROM network_days WHERE day = ?', day);
    return body === undefined ? undefined : parseDay(body);
  }

  /** Whether at least so many stations have counts. */
  hasStations(count: number): boolean {
    return this.sql.has('SELECT 1 FROM stations WHERE first IS NOT NULL LIMIT 1 OFFSET ?', count - 1);
  }

  /** Each date in `[since, until)` on which a station has counts, with that station's id. */
  countingBetween(since: Minute, until: Minute): { id: string; start: Minute }[] {
    return this.sql.all(
      `SELECT DISTINCT s.id, b.start FROM stations s CROSS JOIN blocks b ON b.station = s.key
       WHERE s.last >= :since AND s.first < :until AND b.start >= :since AND b.start < :until`,
      { since, until },
    );
  }

  /** No station has counts on a date from `day` to before the one that this gives. */
  nextCountedDay(day: Minute): Minute | undefined {
    const next = this.sql.value<Minute | null>(
      `SELECT min((SELECT min(start) FROM blocks WHERE station = key AND start >= :day)) FROM stations WHERE last >= :day`,
      { day },
    );
    return typeof next === 'number' ? dayStart(next) : undefined;
  }
}

export class IncidentWorkRepository extends IncidentWorkQueries {
  readonly monitors = this.sql.addCache(new StationCache<LiveMonitor>(this.sql.db, 192, bytesOf));

  /**
   * Notes that a session will look at some stations or the network again, from a time's day on. A station whose counts
   * end before `reaching` is left out.
   */
  markDirty(keys: readonly number[], from: Minute, session: string, liveFrom = MAX_TIME, reaching = MIN_TIME): void {
    const mark = { since: dayStart(from), run: session, liveFrom };
    this.sql.run(MARK_STATIONS, { ...mark, keys: JSON.stringify(keys), reaching });
    if (keys.includes(NETWORK_KEY)) this.sql.run(MARK_NETWORK, mark);
  }

  /** The same for each station with counts in `[since, until)`. Its incidents of the last `liveFor` minutes are live. */
  markCounting(since: Minute, until: Minute, session: string, liveFor: number | null): void {
    const counting = `SELECT key, coalesce(last - :liveFor, ${MAX_TIME}) AS live_from FROM stations
      WHERE last >= :since AND first < :until AND ${HAS_COUNTS}`;
    this.sql.run(markDirtyFrom(counting), { since, until, run: session, liveFor });
  }

  /** Records that they are up to date before a day, or with null altogether. */
  markClean(keys: readonly number[], before: Minute | null): void {
    if (before === null) this.sql.run(`DELETE FROM dirty_incidents WHERE station ${IN_LIST}`, JSON.stringify(keys));
    else
      this.sql.run(
        `REPLACE INTO dirty_incidents (station, since, live_from, run)
         SELECT station, ?, ${MAX_TIME}, run FROM dirty_incidents WHERE station ${IN_LIST}`,
        before,
        JSON.stringify(keys),
      );
  }

  /** Records that the common factor is up to date before a day. The mark keeps its id. */
  advanceNetwork(day: Minute): void {
    this.sql.run(`UPDATE dirty_incidents SET since = ? WHERE station = ${NETWORK_KEY}`, day);
  }

  reassign(from: string, to: string): void {
    this.sql.run('UPDATE dirty_incidents SET run = ? WHERE run = ?', to, from);
  }

  /** Replaces the checkpoints after a day. Of all, only the latest and the last anchors stay. */
  putCheckpoints(key: number, after: Minute, checkpoints: readonly PackedCheckpoint[]): void {
    this.sql.run('DELETE FROM checkpoints WHERE station = ? AND day > ?', key, after);
    if (checkpoints.length === 0) return;
    for (const { day, version, state } of checkpoints)
      this.sql.run('REPLACE INTO checkpoints VALUES (?, ?, ?, ?)', key, day, version, state);
    this.sql.run(
      `DELETE FROM checkpoints WHERE station = :key AND day < :latest AND day NOT IN (
         SELECT day FROM checkpoints WHERE station = :key AND day % ${ANCHOR_EVERY} = 0 ORDER BY day DESC LIMIT ${ANCHORS})`,
      { key, latest: checkpoints.at(-1)!.day },
    );
  }

  removeCheckpoints(key: number): void {
    this.monitors.delete(key);
    this.sql.run('DELETE FROM checkpoints WHERE station = ?', key);
  }

  /** `found` are all the network's days in `[since, until)`. Returns the dates on which that changes anything, in order. */
  replaceNetwork(since: Minute, until: Minute, found: ReadonlyMap<Minute, NetworkDay>): Minute[] {
    const select = 'SELECT day, body FROM network_days WHERE day >= ? AND day < ?';
    const rows = this.sql.all<{ day: Minute; body: string }>(select, since, until);
    const stored = new Map(rows.map(({ day, body }) => [day, body]));
    const changed: Minute[] = [];
    for (const day of new Set([...stored.keys(), ...found.keys()])) {
      const body = JSON.stringify(found.get(day));
      if (body === stored.get(day)) continue;
      if (body === undefined) this.sql.run('DELETE FROM network_days WHERE day = ?', day);
      else this.sql.run('REPLACE INTO network_days VALUES (?, ?)', day, body);
      changed.push(day);
    }
    return changed.sort((a, b) => a - b);
  }
}
