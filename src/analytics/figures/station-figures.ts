import { WEEKDAY_NAMES, yearOf } from '../../domain/calendar.js';
import { between, emptyDay } from '../../domain/day-counts.js';
import type { Period } from '../../domain/incident.js';
import { PADDING_MARGIN, withoutPadding } from '../../domain/padding.js';
import { oppositeOf } from '../../domain/station.js';
import { DAY, formatDate, HOUR, MAX_TIME, MIN_TIME, yearStart } from '../../domain/time.js';
import type { CountedStation, Station } from '../../store/stations.js';
import type { Store } from '../../store/store.js';
import { aadtOf } from './annual.js';
import { adtOf, hasAdt } from './average-day.js';
import { groupedBy } from './averages.js';
import type { Change } from './change.js';
import { averagedDays, type PeriodFigures, periodChange, periodFigures } from './period.js';
import { type Profile, profileOf } from './profile.js';
import type { Opposite } from './split.js';
import { type TrafficDay, trafficDays } from './traffic-day.js';
import { type CheckedDay, checkedDays, type Flaw, isSound, isUsable, zeroRuns } from './usable-days.js';

export interface DayFigures {
  readonly date: string;
  readonly weekday: string;
  readonly volume: number;
  /** How many were counted. */
  readonly hours: number;
  readonly usable: boolean;
  /** Whether its counts are in the averages, as those of a short count's partial days are. */
  readonly averaged: boolean;
  readonly flaw: Flaw | null;
  readonly reason: string | null;
}

/** Plain data, fit for JSON as it is. Scripts rely on these names: add to them, never change them. */
export interface StationFigures {
  /** Of the period asked for, or else of the latest year that has an ADT. */
  readonly figures: PeriodFigures;
  /** Of the same days. */
  readonly profile: Profile;
  readonly years: readonly PeriodFigures[];
  readonly days: readonly DayFigures[];
}

/** A station's days in `[from, until)`. Here alone is it decided which counts the figures leave out. */
function loadDays(store: Store, key: number, from = MIN_TIME, until = MAX_TIME) {
  const counts = withoutPadding(store.blocks.days(key, from, until));
  const faults = store.incidents.faults(key);
  const traffic = trafficDays(counts);
  const runs = zeroRuns(traffic);
  const checked = (days: readonly TrafficDay[]) => {
    const counted = days.filter(({ minutes }) => minutes > 0);
    return checkedDays(counted, faults, runs);
  };
  const within = ({ since, until }: Period) => {
    const days = checked(trafficDays(between(counts, since, until)));
    if (days.length > 0) return days;
    // A period that holds nothing but padding still has a report.
    const empty = traffic
      .filter(({ date }) => date + DAY > since && date < until)
      .map(({ parts }) => emptyDay(parts[0]!));
    return checkedDays(trafficDays(empty), faults, runs);
  };
  return { all: checked(traffic), zeroRuns: runs, within };
}

/** The other direction, around some dates. */
function oppositeOn(store: Store, other: Station | undefined, days: readonly CheckedDay[]): Opposite | undefined {
  if (!other) return undefined;
  const { all } = loadDays(store, other.key, days[0]!.date - PADDING_MARGIN, days.at(-1)!.date + PADDING_MARGIN);
  return { id: other.id, days: new Map(all.filter(isSound).map((day) => [day.date, day])) };
}

const dayFigures = ({ date, weekday, volume, minutes, flaw, reason }: CheckedDay, averaged: boolean): DayFigures => ({
  date: formatDate(date),
  weekday: WEEKDAY_NAMES[weekday]!,
  volume,
  hours: minutes / HOUR,
  usable: flaw === null,
  averaged,
  flaw,
  reason,
});

/** A station's checked days, from which its figures are worked out only as they are asked for. Ask within `store.read`. */
export interface StationTraffic {
  /** Of the period asked for, or else of the latest year that has an ADT. */
  figures(): PeriodFigures;
  /** That of `figures`, in a fraction of the time. */
  change(): Change | null;
  /** Of the same days. */
  profile(): Profile;
  years(): readonly PeriodFigures[];
  /** The AADT or else ADT of each year that has one. It takes a fraction of the time of `years`. */
  volumes(): { readonly year: string; readonly isAadt: boolean; readonly volume: number }[];
  days(): DayFigures[];
}

/** The station must have counts in the period. Counts before `from` are not read. */
export function stationTraffic(
  store: Store,
  station: CountedStation,
  period?: Period,
  from = MIN_TIME,
): StationTraffic {
  const { all: ever, zeroRuns, within } = loadDays(store, station.key, from);
  const days = period ? within(period) : ever;
  const otherId = oppositeOf(station.id);
  const other = () => (otherId === undefined ? undefined : store.stations.byId(otherId));
  const sound = ever.filter(isSound);
  const usableByMonth = groupedBy(ever.filter(isUsable), ({ month }) => month);

  const byYear = [...groupedBy(days, ({ month }) => yearOf(month))].map(([year, own]) => ({ name: String(year), own }));
  const chosen = period
    ? { name: `${formatDate(days[0]!.date)} to ${formatDate(days.at(-1)!.date)}`, own: days }
    : (byYear.findLast(({ own }) => hasAdt(own.filter(isSound))) ?? byYear.at(-1)!);
  const known = new Map<string, PeriodFigures>();
  const figuresOf = ({ name, own }: typeof chosen) => {
    if (!known.has(name))
      known.set(
        name,
        periodFigures(name, own, { sound, zeroRuns, usableByMonth, opposite: oppositeOn(store, other(), own) }),
      );
    return known.get(name)!;
  };
  return {
    figures: () => figuresOf(chosen),
    change: () => periodChange(chosen.own, sound),
    profile: () => profileOf(averagedDays(chosen.own)),
    years: () => byYear.map(figuresOf),
    volumes: () =>
      byYear.flatMap(({ name, own }) => {
        const aadt = aadtOf(own.filter(isUsable));
        const volume = aadt ?? adtOf(own.filter(isSound));
        return volume === null ? [] : { year: name, isAadt: aadt !== null, volume };
      }),
    days: () =>
      (period ? [chosen] : byYear).flatMap(({ own }) => {
        const averaged = averagedDays(own);
        const used = new Set(hasAdt(averaged) ? averaged : []);
        return own.map((day) => dayFigures(day, used.has(day)));
      }),
  };
}

/** The change that the station's own report shows. */
export function stationChange(store: Store, station: CountedStation, period?: Period): Change | null {
  if (period) return stationTraffic(store, station, period).change();
  const latestYear = yearStart(station.last);
  if (station.first >= latestYear) return null;
  // As a rule the last two years settle it, however many the station has.
  const yearBefore = yearStart(latestYear - DAY);
  if (station.first < yearBefore - 365 * DAY) {
    const recent = stationTraffic(store, station, undefined, yearBefore - PADDING_MARGIN).change();
    if (recent && recent.first >= formatDate(yearBefore)) return recent;
  }
  return stationTraffic(store, station).change();
}

export const allFigures = (traffic: StationTraffic): StationFigures => ({
  figures: traffic.figures(),
  profile: traffic.profile(),
  years: traffic.years(),
  days: traffic.days(),
});
