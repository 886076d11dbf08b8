import type { Period } from '../domain/incident.js';
import type { Sql } from './sql.js';

export type PeriodKind = 'mute' | 'exclude';

/** What an excluded period is called where it is listed among counter faults. */
export const EXCLUDED = 'excluded';

const EXCLUSIONS = "SELECT since, until FROM periods WHERE kind = 'exclude' AND (station IS NULL OR station = ?)";

export interface NewPeriod extends Period {
  readonly kind: PeriodKind;
  /** The station's key, or null for every station. */
  readonly key: number | null;
  readonly note: string;
  /** An exclusion of counts that are right but unusual, such as roadworks. Only the detectors' learning leaves it out. */
  readonly realTraffic?: boolean | undefined;
}

export interface StoredPeriod extends NewPeriod {
  readonly id: number;
  readonly station: string | null;
  readonly realTraffic: boolean;
}

/** The periods in which people have muted a station, and those that they have excluded from what is normal. */
export class PeriodQueries {
  constructor(protected readonly sql: Sql) {}

  list(): StoredPeriod[] {
    const rows = this.sql.all<Omit<StoredPeriod, 'realTraffic'> & { realTraffic: number }>(
      `SELECT p.id, p.kind, p.station AS key, s.id AS station, p.since, p.until, p.note, p.real_traffic AS realTraffic
       FROM periods p LEFT JOIN stations s ON s.key = p.station ORDER BY p.id`,
    );
    return rows.map((row) => ({ ...row, realTraffic: row.realTraffic === 1 }));
  }

  /** Those that are in no figure, forecast or baseline, the earliest first. */
  excludedAt(station: number | null): Period[] {
    return this.sql.all(`${EXCLUSIONS} AND NOT real_traffic ORDER BY since`, station);
  }

  /** Those from which the detectors learn nothing: the same, and those of real traffic. */
  atypicalAt(station: number | null): Period[] {
    return this.sql.all(EXCLUSIONS, station);
  }
}

export class PeriodRepository extends PeriodQueries {
  add({ kind, key, since, until, note, realTraffic = false }: NewPeriod): number {
    const insert = 'INSERT INTO periods (kind, station, since, until, note, real_traffic) VALUES (?, ?, ?, ?, ?, ?)';
    return this.sql.run(insert, kind, key, since, until, note, Number(realTraffic));
  }

  remove(id: number): void {
    this.sql.run('DELETE FROM periods WHERE id = ?', id);
  }
}
