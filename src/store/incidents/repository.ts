import { type Change, type Incident, SEVERITIES } from '../../domain/incident.js';
import { DAY, dayStart, type Minute } from '../../domain/time.js';
import { DAY_BEGINS, IncidentQueries } from './queries.js';
import {
  type Changed,
  type Feedback,
  type IncidentSpan,
  isListed,
  isSilence,
  type Note,
  type PackedCheckpoint,
  type StoredIncident,
} from './types.js';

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

interface StationRef {
  readonly key: number;
  readonly id: string;
}

type IncidentState = Pick<StoredIncident, 'status' | 'severity'>;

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
    const { kind, cause, openedAt, start, end, minutes, isOpen, severity, score, summary, observed, expected } =
      incident;
    const status = incident.isHistory ? 'history' : isOpen ? 'open' : 'closed';
    const before = this.sql.get<IncidentState & { start: Minute }>(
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
    if (isListed(status)) this.markDayUnlinked(start);
    if (before && isListed(before.status)) this.markDayUnlinked(before.start);
    const change = changeFrom(before, { status, severity });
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
    const gone = this.sql
      .all<IncidentSpan>(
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
    return [...this.afterWithdrawal(station, gone), ...changes];
  }

  /** Withdraws the silence that is open from a time on. */
  withdrawSilence(station: StationRef, from: Minute): Changed[] {
    const gone = this.sql
      .all<IncidentSpan>(
        'SELECT id, kind, opened, start, end, status FROM incidents WHERE station = ? AND end >= ?',
        station.key,
        from,
      )
      .filter((stored) => isSilence(stored, from));
    for (const { id } of gone) this.withdraw(id, undefined);
    return this.afterWithdrawal(station, gone);
  }

  /** Sets a station's number of incidents to those that are listed. */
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

  /** Marks the area-wide events between two times as out of date. */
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
    this.sql.run('INSERT OR REPLACE INTO checkpoints VALUES (?, ?, ?, ?)', station, day, version, state);
  }

  removeCheckpoint(station: number): void {
    this.sql.run('DELETE FROM checkpoints WHERE station = ?', station);
  }
}
