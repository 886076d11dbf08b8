import { LRUCache } from 'lru-cache';
import { DAY_BEGINS, eventDay, type Site } from '../../../detectors/incidents/area-events.js';
import type { AreaEvent, Incident } from '../../domain/incident.js';
import { DAY, dayStart, type Minute } from '../../domain/time.js';
import { IN_LIST, type Value } from '../sql.js';
import type { Station } from '../stations.js';
import { AreaEventRepository } from './area-events.js';
import { incidentId } from './id.js';
import { AREA_COLUMNS, IncidentQueries, type IncidentRow, parseStations } from './queries.js';
import {
  AREA_KEY,
  type Changed,
  type Feedback,
  type IncidentState,
  isListed,
  isSilence,
  type Note,
  type StoredIncident,
} from './types.js';

type StationRef = Pick<Station, 'key' | 'id'>;

const SELECT_SPANS = 'SELECT id, kind, opened, start, end, status FROM incidents WHERE station = ?';

type IncidentSpan = Pick<StoredIncident, 'id' | 'kind' | 'start' | 'end' | 'status'> & { opened: Minute };

/** The id of the incident that takes a withdrawn one's place: that with its opening, or else one of its kind that overlaps it. */
function successorOf({ kind, opened, start, end }: IncidentSpan, found: readonly [string, Incident][]) {
  const alike = found.filter(([, other]) => other.kind === kind && other.start <= end && other.end >= start);
  const isOwn = ([, other]: [string, Incident]) => !other.isShared;
  return (found.filter(isOwn).find(([, { openedAt }]) => openedAt === opened) ?? alike.find(isOwn) ?? alike[0])?.[0];
}

const statusOf = ({ isHistory, isOpen }: Incident) => (isHistory ? 'history' : isOpen ? 'open' : 'closed');

/** What can change in an incident that keeps its id. */
const CHANGING = 'start, end, minutes, status, severity, score, summary, observed, expected, drop_reason, cause';

function changingOf(incident: Incident): Value[] {
  const { start, end, minutes, severity, score, summary, observed, expected, dropReason, cause } = incident;
  return [
    start,
    end,
    minutes,
    statusOf(incident),
    severity,
    score,
    summary,
    observed,
    expected,
    dropReason ?? null,
    cause,
  ];
}

const SELECT_REPLACEABLE = `SELECT id, kind, opened, ${CHANGING} FROM incidents WHERE station = ? AND opened < ?
  AND (status = 'open' OR status != 'withdrawn' AND end >= ?) ORDER BY opened, kind`;

/** Whether it is in its station's number of incidents in its own right. */
const isCounted = (state: IncidentState | undefined) => isListed(state?.status) && state?.areaEvent === null;

export class IncidentRepository extends IncidentQueries {
  readonly areaEvents: AreaEventRepository = new AreaEventRepository(this.sql, this);

  /** A live feed's incidents have today linked again at each file, though the same sites are counting. */
  private readonly sites = this.sql.addCache(new LRUCache<Minute, Site[]>({ max: 16 }));

  /** Call it in a transaction. */
  override sitesCountingOn(day: Minute): Site[] {
    const sites = this.sites.get(day) ?? super.sitesCountingOn(day);
    this.sites.set(day, sites);
    return sites;
  }

  /** Null takes back the latest feedback alone: an acknowledgement outlasts a dismissal that came after it. */
  annotate(id: string, feedback: Feedback | null, notes: readonly Note[]): void {
    this.sql.run(
      `UPDATE incidents SET notes = :notes, feedback = coalesce(:feedback, iif(was_acknowledged, 'acknowledged', NULL)),
         was_acknowledged = :feedback IS 'dismissed' AND (was_acknowledged OR feedback IS 'acknowledged') WHERE id = :id`,
      { id, feedback, notes: JSON.stringify(notes) },
    );
  }

  private stateOf(id: string) {
    const row = this.sql.get<Pick<IncidentRow, keyof IncidentState | 'key' | 'start' | 'end'>>(
      `SELECT station AS key, start, end, status, severity, ${AREA_COLUMNS} FROM incidents i WHERE id = ?`,
      id,
    );
    return row && { ...row, stations: parseStations(row.stations) };
  }

  /** Runs `write`, which changes one incident, and keeps its station's number of incidents right. */
  private change(id: string, write: () => void) {
    const before = this.stateOf(id);
    write();
    const after = this.stateOf(id)!;
    const added = Number(isCounted(after)) - Number(isCounted(before));
    if (added !== 0) this.sql.run('UPDATE stations SET incidents = incidents + ? WHERE key = ?', added, after.key);
    const isSame =
      before?.status === after.status &&
      before.severity === after.severity &&
      before.areaEvent === after.areaEvent &&
      String(before.stations) === String(after.stations);
    const changes: Changed[] = isSame ? [] : [{ id, before, end: after.end }];
    return { changes, states: before ? [before, after] : [after] };
  }

  /** The same for a change that may make or end an area-wide event. */
  private changeAndUnlink(id: string, write: () => void): Changed[] {
    const { changes, states } = this.change(id, write);
    for (const { key, status, start } of states) if (key !== AREA_KEY && isListed(status)) this.markDayUnlinked(start);
    return changes;
  }

  /** Adds an incident or brings it up to date. What people noted on it stays. */
  put(station: StationRef, incident: Incident, id = incidentId(station.id, incident)): Changed[] {
    return this.changeAndUnlink(id, () => this.upsert(id, station.key, incident));
  }

  putAreaEvent(id: string, event: AreaEvent): Changed[] {
    return this.change(id, () => {
      this.upsert(id, AREA_KEY, { ...event, isHistory: false });
      const keys = JSON.stringify(event.stations);
      this.sql.run(`DELETE FROM area_stations WHERE event = ? AND station NOT ${IN_LIST}`, id, keys);
      this.sql.run('INSERT OR IGNORE INTO area_stations SELECT ?, value FROM json_each(?)', id, keys);
    }).changes;
  }

  private upsert(id: string, key: number, incident: Incident): void {
    const status = statusOf(incident);
    this.sql.run(
      `INSERT INTO incidents (id, station, kind, cause, opened, start, end, minutes, status, severity, score, summary, observed, expected, drop_reason, shared)
       VALUES (:id, :key, :kind, :cause, :openedAt, :start, :end, :minutes, :status, :severity, :score, :summary, :observed, :expected, :dropReason, :shared)
       ON CONFLICT DO UPDATE SET (cause, opened, start, end, minutes, status, severity, score, summary, observed, expected) =
         (:cause, :openedAt, :start, :end, :minutes, :status, :severity, :score, :summary, :observed, :expected),
         drop_reason = :dropReason, replaced_by = NULL, area_event = iif(:status = 'history', NULL, area_event)`,
      {
        ...incident,
        id,
        key,
        status,
        dropReason: incident.dropReason ?? null,
        shared: Number(incident.isShared === true),
      },
    );
  }

  /**
   * `found` are all of a station's incidents that are open or end at or after `from`. Those stored there that it lacks
   * are withdrawn, unless they opened at or after `until`, which it does not reach, or are a silence from `silentFrom`.
   */
  replace(
    station: StationRef,
    found: readonly Incident[],
    from: Minute,
    until: Minute,
    silentFrom?: Minute,
  ): Changed[] {
    const byId = new Map(found.map((incident) => [incidentId(station.id, incident), incident]));
    type Row = [
      id: string,
      kind: string,
      opened: Minute,
      start: Minute,
      end: Minute,
      minutes: number,
      status: IncidentSpan['status'],
    ];
    const rows = this.sql.lists<Row>(SELECT_REPLACEABLE, station.key, until, from);
    const gone = rows
      .filter(([id]) => !byId.has(id))
      .map(([id, kind, opened, start, end, , status]) => ({ id, kind, opened, start, end, status }))
      .filter((stored) => !isSilence(stored, silentFrom));
    const stored = new Map<string, readonly Value[]>(rows.map((row) => [row[0], row.slice(3)]));
    const isStored = (id: string, incident: Incident) =>
      changingOf(incident).every((value, at) => value === stored.get(id)?.[at]);
    const changes = [...byId].flatMap(([id, incident]) =>
      isStored(id, incident) ? [] : this.put(station, incident, id),
    );
    const withdrawn = gone.flatMap((stored) => this.withdraw(stored.id, successorOf(stored, [...byId])));
    return [...withdrawn, ...changes];
  }

  withdrawSilence(station: StationRef, from: Minute): Changed[] {
    return this.sql
      .all<IncidentSpan>(`${SELECT_SPANS} AND end >= ?`, station.key, from)
      .filter((stored) => isSilence(stored, from))
      .flatMap(({ id }) => this.withdraw(id, undefined));
  }

  /** A station's number of incidents takes in the area-wide events that reached it. */
  recount(key: number): void {
    this.sql.run(
      `UPDATE stations SET incidents = (SELECT count(*) FROM incidents WHERE status IN ('open', 'closed') AND area_event IS NULL
         AND (station = :key OR id IN (SELECT event FROM area_stations WHERE station = :key))) WHERE key = :key`,
      { key },
    );
  }

  setStatus(id: string, status: 'closed' | 'history'): Changed[] {
    return this.changeAndUnlink(id, () => this.sql.run('UPDATE incidents SET status = ? WHERE id = ?', status, id));
  }

  /** A drop that proves to be a dead counter hands what people noted on it to its successor. */
  withdraw(id: string, successor: string | undefined): Changed[] {
    if (successor !== undefined)
      this.sql.run(
        `UPDATE incidents SET (feedback, was_acknowledged, notes) = (SELECT feedback, was_acknowledged, notes FROM incidents WHERE id = ?)
         WHERE id = ? AND feedback IS NULL AND notes = '[]'`,
        id,
        successor,
      );
    const update = "UPDATE incidents SET status = 'withdrawn', replaced_by = ?, area_event = NULL WHERE id = ?";
    return this.changeAndUnlink(id, () => this.sql.run(update, successor ?? null, id));
  }

  /** An incident with this start has come, gone or changed, so its day must be linked again. */
  private markDayUnlinked(start: Minute): void {
    this.sql.run('INSERT OR IGNORE INTO unlinked_days VALUES (?)', eventDay(start));
  }

  /** The sites that were counting between two times have changed, or their places. */
  markUnlinked(first: Minute, last: Minute): void {
    this.sites.clear();
    const starts = this.sql.column<Minute>(
      'SELECT min(start) FROM incidents WHERE start >= ? AND start < ? GROUP BY floor((start - ?) / ?)',
      dayStart(first) - DAY + DAY_BEGINS,
      dayStart(last) + DAY + DAY_BEGINS,
      DAY_BEGINS,
      DAY,
    );
    for (const start of starts) this.markDayUnlinked(start);
  }

  /** Some of the days that are out of date. The caller must link them in the same transaction. */
  popUnlinkedDays(max: number): Minute[] {
    return this.sql.column(
      'DELETE FROM unlinked_days WHERE day IN (SELECT day FROM unlinked_days ORDER BY day LIMIT ?) RETURNING day',
      max,
    );
  }

  link(incident: string, event: string | null): Changed[] {
    const update = 'UPDATE incidents SET area_event = ? WHERE id = ?';
    return this.change(incident, () => this.sql.run(update, event, incident)).changes;
  }
}
