import { gridKey } from '../domain/day-counts.js';
import { MAX_TIME, MIN_TIME, type Minute } from '../domain/time.js';
import { type Anomaly, type DayVerdicts, VERDICT_CODES } from '../domain/verdict.js';
import { ANOMALY_CODEC, endOfRun, VERDICT_CODEC } from './encoding/codecs.js';
import { type PageRow, Pages, pageOf } from './encoding/pages.js';
import type { Sql } from './sql.js';

/** What a rewrite adds to a station's totals. */
export interface TotalsChange {
  readonly volume: number;
  readonly byCode: readonly number[];
}

interface StationAnomaly extends Anomaly {
  readonly station: string;
  readonly name: string;
}

export interface AnomalyFilter {
  /** Station keys. All stations if absent. */
  readonly stations?: readonly number[] | undefined;
  readonly since?: Minute | undefined;
  readonly until?: Minute | undefined;
  /** Only the latest so many. */
  readonly limit?: number | undefined;
}

/** The verdict on every count, and the details of those that are anomalies. */
export class VerdictQueries {
  protected readonly verdictPages;
  protected readonly anomalyPages;

  constructor(protected readonly sql: Sql) {
    this.verdictPages = new Pages(sql, 'verdicts', VERDICT_CODEC);
    this.anomalyPages = new Pages(sql, 'anomalies', ANOMALY_CODEC);
  }

  /** The days that begin in `[from, until)`, in time order. */
  days(station: number, from: Minute, until: Minute): DayVerdicts[] {
    return this.verdictPages.between(station, from, until);
  }

  matches(station: number, days: readonly DayVerdicts[]): boolean {
    return this.verdictPages.matches(station, days);
  }

  anomaliesMatch(station: number, anomalies: readonly Anomaly[]): boolean {
    return this.anomalyPages.matches(station, anomalies);
  }

  /** In time order. */
  *latestAnomalies({ limit, ...filter }: AnomalyFilter): Generator<StationAnomaly> {
    if (limit === undefined) {
      for (const page of this.anomaliesByPage(filter, 'ASC')) yield* page;
      return;
    }
    // The latest n lie among the n stations whose own latest are latest, so the table needs no index on time.
    // That does not hold of the latest before some time.
    let found: StationAnomaly[] = [];
    for (const page of this.anomaliesByPage(filter, 'DESC', filter.until === undefined ? limit : -1)) {
      found = page.concat(found);
      if (found.length >= limit) break;
    }
    yield* found.slice(Math.max(0, found.length - limit));
  }

  /** The latest first. */
  *anomaliesBackwards(filter: Omit<AnomalyFilter, 'limit'>): Generator<StationAnomaly> {
    for (const page of this.anomaliesByPage(filter, 'DESC')) yield* page.reverse();
  }

  /** A station's, in time order. */
  anomaliesBetween(station: number, from: Minute, until: Minute): Anomaly[] {
    return this.anomalyPages.between(station, from, until);
  }

  /** Those that lie the most vehicles outside their band. By z, slots of two near-equal samples would crowd out all else. */
  worstAnomalies(station: number, sigma: number, limit: number, from = MIN_TIME, until = MAX_TIME): Anomaly[] {
    const all = this.anomalyPages.between(station, from, until);
    const excess = all.map(({ volume, mean, stddev }) => Math.abs(volume - mean) - sigma * stddev);
    // Typed numbers sort without a call for each pair.
    const min = Float64Array.from(excess).sort().at(-limit) ?? Number.NEGATIVE_INFINITY;
    return [...all.keys()]
      .filter((at) => excess[at]! >= min)
      .sort((a, b) => excess[b]! - excess[a]!)
      .slice(0, limit)
      .map((at) => all[at]!);
  }

  /** All the chosen stations' anomalies on one page after another, each page in time order. */
  private *anomaliesByPage(filter: AnomalyFilter, order: 'ASC' | 'DESC', max = -1) {
    const { stations, since = MIN_TIME, until = MAX_TIME } = filter;
    const rows = this.sql.each<PageRow & { station: string; name: string }>(
      `SELECT s.id AS station, s.name, a.page, a.items FROM (
         SELECT key, id, name FROM stations
         WHERE last_anomaly >= :since AND (:stations IS NULL OR key IN (SELECT value FROM json_each(:stations)))
         ORDER BY last_anomaly DESC, id DESC LIMIT :max
       ) s CROSS JOIN anomalies a ON a.station = s.key AND a.page >= :page AND a.page < :until ORDER BY a.page ${order}, s.id`,
      { stations: stations ? JSON.stringify(stations) : null, since, until, max, page: pageOf(since) },
    );
    let [current, found]: [Minute | undefined, StationAnomaly[]] = [undefined, []];
    const inOrder = () => found.sort((a, b) => a.start - b.start);
    for (const { station, name, page, items } of rows) {
      if (page !== current && found.length > 0) yield inOrder();
      if (page !== current) [current, found] = [page, []];
      for (const anomaly of ANOMALY_CODEC.decode(items, page))
        if (anomaly.start >= since && anomaly.start < until) found.push({ station, name, ...anomaly });
    }
    yield inOrder();
  }
}

export class VerdictRepository extends VerdictQueries {
  /** The station's totals must be cleared with it. */
  removeAll(station: number): void {
    this.verdictPages.removeAll(station);
  }

  /** Puts `days` in place of those that begin in `[from, until)`. */
  replace(station: number, from: Minute, until: Minute, days: readonly DayVerdicts[]): TotalsChange {
    const byCode: number[] = Array(VERDICT_CODES).fill(0);
    let volume = 0;
    const count = ({ verdicts, volume: dayVolume }: DayVerdicts, sign: number) => {
      volume += sign * dayVolume;
      for (let from = 0, until = 0; from < verdicts.length; from = until) {
        until = endOfRun(verdicts, from);
        byCode[verdicts[from]!]! += sign * (until - from);
      }
    };
    for (const day of this.verdictPages.replace(station, from, until, days)) count(day, -1);
    for (const day of days) count(day, 1);
    return { volume, byCode };
  }

  /** Puts `anomalies` in place of a station's in `[from, until)`, and says which are new and which are gone. */
  replaceAnomalies(station: number, from: Minute, until: Minute, anomalies: readonly Anomaly[]) {
    const replaced = this.anomalyPages.replace(station, from, until, anomalies);
    if (replaced.length === 0) return { raised: anomalies, cleared: [] };
    const before = new Map(replaced.map((anomaly) => [gridKey(anomaly), anomaly]));
    const raised = anomalies.filter((anomaly) => !before.delete(gridKey(anomaly)));
    return { raised, cleared: [...before.values()] };
  }

  /** Readable ones stay, so that only real changes are logged. */
  dropUnreadableAnomalies(station: number): void {
    try {
      this.anomalyPages.between(station, MIN_TIME, MAX_TIME);
    } catch (error) {
      if (!(error instanceof RangeError)) throw error;
      this.anomalyPages.removeAll(station);
    }
  }
}
