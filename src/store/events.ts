import type { Change } from '../domain/incident.js';
import type { AnomalyEvent } from '../domain/log-lines.js';
import { MIN_TIME, type Minute } from '../domain/time.js';
import type { Anomaly } from '../domain/verdict.js';
import { ANOMALY_CODEC } from './encoding/codecs.js';
import type { IncidentQueries } from './incidents/repository.js';
import type { Changed, StoredIncident } from './incidents/types.js';
import type { Sql } from './sql.js';

const MAX_EVENTS_PER_ROW = 1000;

/** Some events of one kind at one station, in time order. */
export interface NewEvents {
  readonly kind: AnomalyEvent['kind'];
  readonly station: number;
  readonly anomalies: readonly Anomaly[];
  readonly sigma: number;
}

interface StoredEvent extends AnomalyEvent {
  readonly id: number;
}

/** How far a sink has got. */
interface Delivery {
  readonly event: number;
  readonly offset: number;
}

type EventsRow = Pick<StoredEvent, 'id' | 'kind' | 'station' | 'name' | 'sigma'> & { items: Buffer };

export interface IncidentEvent {
  readonly id: number;
  readonly change: Change;
  /** As it was at that moment. One that was over when it was found is `opened` with the status `closed`. */
  readonly incident: StoredIncident;
  /** It follows from counts that a watcher or an upload brought, or from a watcher's clock. A replay is not live. */
  readonly isLive: boolean;
}

/** One alert. It is the same at every try. */
export interface Message {
  readonly id: string;
  readonly type: 'incidents' | 'digest' | 'test';
  /** When it was made, in milliseconds of real time. */
  readonly at: number;
  readonly events: readonly IncidentEvent[];
  /** How many of the route's incidents were open then. */
  readonly open: number;
}

/** How far a route of alerts has got, and what it has yet to send. */
interface Outbox {
  readonly route: string;
  /** The last incident event that has been put into a message or skipped. */
  readonly event: number;
  /** The one that has yet to arrive. */
  readonly message: Message | null;
  /** The day of the latest digest. */
  readonly digested: Minute | null;
  readonly error: string | null;
  readonly notBefore: number;
  readonly sent: number;
  readonly sentAt: number | null;
}

/** The anomaly and incident events in order, and how far each sink has got. Sinks read them after the commit. */
export class EventQueries {
  /** In both logs, ids only rise. */
  readonly anomalies = {
    lastId: () => this.sql.lastId('events'),
    after: (previous: number, limit: number) => this.anomaliesAfter(previous, limit),
  };
  readonly incidents = {
    lastId: () => this.sql.lastId('incident_events'),
    after: (previous: number, limit: number) => this.incidentsAfter(previous, limit),
  };

  constructor(
    protected readonly sql: Sql,
    protected readonly incidentQueries: IncidentQueries,
  ) {}

  private anomaliesAfter(previous: number, limit: number): StoredEvent[] {
    const rows = this.sql.all<EventsRow>(
      `SELECT e.id, e.kind, s.id AS station, s.name, e.sigma, e.items FROM events e CROSS JOIN stations s ON s.key = e.station
       WHERE e.id > ? AND e.id < ? ORDER BY e.id`,
      previous,
      previous + limit + MAX_EVENTS_PER_ROW,
    );
    const events: StoredEvent[] = [];
    for (const { id: last, kind, station, name, sigma, items } of rows) {
      const anomalies = ANOMALY_CODEC.decode(items, MIN_TIME);
      let id = last - anomalies.length;
      for (const { start, minutes, volume, samples, mean, stddev } of anomalies)
        if (++id > previous && id <= previous + limit)
          events.push({ id, kind, station, name, start, minutes, volume, samples, mean, stddev, sigma });
    }
    return events;
  }

  countAnomaliesAfter(previous: number): { raised: number; cleared: number } {
    return this.sql.get(
      `SELECT total(size) FILTER (WHERE kind = 'anomaly') AS raised, total(size) FILTER (WHERE kind = 'cleared') AS cleared
       FROM (SELECT kind, id - lag(id, 1, :previous) OVER (ORDER BY id) AS size FROM events WHERE id > :previous)`,
      { previous },
    )!;
  }

  delivery(output: string): Delivery {
    return this.sql.get('SELECT event, offset FROM deliveries WHERE output = ?', output) ?? { event: 0, offset: 0 };
  }

  private incidentsAfter(previous: number, limit: number): IncidentEvent[] {
    const select = 'SELECT * FROM incident_events WHERE id > ? ORDER BY id LIMIT ?';
    return this.sql
      .all<{ id: number; change: Change; live: number; incident: string }>(select, previous, limit)
      .map(({ id, change, live, incident }) => ({ id, change, isLive: live === 1, incident: JSON.parse(incident) }));
  }

  outboxOf(route: string): Outbox | undefined {
    const row = this.sql.get<Omit<Outbox, 'message'> & { message: string | null }>(
      `SELECT route, event, message, digested, error, retry_at AS notBefore, sent, sent_at AS sentAt
       FROM outbox WHERE route = ?`,
      route,
    );
    return row && { ...row, message: JSON.parse(row.message ?? 'null') };
  }

  /** For each route, since when its message has been waiting, and why. */
  outboxStates(): { route: string; since: number | null; error: string | null }[] {
    return this.sql.all("SELECT route, message ->> '$.at' AS since, error FROM outbox");
  }
}

export class EventRepository extends EventQueries {
  appendAnomalies(all: readonly NewEvents[]): void {
    let id = this.anomalies.lastId();
    for (const { kind, station, anomalies, sigma } of all)
      for (let from = 0; from < anomalies.length; from += MAX_EVENTS_PER_ROW) {
        const some = anomalies.slice(from, from + MAX_EVENTS_PER_ROW);
        id += some.length;
        this.sql.insert('events', id, kind, station, sigma, ANOMALY_CODEC.encode(some, MIN_TIME));
      }
  }

  recordDelivery(output: string, { event, offset }: Delivery): void {
    this.sql.run('REPLACE INTO deliveries VALUES (?, ?, ?)', output, event, offset);
  }

  /**
   * Publishes changes that have just been stored. Call it in their transaction. Whoever was alerted to an open incident
   * must be alerted to its end, so that is live whatever brought it about.
   */
  publishIncidents(changes: readonly Changed[], isLive: boolean): void {
    for (const { id, change } of changes) {
      const incident = this.incidentQueries.find(id)!;
      const isOpen = incident.status === 'open';
      const wasAwaited = !isOpen && this.setAwaited(id, false);
      if (isOpen && isLive) this.setAwaited(id, true);
      this.appendIncidents([{ change, incident, isLive: isLive || wasAwaited }]);
    }
  }

  /** A muted incident has no events. */
  appendIncidents(events: readonly Omit<IncidentEvent, 'id'>[]): void {
    for (const { change, incident, isLive } of events)
      if (!incident.isMuted) this.sql.insert('incident_events', null, change, Number(isLive), JSON.stringify(incident));
  }

  /** Returns whether that changed it. */
  private setAwaited(id: string, isAwaited: boolean): boolean {
    const update = 'UPDATE incidents SET awaited = NOT awaited WHERE id = ? AND awaited != ? RETURNING 1';
    return this.sql.has(update, id, Number(isAwaited));
  }

  /** A route that is known keeps its place. */
  addRoute(route: string, event: number, digested: Minute | null): void {
    this.sql.run(
      `INSERT INTO outbox (route, event, digested) VALUES (?, ?, ?)
       ON CONFLICT DO UPDATE SET digested = coalesce(digested, excluded.digested)`,
      route,
      event,
      digested,
    );
  }

  /** Moves a route on to an event, with the message that covers those up to there. */
  advanceRoute(route: string, message: Message | null, event: number, digested: Minute | null): void {
    this.sql.run(
      'UPDATE outbox SET message = ?, event = ?, digested = coalesce(?, digested), error = NULL, retry_at = 0 WHERE route = ?',
      message && JSON.stringify(message),
      event,
      digested,
      route,
    );
  }

  removeRoute(route: string): void {
    this.sql.run('DELETE FROM outbox WHERE route = ?', route);
  }

  recordFailure(route: string, error: string, notBefore: number): void {
    this.sql.run('UPDATE outbox SET error = ?, retry_at = ? WHERE route = ?', error, notBefore, route);
  }

  recordSent(route: string): void {
    this.sql.run(
      'UPDATE outbox SET message = NULL, error = NULL, retry_at = 0, sent = sent + 1, sent_at = ? WHERE route = ?',
      Date.now(),
      route,
    );
  }
}
