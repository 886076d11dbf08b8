import type { LocatedIncident, Site } from '../../../detectors/incidents/area-events.js';
import type { Incident } from '../../domain/incident.js';
import { DAY, HOUR, MAX_TIME, MIN_TIME, type Minute } from '../../domain/time.js';

import type { ContextQueries } from '../context/queries.js';
import { EXCLUDED, type PeriodQueries } from '../periods.js';
import type { Sql } from '../sql.js';
import type { IncidentFilter, Mark, PackedCheckpoint, StoredIncident } from './types.js';

type IncidentRow = Omit<StoredIncident, 'notes' | 'isMuted' | 'related'> & { notes: string; isMuted: number };

const IS_MUTED = `EXISTS (SELECT 1 FROM periods p WHERE p.kind = 'mute' AND coalesce(p.station, i.station) = i.station
  AND i.end + i.minutes > p.since AND i.opened < p.until)`;

export const SELECT = `SELECT i.id, i.station AS key, s.id AS station, s.name, i.kind, i.cause, i.opened AS openedAt, i.start, i.end,
  i.minutes, i.status, i.severity, i.score, i.summary, i.observed, i.expected, i.feedback, i.notes, ${IS_MUTED} AS isMuted,
  i.replaced_by AS replacedBy, i.area_event AS areaEvent,
  (SELECT count(DISTINCT station) FROM incidents WHERE area_event = i.area_event) AS areaStations
  FROM incidents i CROSS JOIN stations s ON s.key = i.station`;

const fromRow = (row: IncidentRow) => ({ ...row, notes: JSON.parse(row.notes), isMuted: row.isMuted === 1 });

function where({
  stations,
  kinds,
  severities,
  since = MIN_TIME,
  until = MAX_TIME,
  open,
  unseen,
  areaEvent,
  all,
}: IncidentFilter) {
  const lists = Object.entries({
    station: stations,
    kind: kinds,
    severity: severities,
    area_event: areaEvent && [areaEvent],
  }).filter(([, list]) => list);
  const terms = [
    ...lists.map(([column]) => `i.${column} IN (SELECT value FROM json_each(?))`),
    'i.end + i.minutes > ? AND +i.start < ?',
    ...(open ? ["i.status = 'open'"] : []),
    ...(unseen ? ['i.feedback IS NULL'] : []),
    ...(all ? [] : [`i.status IN ('open', 'closed') AND i.feedback IS NOT 'dismissed' AND NOT ${IS_MUTED}`]),
  ];
  return { text: terms.join(' AND '), values: [...lists.map(([, list]) => JSON.stringify(list)), since, until] };
}

const ORDERS = {
  latest: 'i.opened DESC, s.id DESC, i.kind DESC',
  worst: "i.severity = 'high' DESC, i.severity = 'medium' DESC, i.score DESC, i.id",
};

/** Incidents are linked a day at a time, from an hour at which few events begin. */
export const DAY_BEGINS = 3 * HOUR;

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

  private first(order: keyof typeof ORDERS, filter: IncidentFilter, limit: number): StoredIncident[] {
    const { text, values } = where(filter);
    return this.select(`${text} ORDER BY ${ORDERS[order]} LIMIT ?`, ...values, limit);
  }

  /** In the order in which they opened. With a limit, the latest. */
  list(filter: IncidentFilter = {}, limit = -1): StoredIncident[] {
    return this.first('latest', filter, limit).reverse();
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
    return this.first('worst', filter, limit);
  }

  /** How many there are of each kind, and how many of those are open. */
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
    return this.sql.value<number>(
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

  /** Each incident's station and area-wide event. */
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
    return this.sql.get('SELECT 1 FROM unlinked_days LIMIT 1') !== undefined;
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
    const row = this.sql.get<PackedCheckpoint>(
      'SELECT day, state FROM checkpoints WHERE station = ? AND version = ? AND day <= ?',
      station,
      version,
      latest,
    );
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
