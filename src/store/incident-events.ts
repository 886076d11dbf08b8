import type { Change } from '../domain/incident.js';
import type { Changed } from './incident-changes.js';
import type { Incidents, StoredIncident } from './incidents.js';
import type { Sql } from './sql.js';

interface NewIncidentEvent {
  readonly change: Change;
  /** As it was at that moment. One that was over when it was found is `opened` with the status `closed`. */
  readonly incident: StoredIncident;
  /** It follows from counts that a watcher or an upload brought, or from a watcher's clock. A replay is not live. */
  readonly isLive: boolean;
}

export interface IncidentEvent extends NewIncidentEvent {
  readonly id: number;
}

/** All that was ever told of incidents, in order. The log, `tail -f` and alerts are fed from here, after the commit. */
export class IncidentEvents {
  constructor(
    private readonly sql: Sql,
    private readonly incidents: Incidents,
  ) {}

  /**
   * Tells of changes that have just been stored. Call it in their transaction. Whoever was alerted to an open incident
   * must hear of its end, so that is live whatever brought it about.
   */
  publish(changes: readonly Changed[], isLive: boolean): void {
    for (const { id, change } of changes) {
      const incident = this.incidents.find(id)!;
      const isOpen = incident.status === 'open';
      const wasAwaited = !isOpen && this.setAwaited(id, false);
      if (isOpen && isLive) this.setAwaited(id, true);
      this.append([{ change, incident, isLive: isLive || wasAwaited }]);
    }
  }

  /** Nothing is told of a muted incident. */
  append(events: readonly NewIncidentEvent[]): void {
    for (const { change, incident, isLive } of events)
      if (!incident.isMuted)
        this.sql.run(
          'INSERT INTO incident_events VALUES (NULL, ?, ?, ?)',
          change,
          Number(isLive),
          JSON.stringify(incident),
        );
  }

  /** Returns whether that changed it. */
  private setAwaited(id: string, isAwaited: boolean): boolean {
    const text = 'UPDATE incidents SET awaited = NOT awaited WHERE id = ? AND awaited != ? RETURNING 1';
    return this.sql.value(text, id, Number(isAwaited)) !== undefined;
  }

  lastId(): number {
    return this.sql.value<number | null>('SELECT max(id) FROM incident_events') ?? 0;
  }

  /** At most `limit` of the events that follow one. */
  after(previous: number, limit: number): IncidentEvent[] {
    return this.sql
      .all<{ id: number; change: Change; live: number; incident: string }>(
        'SELECT id, change, live, incident FROM incident_events WHERE id > ? ORDER BY id LIMIT ?',
        previous,
        limit,
      )
      .map(({ id, change, live, incident }) => ({ id, change, isLive: live === 1, incident: JSON.parse(incident) }));
  }
}
