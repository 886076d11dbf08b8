import { between, type DayCounts, overlay } from '../domain/day-counts.js';
import { dayStart, type Minute } from '../domain/time.js';
import type { CountSource, KnownCounts, ReadCounts } from './station-names.js';

export const NO_KNOWN_COUNTS: KnownCounts = { stationsAt: () => [], sourcesOf: () => [], daysOf: () => [] };

/** So many of a station's latest tables are looked at. An archive may hold thousands. */
const MAX_SOURCES = 24;

/** Stored counts, with those of tables that have been read and are not stored yet laid over them. */
export class UnstoredCounts implements KnownCounts {
  private readonly tables = new Map<string, { source: CountSource; counts: ReadCounts }[]>();
  private readonly sites = new Map<string, readonly string[]>();

  constructor(private readonly stored: KnownCounts) {}

  add(source: CountSource, site: string | undefined, counts: ReadCounts): void {
    if (site !== undefined && counts.stations.length > 0) this.sites.set(site, counts.stations.slice(0, 4));
    for (const id of counts.stations) {
      const tables = this.tables.get(id) ?? [];
      tables.push({ source, counts });
      this.tables.set(id, tables);
    }
  }

  stationsAt(site: string): string[] {
    return [...new Set([...(this.sites.get(site) ?? []), ...this.stored.stationsAt(site)])];
  }

  sourcesOf(station: string, site: string | undefined, time: Minute): CountSource[] {
    const own = this.tables.get(station)?.map(({ source }) => source) ?? [];
    const near = [...own.filter(({ first }) => first <= time).slice(-MAX_SOURCES), ...own.slice(-1)];
    return [...near.reverse(), ...this.stored.sourcesOf(station, site, time)];
  }

  daysOf(station: string, from: Minute, until: Minute): readonly DayCounts[] {
    const stored = this.stored.daysOf(station, from, until);
    const own = this.tables.get(station)?.filter(({ source }) => source.first < until && source.last >= from) ?? [];
    if (own.length === 0) return stored;
    return between(overlay([...stored, ...own.flatMap(({ counts }) => counts.daysOf(station))]), dayStart(from), until);
  }
}
