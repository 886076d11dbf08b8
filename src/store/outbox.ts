import type { Minute } from '../domain/time.js';
import type { IncidentEvent } from './incident-events.js';
import type { Sql } from './sql.js';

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

interface Box {
  readonly route: string;
  /** The last incident event that has been put into a message or passed by. */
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

/** How far each route of alerts has got, and what it still owes. */
export class Outbox {
  constructor(private readonly sql: Sql) {}

  of(route: string): Box | undefined {
    const row = this.sql.get<Omit<Box, 'message'> & { message: string | null }>(
      `SELECT route, event, message, digested, error, retry_at AS notBefore, sent, sent_at AS sentAt
       FROM outbox WHERE route = ?`,
      route,
    );
    return row && { ...row, message: JSON.parse(row.message ?? 'null') };
  }

  /** For each route, since when its message has been waiting, and why. */
  states(): { route: string; since: number | null; error: string | null }[] {
    return this.sql.all("SELECT route, message ->> '$.at' AS since, error FROM outbox");
  }

  /** A route that is known keeps its place. */
  enrol(route: string, event: number, digested: Minute | null): void {
    this.sql.run(
      `INSERT INTO outbox (route, event, digested) VALUES (?, ?, ?)
       ON CONFLICT DO UPDATE SET digested = coalesce(digested, excluded.digested)`,
      route,
      event,
      digested,
    );
  }

  /** Moves a route on to an event, with the message that tells of those up to there. */
  hold(route: string, message: Message | null, event: number, digested: Minute | null): void {
    this.sql.run(
      'UPDATE outbox SET message = ?, event = ?, digested = coalesce(?, digested), error = NULL, retry_at = 0 WHERE route = ?',
      message && JSON.stringify(message),
      event,
      digested,
      route,
    );
  }

  remove(route: string): void {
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
