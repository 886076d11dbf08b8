import type { LocatedIncident, Site } from '../../../detectors/incidents/area-events.js';
import { type Change, type Incident, SEVERITIES } from '../../domain/incident.js';
import { DAY, dayStart, HOUR, MAX_TIME, MIN_TIME, type Minute } from '../../domain/time.js';
import type { ContextQueries } from '../context/repository.js';
import { EXCLUDED, type PeriodQueries } from '../periods.js';
import { IN_LIST, type Sql } from '../sql.js';
import type { Station } from '../stations.js';
import {
  type Changed,
  type Feedback,
  type IncidentFilter,
  isListed,
  isSilence,
  type Mark,
  type Note,
  type PackedCheckpoint,
  type StoredIncident,
} from './types.js';

type IncidentRow = Omit<StoredIncident, 'notes' | 'isMuted' | 'related'> & { notes: string; isMuted: number };

const IS_MUTED = `EXISTS (SELECT 1 FROM periods p WHERE p.kind = 'mute' AND coalesce(p.station, i.station) = i.station
  AND i.end + i.minutes > p.since AND i.opened < p.until)`;

const SELECT = `SELECT i.id, i.station AS key, s.id AS station, s.name, i.kind, i.cause, i.opened AS openedAt, i.start, i.end,
  i.minutes, i.status, i.severity, i.score, i.summary, i.observed, i.expected, i.feedback, i.notes, ${IS_MUTED} AS isMuted,
  i.replaced_by AS replacedBy, i.area_event AS areaEvent,
  (SELECT count(DISTINCT station) FROM incidents WHERE area_event = i.area_event) AS areaStations
  FROM incidents i CROSS JOIN stations s ON s.key = i.station`;

const fromRow = (row: IncidentRow) => ({ ...row, notes: JSON.parse(row.notes), isMuted: row.isMuted === 1 });

function where(filter: IncidentFilter) {
  const { stations, kinds, severities, since = MIN_TIME, until = MAX_TIME, open, unseen, areaEvent, all } = filter;
  const columns = { station: stations, kind: kinds, severity: severities, area_event: areaEvent && [areaEvent] };
  const lists = Object.entries(columns).filter(([, list]) => list);
  const terms = [
    ...lists.map(([column]) => `i.${column} ${IN_LIST}`),
    'i.end + i.minutes > ? AND +i.start < ?',
    ...(open ? ["i.status = 'open'"] : []),
    ...(unseen ? ['i.feedback IS NULL'] : []),
    ...(all ? [] : [`i.status IN ('open', 'closed') AND i.feedback IS NOT 'dismissed' AND NOT ${IS_MUTED}`]),
  ];
  return { text: terms.join(' AND '), values: [...lists.map(([, list]) => JSON.stringify(list)), since, until] };
}

/** Incidents are linked a day at a time, from an hour at which few events begin. */
const DAY_BEGINS = 3 * HOUR;

/** Every incident, with its area-wide event and the detectors' checkpoints. None is deleted, so that people's notes stay. */
export class IncidentQueries {
  constructor(
    protected readonly sql: Sql,
    private readonly periods: PeriodQueries,
    private readonly context: ContextQueries,
  ) {}

  private select(condition: string, ...values: (string | number)[]): StoredIncident[] {
    return this.context.withRelated(this.sql.all<IncidentRow>(`${SELECT} WHERE ${condition}`, ...values).map(fromRow));
  }

  private first(order: string, filter: IncidentFilter, limit: number): StoredIncident[] {
    const { text, values } = where(filter);
    return this.select(`${text} ORDER BY ${order} LIMIT ?`, ...values, limit);
  }

  /** In the order in which they opened. With a limit, the latest. */
  list(filter: IncidentFilter = {}, limit = -1): StoredIncident[] {
    return this.first('i.opened DESC, s.id DESC, i.kind DESC', filter, limit).reverse();
  }

  /** Only the fields that show what needs attention, the latest first. It costs a fraction of the whole rows. */
  marks(filter: IncidentFilter, limit = -1): Mark[] {
    const { text, values } = where(filter);
    return this.sql.all(
      `SELECT id, station AS key, severity, feedback FROM incidents i WHERE ${text} ORDER BY opened DESC, id LIMIT ?`,
      ...values,
      limit,
    );
  }

  /** A few of those whose ids begin with some text. */
  startingWith(text: string): StoredIncident[] {
    return this.select('i.id >= ? AND i.id < ? LIMIT 20', text, `${text}~`);
  }

  /** By its id, or by as much of the start of it as is unique. */
  find(text: string): StoredIncident | undefined {
    const found = this.startingWith(text);
    return found.length === 1 ? found[0] : undefined;
  }

  /** The most severe first, and among those the most unusual. */
  worst(filter: IncidentFilter, limit: number): StoredIncident[] {
    return this.first("i.severity = 'high' DESC, i.severity = 'medium' DESC, i.score DESC, i.id", filter, limit);
  }

  totals(filter: IncidentFilter = {}): { kind: string; cause: Incident['cause']; all: number; open: number }[] {
    const { text, values } = where(filter);
    return this.sql.all(
      `SELECT kind, cause, count(*) AS "all", sum(status = 'open') AS open FROM incidents i WHERE ${text}
       GROUP BY kind, cause ORDER BY 3 DESC, kind`,
      ...values,
    );
  }

  /** How many that would be listed have been dismissed or muted. */
  hidden(filter: IncidentFilter): number {
    const { text, values } = where({ ...filter, all: true });
    return this.sql.value(
      `SELECT count(*) FROM incidents i WHERE ${text} AND i.status IN ('open', 'closed') AND (i.feedback IS 'dismissed' OR ${IS_MUTED})`,
      ...values,
    )!;
  }

  /**
   * When a station's counts cannot be trusted: its counter faults, muted ones too, unless a person dismissed them, and
   * then its excluded periods, of the kind `EXCLUDED`. Each lasts until `end + minutes`.
   */
  faults(station: number): Pick<Incident, 'kind' | 'start' | 'end' | 'minutes'>[] {
    const excluded = this.periods
      .excludedAt(station)
      .map(({ since, until }) => ({ kind: EXCLUDED, start: since, end: until, minutes: 0 }));
    const found = this.sql.all<(typeof excluded)[number]>(
      `SELECT kind, start, end, minutes FROM incidents WHERE station = ? AND cause = 'counter' AND kind <> 'missing'
       AND status <> 'withdrawn' AND feedback IS NOT 'dismissed' ORDER BY opened, kind`,
      station,
    );
    return [...found, ...excluded];
  }

  areaLinks(): Pick<StoredIncident, 'id' | 'station' | 'areaEvent'>[] {
    return this.sql.all(
      'SELECT i.id, s.id AS station, i.area_event AS areaEvent FROM incidents i CROSS JOIN stations s ON s.key = i.station',
    );
  }

  /** The open ones, other than silences, that end before a time. */
  openBefore(time: Minute): string[] {
    return this.sql.column(
      "SELECT id FROM incidents WHERE status = 'open' AND end < ? AND kind != 'missing' ORDER BY end, id",
      time,
    );
  }

  hasUnlinkedDays(): boolean {
    return this.sql.has('SELECT 1 FROM unlinked_days LIMIT 1');
  }

  /** The incidents that start on a day, in order. */
  linkCandidates(day: Minute): (LocatedIncident & { areaEvent: string | null })[] {
    return this.sql.all(
      `SELECT i.id, i.kind || coalesce(sign(i.observed - i.expected) * (i.kind = 'shift'), '') AS kind, i.start,
         i.end + i.minutes AS until, i.area_event AS areaEvent, s.site, s.lon, s.lat
       FROM incidents i CROSS JOIN stations s ON s.key = i.station
       WHERE i.start >= ? AND i.start < ? AND i.status IN ('open', 'closed') ORDER BY i.start, i.id`,
      day + DAY_BEGINS,
      day + DAY + DAY_BEGINS,
    );
  }

  /** The sites that have counts on either date of a day. */
  sitesCountingOn(day: Minute): Site[] {
    return this.sql.all(
      `SELECT site, lon, lat, min(id) FROM stations s WHERE first < :until AND last >= :from
       AND EXISTS (SELECT 1 FROM blocks b CROSS JOIN files f ON f.id = b.file
         WHERE b.station = s.key AND b.start >= :from AND b.start < :until AND f.rank IS NOT NULL)
       GROUP BY site`,
      { from: day, until: day + 2 * DAY },
    );
  }

  /** A station's, if it is of this version and no later than a day. */
  checkpointOf(station: number, version: number, latest: Minute): { day: Minute; state: unknown } | undefined {
    const select = 'SELECT day, state FROM checkpoints WHERE station = ? AND version = ? AND day <= ?';
    const row = this.sql.get<PackedCheckpoint>(select, station, version, latest);
    // Not imported, since the daily commands would then load it too.
    const { deserialize } = process.getBuiltinModule('node:v8');
    try {
      return row && { day: row.day, state: deserialize(row.state) };
    } catch {
      // A later Node wrote it.
      return undefined;
    }
  }
}

/** Without vowels or digits, an id is never a word, and never a number or a date to a spreadsheet. */
const LETTERS = 'bcdfghjkmnpqrstvwxz';
const ID_LENGTH = 12;

/** Not imported, since the daily commands would then load it too. */
const sha256 = (text: string) => process.getBuiltinModule('node:crypto').hash('sha256', text, 'buffer');

/** The same wherever and however often it is computed. */
const incidentId = (station: string, { kind, openedAt }: Pick<Incident, 'kind' | 'openedAt'>): string =>
  Array.from(
    sha256(`${station}\n${kind}\n${openedAt}`).subarray(0, ID_LENGTH),
    (byte) => LETTERS[byte % LETTERS.length],
  ).join('');

type StationRef = Pick<Station, 'key' | 'id'>;

const SELECT_SPANS = 'SELECT id, kind, opened, start, end, status FROM incidents WHERE station = ?';

type IncidentSpan = Pick<StoredIncident, 'id' | 'kind' | 'start' | 'end' | 'status'> & { opened: Minute };
type IncidentState = Pick<StoredIncident, 'status' | 'severity' | 'start'>;

function changeFrom(before: IncidentState | undefined, { status, severity }: IncidentState): Change | undefined {
  if (before?.status === 'open' && status !== 'open') return 'closed';
  if (status === 'history') return undefined;
  if (!before || !isListed(before.status) || (before.status === 'closed' && status === 'open')) return 'opened';
  return SEVERITIES.indexOf(severity) > SEVERITIES.indexOf(before.severity) ? 'worsened' : undefined;
}

export class IncidentRepository extends IncidentQueries {
  annotate(id: string, feedback: Feedback | null, notes: readonly Note[]): void {
    this.sql.run('UPDATE incidents SET feedback = ?, notes = ? WHERE id = ?', feedback, JSON.stringify(notes), id);
  }

  /** Adds an incident or brings it up to date. What people noted on it stays. */
  put(station: StationRef, incident: Incident, id = incidentId(station.id, incident)): Changed[] {
    const { start, end, isOpen, severity } = incident;
    const status = incident.isHistory ? 'history' : isOpen ? 'open' : 'closed';
    const before = this.sql.get<IncidentState>('SELECT status, severity, start FROM incidents WHERE id = ?', id);
    this.sql.run(
      `INSERT INTO incidents (id, station, kind, cause, opened, start, end, minutes, status, severity, score, summary, observed, expected)
       VALUES (:id, :key, :kind, :cause, :openedAt, :start, :end, :minutes, :status, :severity, :score, :summary, :observed, :expected)
       ON CONFLICT DO UPDATE SET (cause, start, end, minutes, status, severity, score, summary, observed, expected) =
         (:cause, :start, :end, :minutes, :status, :severity, :score, :summary, :observed, :expected),
         replaced_by = NULL, area_event = iif(:status = 'history', NULL, area_event)`,
      { ...incident, id, key: station.key, status },
    );
    if (isListed(status)) this.markDayUnlinked(start);
    if (before && isListed(before.status)) this.markDayUnlinked(before.start);
    const change = changeFrom(before, { status, severity, start });
    this.addToCount(station, Number(isListed(status)) - Number(isListed(before?.status)));
    return change ? [{ id, change, end }] : [];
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
    const select = `${SELECT_SPANS} AND opened < ? AND (status = 'open' OR status != 'withdrawn' AND end >= ?) ORDER BY opened, kind`;
    const gone = this.sql
      .all<IncidentSpan>(select, station.key, until, from)
      .filter((stored) => !byId.has(stored.id) && !isSilence(stored, silentFrom));
    const changes = [...byId].flatMap(([id, incident]) => this.put(station, incident, id));
    for (const { id, opened } of gone)
      this.withdraw(id, [...byId].find(([, { openedAt }]) => openedAt === opened)?.[0]);
    return [...this.afterWithdrawal(station, gone), ...changes];
  }

  withdrawSilence(station: StationRef, from: Minute): Changed[] {
    const gone = this.sql
      .all<IncidentSpan>(`${SELECT_SPANS} AND end >= ?`, station.key, from)
      .filter((stored) => isSilence(stored, from));
    for (const { id } of gone) this.withdraw(id, undefined);
    return this.afterWithdrawal(station, gone);
  }

  recount(key: number): void {
    this.sql.run(
      "UPDATE stations SET incidents = (SELECT count(*) FROM incidents WHERE station = key AND status IN ('open', 'closed')) WHERE key = ?",
      key,
    );
  }

  close(id: string): Changed {
    return this.sql.get("UPDATE incidents SET status = 'closed' WHERE id = ? RETURNING id, status AS change, end", id)!;
  }

  /** A drop that proves to be a dead counter hands what people noted on it to its successor. */
  private withdraw(id: string, successor: string | undefined): void {
    const update = "UPDATE incidents SET status = 'withdrawn', replaced_by = ?, area_event = NULL WHERE id = ?";
    this.sql.run(update, successor ?? null, id);
    if (successor !== undefined)
      this.sql.run(
        `UPDATE incidents SET (feedback, notes) = (SELECT feedback, notes FROM incidents WHERE id = ?)
         WHERE id = ? AND feedback IS NULL AND notes = '[]'`,
        id,
        successor,
      );
  }

  private afterWithdrawal(station: StationRef, gone: readonly IncidentSpan[]): Changed[] {
    const listed = gone.filter(({ status }) => isListed(status));
    this.addToCount(station, -listed.length);
    for (const { start } of listed) this.markDayUnlinked(start);
    return listed.map(({ id, end }) => ({ id, change: 'withdrawn', end }));
  }

  private addToCount({ key }: StationRef, added: number): void {
    if (added !== 0) this.sql.run('UPDATE stations SET incidents = incidents + ? WHERE key = ?', added, key);
  }

  /** An incident with this start has come, gone or changed, so its day must be linked again. */
  private markDayUnlinked(start: Minute): void {
    this.sql.run('INSERT OR IGNORE INTO unlinked_days VALUES (?)', dayStart(start - DAY_BEGINS));
  }

  markUnlinked(first: Minute, last: Minute): void {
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
      'DELETE FROM unlinked_days WHERE day IN (SELECT day FROM unlinked_days LIMIT ?) RETURNING day',
      max,
    );
  }

  link(incident: string, event: string | null): void {
    this.sql.run('UPDATE incidents SET area_event = ? WHERE id = ?', event, incident);
  }

  putCheckpoint(station: number, { day, version, state }: PackedCheckpoint): void {
    this.sql.run('REPLACE INTO checkpoints VALUES (?, ?, ?, ?)', station, day, version, state);
  }

  removeCheckpoint(station: number): void {
    this.sql.run('DELETE FROM checkpoints WHERE station = ?', station);
  }
}
