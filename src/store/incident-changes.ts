import { type Change, type Incident, SEVERITIES } from '../domain/incident.js';
import type { Minute } from '../domain/time.js';
import type { AreaLinks } from './area-links.js';
import type { Status, StoredIncident } from './incidents.js';
import type { Sql } from './sql.js';

/** Without vowels or digits, an id is never a word, and never a number or a date to a spreadsheet. */
const LETTERS = 'bcdfghjkmnpqrstvwxz';
const ID_LENGTH = 12;

/** Not imported, since the daily commands would then load it too. */
const sha256 = (text: string) => process.getBuiltinModule('node:crypto').hash('sha256', text, 'buffer');

/** The same wherever and however often it is worked out. */
const incidentId = (station: string, { kind, openedAt }: Pick<Incident, 'kind' | 'openedAt'>): string =>
  Array.from(
    sha256(`${station}\n${kind}\n${openedAt}`).subarray(0, ID_LENGTH),
    (byte) => LETTERS[byte % LETTERS.length],
  ).join('');

interface Owner {
  readonly key: number;
  readonly id: string;
}

/** What there is to tell of an incident. */
export interface Changed {
  readonly id: string;
  readonly change: Change;
  readonly end: Minute;
}

type Before = Pick<StoredIncident, 'status' | 'severity'>;

type Stored = Pick<StoredIncident, 'id' | 'kind' | 'start' | 'end' | 'status'> & { readonly opened: Minute };

/** Whether it is the silence after a station's last count, which ends at `from`. The survey finds those, and no detector. */
export const isSilence = (incident: Pick<Stored, 'kind' | 'start' | 'status'>, from: Minute | undefined): boolean =>
  incident.kind === 'missing' && incident.status === 'open' && incident.start === from;

export const isListed = (status: Status | undefined) => status === 'open' || status === 'closed';

function changeFrom(before: Before | undefined, { status, severity }: Before): Change | undefined {
  if (before?.status === 'open' && status !== 'open') return 'closed';
  if (status === 'history') return undefined;
  if (!before || !isListed(before.status) || (before.status === 'closed' && status === 'open')) return 'opened';
  return SEVERITIES.indexOf(severity) > SEVERITIES.indexOf(before.severity) ? 'worsened' : undefined;
}

/** Keeps the stored incidents to what the detectors find. Call each method inside a transaction. */
export class IncidentChanges {
  constructor(
    private readonly sql: Sql,
    private readonly areaLinks: AreaLinks,
  ) {}

  /** Adds an incident or brings it up to date. What people noted on it stays. */
  put(station: Owner, incident: Incident, id = incidentId(station.id, incident)): Changed[] {
    const { kind, cause, openedAt, start, end, minutes, isOpen, severity, score, summary, observed, expected } =
      incident;
    const status = incident.isHistory ? 'history' : isOpen ? 'open' : 'closed';
    const before = this.sql.get<Before & { start: Minute }>(
      'SELECT status, severity, start FROM incidents WHERE id = ?',
      id,
    );
    this.sql.run(
      `INSERT INTO incidents (id, station, kind, cause, opened, start, end, minutes, status, severity, score, summary, observed, expected)
       VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?) ON CONFLICT DO UPDATE SET
       (cause, start, end, minutes, status, severity, score, summary, observed, expected, replaced_by, area_event) =
       (excluded.cause, excluded.start, excluded.end, excluded.minutes, excluded.status, excluded.severity, excluded.score,
        excluded.summary, excluded.observed, excluded.expected, NULL, iif(excluded.status = 'history', NULL, area_event))`,
      id,
      station.key,
      kind,
      cause,
      openedAt,
      start,
      end,
      minutes,
      status,
      severity,
      score,
      summary,
      observed,
      expected,
    );
    if (isListed(status)) this.areaLinks.incidentChanged(start);
    if (before && isListed(before.status)) this.areaLinks.incidentChanged(before.start);
    const change = changeFrom(before, { status, severity });
    this.count(station, Number(isListed(status)) - Number(isListed(before?.status)));
    return change ? [{ id, change, end }] : [];
  }

  /**
   * `found` are all of a station's incidents that are open or end at or after `from`. Those stored there that it lacks
   * are withdrawn, unless they opened at or after `until`, which it does not reach, or are a silence from `silentFrom`.
   */
  replace(station: Owner, found: readonly Incident[], from: Minute, until: Minute, silentFrom?: Minute): Changed[] {
    const byId = new Map(found.map((incident) => [incidentId(station.id, incident), incident]));
    const gone = this.sql
      .all<Stored>(
        `SELECT id, kind, opened, start, end, status FROM incidents WHERE station = ? AND opened < ? AND (status = 'open' OR status != 'withdrawn' AND end >= ?)
         ORDER BY opened, kind`,
        station.key,
        until,
        from,
      )
      .filter((stored) => !byId.has(stored.id) && !isSilence(stored, silentFrom));
    const changes = [...byId].flatMap(([id, incident]) => this.put(station, incident, id));
    for (const { id, opened } of gone)
      this.withdraw(id, [...byId].find(([, { openedAt }]) => openedAt === opened)?.[0]);
    return [...this.withdrawn(station, gone), ...changes];
  }

  /** Withdraws the silence that is open from a time on. */
  withdrawSilence(station: Owner, from: Minute): Changed[] {
    const gone = this.sql
      .all<Stored>(
        'SELECT id, kind, opened, start, end, status FROM incidents WHERE station = ? AND end >= ?',
        station.key,
        from,
      )
      .filter((stored) => isSilence(stored, from));
    for (const { id } of gone) this.withdraw(id, undefined);
    return this.withdrawn(station, gone);
  }

  /** Sets a station's number of incidents to those that are listed. */
  recount(key: number): void {
    this.sql.run(
      "UPDATE stations SET incidents = (SELECT count(*) FROM incidents WHERE station = key AND status IN ('open', 'closed')) WHERE key = ?",
      key,
    );
  }

  /** Each incident's station and area-wide event. */
  links(): Pick<StoredIncident, 'id' | 'station' | 'areaEvent'>[] {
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

  close(id: string): Changed {
    return this.sql.get("UPDATE incidents SET status = 'closed' WHERE id = ? RETURNING id, status AS change, end", id)!;
  }

  /** A drop that proves to be a dead counter hands what people noted on it to its successor. */
  private withdraw(id: string, successor: string | undefined): void {
    this.sql.run(
      "UPDATE incidents SET status = 'withdrawn', replaced_by = ?, area_event = NULL WHERE id = ?",
      successor ?? null,
      id,
    );
    if (successor !== undefined)
      this.sql.run(
        `UPDATE incidents SET (feedback, notes) = (SELECT feedback, notes FROM incidents WHERE id = ?)
         WHERE id = ? AND feedback IS NULL AND notes = '[]'`,
        id,
        successor,
      );
  }

  /** What follows from some incidents having been withdrawn. */
  private withdrawn(station: Owner, gone: readonly Stored[]): Changed[] {
    const told = gone.filter(({ status }) => isListed(status));
    this.count(station, -told.length);
    for (const { start } of told) this.areaLinks.incidentChanged(start);
    return told.map(({ id, end }) => ({ id, change: 'withdrawn', end }));
  }

  private count({ key }: Owner, added: number): void {
    if (added !== 0) this.sql.run('UPDATE stations SET incidents = incidents + ? WHERE key = ?', added, key);
  }
}
