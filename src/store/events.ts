import type { AnomalyEvent } from '../domain/anomaly-text.js';
import { MIN_TIME } from '../domain/time.js';
import type { Anomaly } from '../domain/verdict.js';
import { ANOMALY_CODEC } from './anomaly-codec.js';
import type { Sql } from './sql.js';

const MAX_IN_A_ROW = 1000;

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

/** How far an output has got. */
interface Delivery {
  readonly event: number;
  readonly offset: number;
}

type EventsRow = Pick<StoredEvent, 'id' | 'kind' | 'station' | 'name' | 'sigma'> & { items: Buffer };

/** Everything that was ever told, in order, each with its own id. Logs and `tail -f` are fed from here, after the commit. */
export class Events {
  constructor(private readonly sql: Sql) {}

  append(all: readonly NewEvents[]): void {
    let id = this.lastId();
    for (const { kind, station, anomalies, sigma } of all)
      for (let from = 0; from < anomalies.length; from += MAX_IN_A_ROW) {
        const some = anomalies.slice(from, from + MAX_IN_A_ROW);
        id += some.length;
        this.sql.run(
          'INSERT INTO events VALUES (?, ?, ?, ?, ?)',
          id,
          kind,
          station,
          sigma,
          ANOMALY_CODEC.encode(some, MIN_TIME),
        );
      }
  }

  lastId(): number {
    return this.sql.value<number | null>('SELECT max(id) FROM events') ?? 0;
  }

  /** At most `limit` of the events that follow one. */
  after(previous: number, limit: number): StoredEvent[] {
    const rows = this.sql.all<EventsRow>(
      `SELECT e.id, e.kind, s.id AS station, s.name, e.sigma, e.items FROM events e CROSS JOIN stations s ON s.key = e.station
       WHERE e.id > ? AND e.id < ? ORDER BY e.id`,
      previous,
      previous + limit + MAX_IN_A_ROW,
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

  /** How many events of each kind follow one. */
  kindsAfter(previous: number): { raised: number; cleared: number } {
    return this.sql.get(
      `SELECT total(size) FILTER (WHERE kind = 'anomaly') AS raised, total(size) FILTER (WHERE kind = 'cleared') AS cleared
       FROM (SELECT kind, id - lag(id, 1, :previous) OVER (ORDER BY id) AS size FROM events WHERE id > :previous)`,
      { previous },
    )!;
  }

  delivery(output: string): Delivery {
    return this.sql.get('SELECT event, offset FROM deliveries WHERE output = ?', output) ?? { event: 0, offset: 0 };
  }

  recordDelivery(output: string, { event, offset }: Delivery): void {
    this.sql.run('INSERT OR REPLACE INTO deliveries VALUES (?, ?, ?)', output, event, offset);
  }
}
