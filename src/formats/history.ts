// All that reading a file may ask about the counts that came before it.
import { between, type DayCounts, overlay } from '../domain/day-counts.js';
import { dayStart, type Minute } from '../domain/time.js';
import type { Dialect, Reading } from './dialect.js';

export interface StoredIntervals {
  /** The interval length of a station's latest stored count. */
  storedInterval(station: string): number | undefined;
}

export interface StoredVolumes {
  days(station: string, from: Minute, until: Minute): readonly DayCounts[];
  /** Present if its latest counts came from a running total. `isTotal` has it looked for even if it has no counts yet. */
  reading(station: string, isTotal: boolean): Reading | undefined;
}

export interface History {
  /** The start of its latest count, where that is known without reading its days. */
  lastCount(station: string): Minute | undefined;
  /** About so many of its days with counts, up to a time if it has any. */
  daysNear(station: string, time: Minute, days: number): readonly DayCounts[];
  /** How its files were read, the latest first. */
  dialects(station: string): Iterable<Dialect>;
  /** Looks at one more of the files that came with this one, and adds it to `dialects`. False if none is left. */
  readAhead(): Promise<boolean>;
}

/** A table that has given a station counts. */
export interface CountSource {
  readonly path: string;
  /** Its place in an archive or workbook. */
  readonly part: string;
  /** The site that stands above its header. */
  readonly title?: string | null | undefined;
  readonly first: Minute;
  readonly last: Minute;
}

/** The counts ingested before the table being read, by where they came from. */
export interface KnownCounts {
  stationsAt(site: string): string[];
  /** A few of a station's sources: those that lie nearest to a time. */
  sourcesOf(station: string, site: string | undefined, time: Minute): CountSource[];
  daysOf(station: string, from: Minute, until: Minute): readonly DayCounts[];
}

export interface NewCounts {
  readonly stations: readonly string[];
  readonly first: Minute;
  readonly last: Minute;
  daysOf(station: string): readonly DayCounts[];
}

export const NO_KNOWN_COUNTS: KnownCounts = { stationsAt: () => [], sourcesOf: () => [], daysOf: () => [] };

/** So many of a station's latest tables are looked at. An archive may hold thousands. */
const MAX_SOURCES = 24;

/** Stored counts, with those of tables that have been read and are not stored yet laid over them. */
export class UnstoredCounts implements KnownCounts {
  private readonly tables = new Map<string, { source: CountSource; counts: NewCounts }[]>();
  private readonly sites = new Map<string, readonly string[]>();

  constructor(private readonly stored: KnownCounts) {}

  add(source: CountSource, site: string | undefined, counts: NewCounts): void {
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
    const unstored = this.tables.get(station)?.map(({ source }) => source) ?? [];
    const near = [...unstored.filter(({ first }) => first <= time).slice(-MAX_SOURCES), ...unstored.slice(-1)];
    return [...near.reverse(), ...this.stored.sourcesOf(station, site, time)];
  }

  daysOf(station: string, from: Minute, until: Minute): readonly DayCounts[] {
    const stored = this.stored.daysOf(station, from, until);
    const unstored =
      this.tables.get(station)?.filter(({ source }) => source.first < until && source.last >= from) ?? [];
    if (unstored.length === 0) return stored;
    const days = overlay([...stored, ...unstored.flatMap(({ counts }) => counts.daysOf(station))]);
    return between(days, dayStart(from), until);
  }
}
