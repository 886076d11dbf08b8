import type { LocatedIncident, Site } from '../../../detectors/incidents/area-events.js';
import { AREA_WIDE, type Incident, type Period } from '../../domain/incident.js';
import { DAY, MAX_TIME, MIN_TIME, type Minute } from '../../domain/time.js';
import { groupedBy } from '../../util/aggregate.js';
import type { ContextQueries } from '../context/repository.js';
import { EXCLUDED, type PeriodQueries } from '../periods.js';
import { IN_LIST, type Sql } from '../sql.js';
import { AREA_KEY, type IncidentFilter, type Mark, type StoredIncident } from './types.js';

export type IncidentRow = Omit<StoredIncident, 'notes' | 'isMuted' | 'stations' | 'related'> & {
  notes: string;
  isMuted: number;
  stations: string | null;
};

const isMutedAt = (station: string) => `EXISTS (SELECT 1 FROM periods p WHERE p.kind = 'mute'
  AND coalesce(p.station, ${station}) = ${station} AND i.end + i.minutes > p.since AND i.opened < p.until)`;

/** An area-wide event is muted only if all its stations are. */
const IS_MUTED = `iif(i.station = ${AREA_KEY},
  NOT EXISTS (SELECT 1 FROM area_stations a WHERE a.event = i.id AND NOT ${isMutedAt('a.station')}), ${isMutedAt('i.station')})`;

export const AREA_COLUMNS = `iif(i.station = ${AREA_KEY}, i.id, i.area_event) AS areaEvent,
  iif(i.station = ${AREA_KEY}, (SELECT json_group_array(m.id ORDER BY m.id) FROM area_stations a
    CROSS JOIN stations m ON m.key = a.station WHERE a.event = i.id), NULL) AS stations`;

const SELECT = `SELECT i.id, i.station AS key, coalesce(s.id, '${AREA_WIDE}') AS station, coalesce(s.name, '') AS name, i.kind,
  i.cause, i.opened AS openedAt, i.start, i.end, i.minutes, i.status, i.severity, i.score, i.summary, i.observed, i.expected,
  i.drop_reason AS dropReason, i.feedback, i.notes, ${IS_MUTED} AS isMuted, i.replaced_by AS replacedBy, ${AREA_COLUMNS}
  FROM incidents i LEFT JOIN stations s ON s.key = i.station`;

export const parseStations = (json: string | null): string[] | undefined =>
  json === null ? undefined : JSON.parse(json);

const fromRow = (row: IncidentRow) => ({
  ...row,
  notes: JSON.parse(row.notes),
  isMuted: row.isMuted === 1,
  stations: parseStations(row.stations),
});

function where(filter: IncidentFilter) {
  const { stations, kinds, severities, since = MIN_TIME, until = MAX_TIME, open, unseen, areaEvent, all } = filter;
  const terms: string[] = [];
  const values: (string | number)[] = [];
  const add = (term: string, ...given: (string | number | object)[]) => {
    terms.push(term);
    values.push(...given.map((value) => (typeof value === 'object' ? JSON.stringify(value) : value)));
  };
  if (stations)
    add(
      `(i.station ${IN_LIST} OR i.id IN (SELECT event FROM area_stations WHERE station ${IN_LIST}))`,
      stations,
      stations,
    );
  if (kinds) add(`i.kind ${IN_LIST}`, kinds);
  if (severities) add(`i.severity ${IN_LIST}`, severities);
  if (areaEvent) add('(i.id = ? OR i.area_event = ?)', areaEvent, areaEvent);
  else add('i.area_event IS NULL');
  add('i.end + i.minutes > ? AND +i.start < ?', since, until);
  if (open) add("i.status = 'open'");
  if (filter.closed) add("i.status = 'closed'");
  if (filter.cause) add('i.cause = ?', filter.cause);
  if (filter.feedback) add('i.feedback = ?', filter.feedback);
  if (unseen) add('i.feedback IS NULL');
  if (!all) add(`i.status IN ('open', 'closed') AND NOT ${IS_MUTED}`);
  if (!all && !filter.withDismissed) add("i.feedback IS NOT 'dismissed'");
  return { text: terms.join(' AND '), values };
}

/** Every incident, with its area-wide event. None is deleted, so that people's notes stay. */
export class IncidentQueries {
  constructor(
    protected readonly sql: Sql,
    private readonly periods: PeriodQueries,
    private readonly context: ContextQueries,
  ) {}

  private select(condition: string, ...values: (string | number)[]): StoredIncident[] {
    const rows = this.sql.all<IncidentRow>(`${SELECT} WHERE ${condition}`, ...values).map(fromRow);
    // An area-wide event has the weather of its first station, and none of the road events beside that one.
    const placed = rows.map((row) => (row.stations ? { ...row, key: this.keysOf(row)[0] ?? AREA_KEY } : row));
    return this.context
      .withRelated(placed)
      .map((row) => (row.stations ? { ...row, key: AREA_KEY, related: { ...row.related, events: [] } } : row));
  }

  /** The key of its station, or those of an area-wide event's stations in id order. */
  keysOf({ id, key }: Pick<StoredIncident, 'id' | 'key'>): number[] {
    if (key !== AREA_KEY) return [key];
    return this.sql.column(
      'SELECT key FROM area_stations CROSS JOIN stations s ON key = station WHERE event = ? ORDER BY s.id',
      id,
    );
  }

  /** Its period at each of its stations: that of the station's own incident, where an area-wide event stands for one. */
  periodsOf(incident: StoredIncident): (Period & { key: number })[] {
    const own = this.sql.all<Period & { key: number }>(
      'SELECT station AS key, start AS since, end + minutes AS until FROM incidents WHERE area_event = ?',
      incident.id,
    );
    const byKey = groupedBy(own, ({ key }) => key);
    const { start, end, minutes } = incident;
    return this.keysOf(incident).flatMap((key) => byKey.get(key) ?? { key, since: start, until: end + minutes });
  }

  /** All that was ever found at a station itself, also what an area-wide event stands for. */
  foundAt(station: number): StoredIncident[] {
    return this.select('i.station = ?', station);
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
    const rows = this.sql.all<Omit<Mark, 'keys'> & { key: number }>(
      `SELECT id, station AS key, severity, feedback FROM incidents i WHERE ${text} ORDER BY opened DESC, id LIMIT ?`,
      ...values,
      limit,
    );
    return rows.map((row) => ({ ...row, keys: this.keysOf(row) }));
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
   * When a station's counts cannot be trusted: its counter faults, muted ones too, unless a person dismissed them or
   * their area-wide event, and then its excluded periods, of the kind `EXCLUDED`. Each lasts until `end + minutes`.
   */
  faults(station: number): Pick<Incident, 'kind' | 'start' | 'end' | 'minutes'>[] {
    const excluded = this.periods
      .excludedAt(station)
      .map(({ since, until }) => ({ kind: EXCLUDED, start: since, end: until, minutes: 0 }));
    return [...this.counterFaults(station).filter(({ kind }) => kind !== 'misclassified'), ...excluded];
  }

  /** When its classes alone cannot be trusted, by the same rules. */
  classFaults(station: number): Pick<Incident, 'start' | 'end'>[] {
    return this.counterFaults(station).filter(({ kind }) => kind === 'misclassified');
  }

  private counterFaults(station: number): Pick<Incident, 'kind' | 'start' | 'end' | 'minutes'>[] {
    return this.sql.all(
      `SELECT kind, start, end, minutes FROM incidents i WHERE station = ? AND cause = 'counter' AND kind <> 'missing'
       AND status <> 'withdrawn' AND feedback IS NOT 'dismissed'
       AND NOT EXISTS (SELECT 1 FROM incidents WHERE id = i.area_event AND feedback = 'dismissed') ORDER BY opened, kind`,
      station,
    );
  }

  areaLinks(): Pick<StoredIncident, 'id' | 'station' | 'areaEvent'>[] {
    return this.sql.all(
      'SELECT i.id, s.id AS station, i.area_event AS areaEvent FROM incidents i CROSS JOIN stations s ON s.key = i.station',
    );
  }

  /** The stations' open ones, other than silences, that end before a time. */
  openBefore(time: Minute): string[] {
    return this.sql.column(
      `SELECT id FROM incidents WHERE status = 'open' AND end < ? AND kind != 'missing' AND station != ${AREA_KEY} ORDER BY end, id`,
      time,
    );
  }

  hasUnlinkedDays(): boolean {
    return this.sql.has('SELECT 1 FROM unlinked_days LIMIT 1');
  }

  /** The stations' incidents that start in a period, in order. */
  linkCandidates({ since, until }: Period): LocatedIncident[] {
    const rows = this.sql.all<Omit<LocatedIncident, 'isOpen' | 'isShared'> & { isOpen: number; shared: number }>(
      `SELECT i.id, i.station AS key, i.kind, i.cause, i.start, i.end, i.minutes, i.opened AS openedAt,
         i.status = 'open' AS isOpen, i.shared, i.severity, i.score, i.observed, i.expected, i.drop_reason AS dropReason, s.site, s.lon, s.lat
       FROM incidents i CROSS JOIN stations s ON s.key = i.station
       WHERE i.start >= ? AND i.start < ? AND i.status IN ('open', 'closed') ORDER BY i.start, i.id`,
      since,
      until,
    );
    return rows.map((row) => ({ ...row, isOpen: row.isOpen === 1, isShared: row.shared === 1 }));
  }

  /** Whether a live source has just changed an incident that starts in a period, or an alert has told that one is open. */
  isLiveIn({ since, until }: Period): boolean {
    return this.sql.has(
      `SELECT 1 FROM incidents i WHERE start >= ? AND start < ?
       AND (awaited OR EXISTS (SELECT 1 FROM pending_changes WHERE incident = i.id AND live))`,
      since,
      until,
    );
  }

  /** The sites that have counts on either date of a day. */
  sitesCountingOn(day: Minute): Site[] {
    const rows = this.sql.lists<[Site['site'], Site['lon'], Site['lat']]>(
      `SELECT site, lon, lat, min(id) FROM stations s WHERE first < :until AND last >= :from
       AND (last < :until OR EXISTS (SELECT 1 FROM blocks b CROSS JOIN files f ON f.id = b.file
         WHERE b.station = s.key AND b.start >= :from AND b.start < :until AND f.rank IS NOT NULL))
       GROUP BY site`,
      { from: day, until: day + 2 * DAY },
    );
    return rows.map(([site, lon, lat]) => ({ site, lon, lat }));
  }
}
