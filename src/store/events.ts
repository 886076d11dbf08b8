import { type Change, REFUSED, SEVERITIES } from '../domain/incident.js';
import type { AnomalyEvent } from '../domain/log-lines.js';
import { MIN_TIME, type Minute } from '../domain/time.js';
import type { Anomaly } from '../domain/verdict.js';
import { ANOMALY_CODEC } from './encoding/codecs.js';
import type { IncidentQueries } from './incidents/queries.js';
import {
  type Changed,
  type IncidentState,
  isFolded,
  isListed,
  type StoredIncident,
  stationsOf,
} from './incidents/types.js';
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
  /**
   * Set where an area-wide event has only reached more stations: those that it had before. It is news only to someone
   * who follows one of the new stations and none of those.
   */
  readonly spreadFrom?: readonly string[] | undefined;
}

/** Whether an event is news to someone who follows the stations with these ids, or else all. */
export function isNewsAt(
  { incident, spreadFrom }: Pick<IncidentEvent, 'incident' | 'spreadFrom'>,
  ids: ReadonlySet<string> | undefined,
): boolean {
  const includesAny = (some: readonly string[]) => !ids || some.some((id) => ids.has(id));
  return includesAny(stationsOf(incident)) && !(spreadFrom && includesAny(spreadFrom));
}

/** What is told of an incident that has gone from one state to another, if anything. */
function changeFrom(before: IncidentState | undefined, after: IncidentState): Change | undefined {
  const was = before && !isFolded(before) ? before.status : undefined;
  if (isFolded(after)) return was === 'open' ? 'withdrawn' : undefined;
  if (after.status === 'withdrawn') return isListed(was) ? 'withdrawn' : undefined;
  if (was === 'open' && after.status !== 'open') return 'closed';
  if (after.status === 'history') return undefined;
  if (!before || !isListed(was) || (was === 'closed' && after.status === 'open')) return 'opened';
  return SEVERITIES.indexOf(after.severity) > SEVERITIES.indexOf(before.severity) ? 'worsened' : undefined;
}

const hasSpread = (before: IncidentState | undefined, { status, stations }: IncidentState): boolean => {
  const known = new Set(before?.stations);
  return isListed(status) && stations?.some((station) => !known.has(station)) === true;
};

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
  readonly incidents = this.incidentEvents('spread_from IS NULL');
  /** The same, with those that only tell of an area-wide event's spread. */
  readonly alerts = this.incidentEvents('true');
  /** The same as `incidents`, for a reader that hears of refused files in another way. */
  readonly storedIncidents = this.incidentEvents(`spread_from IS NULL AND incident ->> 'kind' != '${REFUSED}'`);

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

  private incidentEvents(condition: string) {
    return {
      lastId: () =>
        this.sql.value<number>(`SELECT id FROM incident_events WHERE ${condition} ORDER BY id DESC LIMIT 1`) ?? 0,
      after: (previous: number, limit: number) => this.incidentsAfter(previous, limit, condition),
    };
  }

  private incidentsAfter(previous: number, limit: number, condition: string): IncidentEvent[] {
    const rows = this.sql.all<{ id: number; change: Change; live: number; incident: string; spread: string | null }>(
      `SELECT id, change, live, incident, spread_from AS spread FROM incident_events WHERE id > ? AND ${condition} ORDER BY id LIMIT ?`,
      previous,
      limit,
    );
    return rows.map(({ id, change, live, incident, spread }) => ({
      id,
      change,
      isLive: live === 1,
      incident: JSON.parse(incident),
      spreadFrom: spread === null ? undefined : JSON.parse(spread),
    }));
  }

  hasPendingIncidents(): boolean {
    return this.sql.has('SELECT 1 FROM pending_changes LIMIT 1');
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
   * Queues changes that have just been stored. Call it in their transaction. They become events at `releaseIncidents`,
   * once it is known which of them an area-wide event stands for.
   */
  publishIncidents(changes: readonly Changed[], isLive: boolean): void {
    for (const { id, before } of changes)
      this.sql.run(
        `INSERT INTO pending_changes (incident, before, live) VALUES (?, ?, ?)
         ON CONFLICT DO UPDATE SET live = live OR excluded.live`,
        id,
        JSON.stringify(before ?? null),
        Number(isLive),
      );
  }

  /** Makes events of the oldest `max` queued changes. Call it in a transaction. */
  releaseIncidents(max: number): void {
    const rows = this.sql.all<{ id: number; incident: string; before: string; live: number }>(
      'SELECT * FROM pending_changes ORDER BY id LIMIT ?',
      max,
    );
    for (const { incident, before, live } of rows)
      this.tell(this.incidentQueries.find(incident)!, JSON.parse(before) ?? undefined, live === 1);
    this.sql.run('DELETE FROM pending_changes WHERE id <= ?', rows.at(-1)?.id ?? 0);
  }

  /** Whoever was alerted to an open incident must be alerted to its end, so that is live whatever brought it about. */
  private tell(stored: StoredIncident, before: IncidentState | undefined, isLive: boolean): void {
    const change = changeFrom(before, stored);
    if (change !== 'opened' && change !== 'worsened' && hasSpread(before, stored))
      this.appendIncidents([{ change: 'opened', incident: stored, isLive, spreadFrom: before?.stations }]);
    if (!change) return;
    const incident = isFolded(stored)
      ? { ...stored, status: 'withdrawn' as const, replacedBy: stored.areaEvent }
      : stored;
    const isOpen = incident.status === 'open';
    const wasAwaited = !isOpen && this.setAwaited(incident.id, false);
    if (isOpen && isLive) this.setAwaited(incident.id, true);
    this.appendIncidents([{ change, incident, isLive: isLive || wasAwaited }]);
  }

  /** Tells of a refused file, unless that id has been told. One that raised no alert is told again by a live source. */
  publishRefusal(incident: StoredIncident, isLive: boolean): void {
    const insert = `INSERT INTO told_refusals VALUES (?, ?)
      ON CONFLICT DO UPDATE SET live = 1 WHERE excluded.live > live RETURNING 1`;
    if (this.sql.has(insert, incident.id, Number(isLive)))
      this.appendIncidents([{ change: 'opened', incident, isLive }]);
  }

  /** A muted incident has no events. */
  appendIncidents(events: readonly Omit<IncidentEvent, 'id'>[]): void {
    for (const { change, incident, isLive, spreadFrom } of events) {
      if (incident.isMuted) continue;
      const spread = spreadFrom ? JSON.stringify(spreadFrom) : null;
      this.sql.insert('incident_events', null, change, Number(isLive), JSON.stringify(incident), spread);
    }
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
