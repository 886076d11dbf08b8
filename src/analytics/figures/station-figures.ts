import { between, type DayCounts, emptyDay } from '../../domain/day-counts.js';
import type { Period } from '../../domain/incident.js';
import { PADDING_MARGIN, withoutPadding } from '../../domain/padding.js';
import { DAY, formatDate, HOUR, WEEKDAY_NAMES, yearOf } from '../../domain/time.js';
import { groupedBy } from '../../util/aggregate.js';
import type { Fault } from '../periods.js';
import { adtOf, hasAdt, profileOf } from './averages.js';
import { aadtOf, averagedDays, type Opposite, type PeriodFigures, periodChange, periodFigures } from './period.js';
import {
  type CheckedDay,
  checkedDays,
  isUsable,
  isValid,
  type TrafficDay,
  trafficDays,
  zeroRuns,
} from './traffic-days.js';

export type DayFigures = ReturnType<typeof dayFigures>;

/** Plain data, fit for JSON as it is. Scripts rely on these names: add to them, never change them. */
export type StationFigures = ReturnType<typeof allFigures>;

interface StationCounts {
  readonly id: string;
  readonly days: readonly DayCounts[];
  readonly faults: readonly Fault[];
}

/** The only place that decides which counts the figures leave out. */
function checkCounts({ days: stored, faults }: StationCounts) {
  const counts = withoutPadding(stored);
  const traffic = trafficDays(counts);
  const runs = zeroRuns(traffic);
  const checked = (days: readonly TrafficDay[]) => {
    const counted = days.filter(({ minutes }) => minutes > 0);
    return checkedDays(counted, faults, runs);
  };
  const daysIn = ({ since, until }: Period) => {
    const days = checked(trafficDays(between(counts, since, until)));
    if (days.length > 0) return days;
    // A period that holds nothing but padding still has a report.
    const empty = traffic
      .filter(({ date }) => date + DAY > since && date < until)
      .map(({ parts }) => emptyDay(parts[0]!));
    return checkedDays(trafficDays(empty), faults, runs);
  };
  return { allDays: checked(traffic), zeroRuns: runs, daysIn };
}

/** Gives the counts of the road's other direction in a period, if there is such a station. */
type OppositeCounts = (period: Period) => StationCounts | undefined;

function oppositeOn(days: readonly CheckedDay[], countsIn: OppositeCounts): Opposite | undefined {
  const other = countsIn({ since: days[0]!.date - PADDING_MARGIN, until: days.at(-1)!.date + PADDING_MARGIN });
  if (!other) return undefined;
  const valid = checkCounts(other).allDays.filter(isValid);
  return { id: other.id, days: new Map(valid.map((day) => [day.date, day])) };
}

const dayFigures = ({ date, weekday, volume, minutes, status, reason }: CheckedDay, averaged: boolean) => ({
  date: formatDate(date),
  weekday: WEEKDAY_NAMES[weekday]!,
  volume,
  hours: minutes / HOUR,
  usable: status === 'usable',
  /** Whether its counts are in the averages, as those of a short count's partial days are. */
  averaged,
  flaw: status === 'usable' ? null : status,
  reason,
});

/** A station's figures. Each is computed only when it is asked for. */
export type StationTraffic = ReturnType<typeof stationTraffic>;

/** The station must have counts in the period. */
export function stationTraffic(counts: StationCounts, opposite: OppositeCounts, period?: Period) {
  const { allDays, zeroRuns, daysIn } = checkCounts(counts);
  const days = period ? daysIn(period) : allDays;

  const valid = allDays.filter(isValid);
  const context = { valid, zeroRuns, usableByMonth: groupedBy(allDays.filter(isUsable), ({ month }) => month) };

  const byYear = [...groupedBy(days, ({ month }) => String(yearOf(month)))].map(([name, group]) => ({ name, group }));
  const chosen = period
    ? { name: `${formatDate(days[0]!.date)} to ${formatDate(days.at(-1)!.date)}`, group: days }
    : (byYear.findLast(({ group }) => hasAdt(group.filter(isValid))) ?? byYear.at(-1)!);
  const cache = new Map<string, PeriodFigures>();
  const figuresOf = ({ name, group }: typeof chosen) => {
    const figures =
      cache.get(name) ?? periodFigures(name, group, { ...context, opposite: oppositeOn(group, opposite) });
    cache.set(name, figures);
    return figures;
  };
  return {
    /** Of the period asked for, or else of the latest year that has an ADT. */
    figures: () => figuresOf(chosen),

    /** That of `figures`, in a fraction of the time. */
    change: () => periodChange(chosen.group, valid),
    profile: () => profileOf(averagedDays(chosen.group)),
    years: () => byYear.map(figuresOf),

    /** The AADT or else ADT of each year that has one. It takes a fraction of the time of `years`. */
    volumes: () =>
      byYear.flatMap(({ name, group }) => {
        const aadt = aadtOf(group.filter(isUsable));
        const volume = aadt ?? adtOf(group.filter(isValid));
        return volume === null ? [] : { year: name, isAadt: aadt !== null, volume };
      }),
    days: () =>
      (period ? [chosen] : byYear).flatMap(({ group }) => {
        const averaged = averagedDays(group);
        const used = new Set(hasAdt(averaged) ? averaged : []);
        return group.map((day) => dayFigures(day, used.has(day)));
      }),
  };
}

export const allFigures = (traffic: StationTraffic) => ({
  figures: traffic.figures(),
  profile: traffic.profile(),
  years: traffic.years(),
  days: traffic.days(),
});
