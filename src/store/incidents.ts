import type { Incident, Severity } from '../domain/incident.js';
import type { Related } from '../domain/related.js';
import { MAX_TIME, MIN_TIME, type Minute } from '../domain/time.js';
import { EXCLUDED, type Periods } from './periods.js';
import { withRelated } from './related.js';
import type { Sql } from './sql.js';

export type Status = 'open' | 'closed' | 'withdrawn' | 'history';
export type Feedback = 'acknowledged' | 'dismissed';

export interface Note {
  /** Milliseconds of real time. */
  readonly at: number;
  readonly text: string;
}

export interface StoredIncident extends Omit<Incident, 'isOpen' | 'isHistory'> {
  readonly id: string;
  readonly key: number;
  /** The station's id and name. */
  readonly station: string;
  readonly name: string;
  readonly status: Status;
  readonly feedback: Feedback | null;
  readonly notes: readonly Note[];
  /** It reaches into a period in which its station is muted. */
  readonly isMuted: boolean;
  readonly replacedBy: string | null;
  /** The area-wide event of which it is part, and how many stations that has. */
  readonly areaEvent: string | null;
  readonly areaStations: number;
  readonly related: Related;
}

export interface IncidentFilter {
  readonly stations?: readonly number[] | undefined;
  readonly kinds?: readonly string[] | undefined;
  readonly severities?: readonly Severity[] | undefined;
  /** Those that touch `[since, until)`. */
  readonly since?: Minute | undefined;
  readonly until?: Minute | undefined;
  readonly open?: boolean | undefined;
  /** Only those with no feedback. */
  readonly unseen?: boolean | undefined;
  readonly areaEvent?: string | undefined;
  /** Also the withdrawn, dismissed and muted, and those in history. */
  readonly all?: boolean | undefined;
}

export type Mark = Pick<StoredIncident, 'id' | 'key' | 'severity' | 'feedback'>;

type Row = Omit<StoredIncident, 'notes' | 'isMuted' | 'related'> & { notes: string; isMuted: number };

const IS_MUTED = `EXISTS (SELECT 1 FROM periods p WHERE p.kind = 'mute' AND coalesce(p.station, i.station) = i.station
  AND i.end + i.minutes > p.since AND i.opened < p.until)`;

const SELECT = `SELECT i.id, i.station AS key, s.id AS station, s.name, i.kind, i.cause, i.opened AS openedAt, i.start, i.end,
  i.minutes, i.status, i.severity, i.score, i.summary, i.observed, i.expected, i.feedback, i.notes, ${IS_MUTED} AS isMuted,
  i.replaced_by AS replacedBy, i.area_event AS areaEvent,
  (SELECT count(DISTINCT station) FROM incidents WHERE area_event = i.area_event) AS areaStations
  FROM incidents i CROSS JOIN stations s ON s.key = i.station`;

const fromRow = (row: Row) => ({ ...row, notes: JSON.parse(row.notes), isMuted: row.isMuted === 1 });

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

/** Every incident there has been. None is ever deleted, so that what people noted on it stays. */
export class Incidents {
  constructor(
    private readonly sql: Sql,
    private readonly periods: Periods,
  ) {}

  private select(condition: string, ...values: (string | number)[]): StoredIncident[] {
    return withRelated(this.sql, this.sql.all<Row>(`${SELECT} WHERE ${condition}`, ...values).map(fromRow));
  }

  private first(order: keyof typeof ORDERS, filter: IncidentFilter, limit: number): StoredIncident[] {
    const { text, values } = where(filter);
    return this.select(`${text} ORDER BY ${ORDERS[order]} LIMIT ?`, ...values, limit);
  }

  /** In the order in which they opened. With a limit, the latest. */
  list(filter: IncidentFilter = {}, limit = -1): StoredIncident[] {
    return this.first('latest', filter, limit).reverse();
  }

  /** The least that tells what needs attention, the latest first. It costs a fraction of the whole rows. */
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

  /** By its id, or by as much of the start of it as tells it from the rest. */
  find(text: string): StoredIncident | undefined {
    const found = this.startingWith(text);
    return found.length === 1 ? found[0] : undefined;
  }

  annotate(id: string, feedback: Feedback | null, notes: readonly Note[]): void {
    this.sql.run('UPDATE incidents SET feedback = ?, notes = ? WHERE id = ?', feedback, JSON.stringify(notes), id);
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
}
