import { afterLastCount, type CutoffRule, latestYearIfNew } from '../domain/cutoff.js';
import { BLANK, type Correction, type DayCounts, emptyDay, gridKey, gridStart } from '../domain/day-counts.js';
import type { StationDetails, StationIdentity } from '../domain/station.js';
import { type Minute, parseMoment, yearStart } from '../domain/time.js';
import type { Series } from './message.js';

/** A day from its first count to its last. */
type PackedDay = readonly [start: Minute, minutes: number, firstCell: number, volumes: readonly number[]];

/** What some messages bring to one station under one rule. It is plain JSON. */
export interface Arrival {
  readonly station: StationIdentity;
  readonly details: StationDetails;
  readonly rule: CutoffRule;
  /** The cut-off that `latestYearIfNew` gives. It is not left to the counts, or it would depend on the batch. */
  readonly ifNew: Minute;
  /** In time order. */
  readonly days: readonly PackedDay[];
  /** Among its own counts. */
  readonly repeated: number;
  readonly corrections: readonly Correction[];
}

function packed({ start, minutes, volumes }: DayCounts): PackedDay {
  let [from, until] = [0, volumes.length];
  while (volumes[from] === BLANK) from++;
  while (volumes[until - 1] === BLANK) until--;
  const cells: number[] = [];
  for (let cell = from; cell < until; cell++) cells.push(volumes[cell]!);
  return [start, minutes, from, cells];
}

export const daysOf = ({ days }: Arrival): DayCounts[] =>
  days.map(([start, minutes, firstCell, volumes]) => {
    const day = emptyDay({ start, minutes });
    day.volumes.set(volumes, firstCell);
    return day;
  });

const ruleOf = ({ from, history }: Series): CutoffRule =>
  from ? parseMoment(from) : history ? afterLastCount : latestYearIfNew;

class Gathering {
  private readonly days = new Map<number, DayCounts>();
  private readonly corrections: Correction[] = [];
  private repeated = 0;
  private details: StationDetails = { name: '', area: '', place: undefined };

  constructor(readonly first: Series) {}

  add({ start, minutes, volumes, name, area, lon, lat }: Series): void {
    const { details } = this;
    const place =
      typeof lon === 'number' && typeof lat === 'number' && (lon !== 0 || lat !== 0) ? { lon, lat } : undefined;
    this.details = { name: name || details.name, area: area || details.area, place: place ?? details.place };
    let day: DayCounts | undefined;
    for (let at = 0, time = start; at < volumes.length; at++, time += minutes) {
      if (volumes[at] === null) continue;
      if (!day || time >= day.start + day.volumes.length * minutes) day = this.dayAt(time, minutes);
      const [cell, volume] = [(time - day.start) / minutes, Math.round(volumes[at]!)];
      const replaced = day.volumes[cell]!;
      if (replaced === volume) this.repeated++;
      else if (replaced !== BLANK) this.corrections.push({ start: time, minutes, replaced, volume, line: null });
      day.volumes[cell] = volume;
    }
  }

  get arrival(): Arrival {
    const { first, details, repeated, corrections } = this;
    return {
      station: { id: first.station, site: first.site || first.station, direction: first.direction ?? '' },
      rule: ruleOf(first),
      ifNew: first.fromIfNew ? parseMoment(first.fromIfNew) : yearStart(first.start),
      days: [...this.days].sort(([a], [b]) => a - b).map(([, day]) => packed(day)),
      details,
      repeated,
      corrections,
    };
  }

  private dayAt(time: Minute, minutes: number): DayCounts {
    const grid = { start: gridStart(time, minutes), minutes };
    const day = this.days.get(gridKey(grid)) ?? emptyDay(grid);
    this.days.set(gridKey(grid), day);
    return day;
  }
}

/** Puts series into days. Of two volumes for one count, the later wins. A station has a new arrival for each new rule. */
export function arrivalsOf(all: Iterable<Series>): Arrival[] {
  const gatherings: Gathering[] = [];
  const latest = new Map<string, Gathering>();
  for (const series of all) {
    let gathering = latest.get(series.station);
    if (!gathering || ruleOf(gathering.first) !== ruleOf(series)) {
      gathering = new Gathering(series);
      gatherings.push(gathering);
      latest.set(series.station, gathering);
    }
    gathering.add(series);
  }
  return gatherings.map(({ arrival }) => arrival);
}
