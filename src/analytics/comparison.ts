import type { Period } from '../domain/incident.js';
import { DAY, dayStart, HOUR, isWeekend, type Minute } from '../domain/time.js';
import { maxOf, mean, sum, sumBy } from '../util/aggregate.js';
import { type Count, MAX_DISTANCE, MIN_DISTANCE, shapeDistance } from './aadt/count.js';
import { errorBound, interquartileMean, median, studentT } from './error-bounds.js';
import { HOURS } from './figures/traffic-days.js';

/** What is compared at one place: its volumes, those of a class, or a speed. No value is negative. */
export interface Series {
  readonly id: string;
  /** No series is a control for another of its own site. */
  readonly site: string;
  /** Of some whole hours: one, three or 24. NaN unless all of them were counted, and can be trusted. */
  valueIn(since: Minute, hours: number): number;
}

export interface Periods {
  readonly before: Period;
  readonly after: Period;
}

/** The hours of each day that are compared, and on which days. */
export interface TimeOfWeek {
  readonly on: 'all' | 'weekdays' | 'weekends';
  /** The hour of the day that is compared alone. Without one, whole days are. */
  readonly hour?: number;
}

/** Times of equal length, by their starts. */
interface Times {
  readonly before: readonly Minute[];
  readonly after: readonly Minute[];
  readonly hours: number;
}

type Values = Readonly<Record<keyof Periods, readonly number[]>>;

/** With fewer whole dates than this, days that begin at another hour are tried: a count may run from noon to noon. */
const FEW_DAYS = 7;
/** The most that one series is compared with, and that are tried in its place. */
const [MAX_CONTROLS, MAX_PLACEBOS] = [8, 60];
/** The share of a place's times, in each period, that a control must have counted too. */
const MIN_OVERLAP = 0.7;
/** A placebo is the comparison run at an untouched place. A few may agree by chance, so the days' scatter checks them. */
const [MIN_PLACEBOS, ENOUGH_PLACEBOS] = [2, 10];

function startsIn(series: Series, { since, until }: Period, hour: number, hours: number): Minute[] {
  const starts: Minute[] = [];
  for (let start = dayStart(since) + hour * HOUR; start + hours * HOUR <= until; start += DAY)
    if (start >= since && !Number.isNaN(series.valueIn(start, hours))) starts.push(start);
  return starts;
}

function wholeDaysIn(series: Series, period: Period): Minute[] {
  const dates = startsIn(series, period, 0, HOURS);
  if (dates.length >= FEW_DAYS) return dates;
  const byHour = Array.from({ length: HOURS }, (_, hour) => startsIn(series, period, hour, HOURS));
  return byHour.reduce((most, starts) => (starts.length > most.length ? starts : most));
}

function timesOf(series: Series, periods: Periods, { on, hour }: TimeOfWeek): Times {
  const isWanted = (time: Minute) => on === 'all' || isWeekend(time) === (on === 'weekends');
  const within = (period: Period) =>
    hour === undefined
      ? wholeDaysIn(series, period).filter((start) => isWanted(start) && isWanted(start + DAY - 1))
      : startsIn(series, period, hour, 1).filter(isWanted);
  return { before: within(periods.before), after: within(periods.after), hours: hour === undefined ? HOURS : 1 };
}

const valuesAt = (series: Series, { before, after, hours }: Times): Values => ({
  before: before.map((start) => series.valueIn(start, hours)),
  after: after.map((start) => series.valueIn(start, hours)),
});

/** The ratio of two series' sums over the times that both have, and how many those are. */
function sharedRatio(own: readonly number[], other: readonly number[]) {
  let [total, otherTotal, shared] = [0, 0, 0];
  for (let at = 0; at < own.length; at++) {
    if (Number.isNaN(own[at]! + other[at]!)) continue;
    total += own[at]!;
    otherTotal += other[at]!;
    shared++;
  }
  return { ratio: total / otherTotal, shared };
}

const isCounted = (value: number) => !Number.isNaN(value);

/** A place's values in the times that are compared, and in those by which its likeness to others is judged. */
interface Sample extends Values {
  readonly series: Series;
  readonly shape: readonly number[];
}

/** Over the times that both have. */
function unlikeness(own: readonly number[], other: readonly number[]): number {
  let [products, total, otherTotal] = [0, 0, 0];
  for (let at = 0; at < own.length; at++) {
    if (Number.isNaN(own[at]! + other[at]!)) continue;
    products += Math.sqrt(own[at]! * other[at]!);
    total += own[at]!;
    otherTotal += other[at]!;
  }
  return total * otherTotal > 0 ? Math.max(MIN_DISTANCE, shapeDistance(products, total, otherTotal)) : MAX_DISTANCE;
}

/** One place against others. `ratio` is its change over theirs. Undefined if none has counted its times. */
function against(own: Sample, others: readonly Sample[], areNamed: boolean) {
  const [ownBefore, ownAfter] = [own.before.filter(isCounted).length, own.after.filter(isCounted).length];
  const usable = others.flatMap((other) => {
    const [before, after] = [sharedRatio(own.before, other.before), sharedRatio(own.after, other.after)];
    const isUsable =
      other.series.site !== own.series.site &&
      before.shared >= MIN_OVERLAP * ownBefore &&
      after.shared >= MIN_OVERLAP * ownAfter &&
      before.ratio > 0 &&
      Number.isFinite(before.ratio + after.ratio);
    if (!isUsable) return [];
    const distance = unlikeness(own.shape, other.shape);
    return {
      sample: other,
      level: before.ratio,
      value: after.ratio / before.ratio,
      distance,
      weight: areNamed ? 1 : 1 / distance,
    };
  });
  if (usable.length === 0) return undefined;
  const ranked = usable.sort((a, b) => a.distance - b.distance);
  const controls = areNamed ? ranked : ranked.slice(0, MAX_CONTROLS);
  const distance =
    sumBy(controls, ({ weight, distance }) => weight * distance) / sumBy(controls, ({ weight }) => weight);
  return { ratio: interquartileMean(controls), controls, ranked, distance };
}

type Match = NonNullable<ReturnType<typeof against>>;

/** What the place would have counted at each time, had it kept its ratio to the controls. */
function expectedValues({ controls }: Match, period: keyof Periods): number[] {
  return controls[0]!.sample[period].map((_, at) => {
    const scaled = controls.map(({ sample, level, weight }) => ({ value: level * sample[period][at]!, weight }));
    const known = scaled.filter(({ value }) => isCounted(value));
    return known.length > 0 ? interquartileMean(known) : Number.NaN;
  });
}

/** A place that followed its controls less well before is less sure to have followed them after. */
function boundFromPlacebos(match: Match, placebos: readonly Match[]): number {
  const usual = median(placebos.map(({ distance }) => distance));
  const scaleOf = ({ distance }: Match) => Math.sqrt(distance + usual / 2);
  return errorBound(placebos.map((placebo) => Math.log(placebo.ratio) / scaleOf(placebo))) * scaleOf(match);
}

/** From how the place's ratio to its controls varies within each period. Long periods go by weeks, as days hang together. */
function boundFromScatter(own: Values, expected: Values): number | null {
  const blocksOf = (period: keyof Periods) => {
    const size = own[period].length >= 3 * FEW_DAYS ? FEW_DAYS : 1;
    return Array.from({ length: Math.floor(own[period].length / size) }, (_, block) => {
      const part = (values: Values) => values[period].slice(block * size, (block + 1) * size);
      return Math.log(sharedRatio(part(own), part(expected)).ratio);
    }).filter(Number.isFinite);
  };
  const blocks = [blocksOf('before'), blocksOf('after')];
  if (blocks.some(({ length }) => length < 2)) return null;
  const variances = blocks.map(
    (logs) => sumBy(logs, (log) => (log - mean(logs)!) ** 2) / (logs.length - 1) / logs.length,
  );
  return studentT(Math.min(blocks[0]!.length, blocks[1]!.length) - 1) * Math.sqrt(sum(variances));
}

/** The places that a comparison may use. None is one that is being compared. */
export interface Controls {
  /** If there are any, all of them are used, with equal weight. */
  readonly named: readonly Series[];
  /** The controls are chosen from these, where none is named. The comparison is also run at them, for its interval. */
  readonly others: readonly Series[];
}

export interface NetChange {
  /** The mean value in each period, and how many days that is of. */
  readonly before: number;
  readonly after: number;
  readonly daysBefore: number;
  readonly daysAfter: number;
  /** The place's change over that of its controls on the same days. Null without controls. */
  readonly netRatio: number | null;
  /** The half-width of its 90% interval, as a log ratio. */
  readonly bound: number | null;
  /** How many untouched places the comparison was run at. With none, `bound` is from the place's own days. */
  readonly placebos: number;
  /** The most alike first. */
  readonly controls: readonly string[];
  readonly days: readonly { readonly start: Minute; readonly value: number; readonly expected: number }[];
}

/** Likeness goes by the period before alone, in blocks of so many hours on its last days. */
const [SHAPE_HOURS, SHAPE_DAYS] = [3, 56];

/** Undefined unless the place has values in both periods, and some above zero before. */
export function compareSeries(
  series: Series,
  { named, others }: Controls,
  periods: Periods,
  when: TimeOfWeek,
): NetChange | undefined {
  const times = timesOf(series, periods, when);
  const values = valuesAt(series, times);
  const [before, after] = [mean(values.before), mean(values.after)];
  if (!before || after === null) return undefined;

  const dates = [...new Set(times.before.slice(-SHAPE_DAYS).map(dayStart))];
  const blocks = dates
    .flatMap((date) => Array.from({ length: HOURS / SHAPE_HOURS }, (_, block) => date + block * SHAPE_HOURS * HOUR))
    .filter((start) => isCounted(series.valueIn(start, SHAPE_HOURS)));
  const sampleOf = (one: Series): Sample => {
    const own = valuesAt(one, times);
    return {
      series: one,
      ...own,
      shape: blocks.length > 1 ? blocks.map((start) => one.valueIn(start, SHAPE_HOURS)) : own.before,
    };
  };
  const [own, areNamed] = [sampleOf(series), named.length > 0];
  const [namedSamples, otherSamples] = [named.map(sampleOf), others.map(sampleOf)];
  const match = against(own, areNamed ? namedSamples : otherSamples, areNamed);
  const expected = match && { before: expectedValues(match, 'before'), after: expectedValues(match, 'after') };

  const alike = against(own, [...namedSamples, ...otherSamples], false)?.ranked.slice(0, MAX_PLACEBOS) ?? [];
  const pool = areNamed ? namedSamples : alike.map(({ sample }) => sample);
  const placebos = alike
    .flatMap(({ sample }) => against(sample, pool, areNamed) ?? [])
    .filter(({ ratio }) => ratio > 0);
  const hasPlacebos = placebos.length >= MIN_PLACEBOS;
  const boundOf = (found: Match) => {
    if (placebos.length >= ENOUGH_PLACEBOS) return boundFromPlacebos(found, placebos);
    const fromScatter = boundFromScatter(values, expected!);
    return hasPlacebos ? Math.max(fromScatter ?? 0, boundFromPlacebos(found, placebos)) : fromScatter;
  };

  return {
    before,
    after,
    daysBefore: times.before.length,
    daysAfter: times.after.length,
    netRatio: match?.ratio ?? null,
    bound: match ? boundOf(match) : null,
    placebos: match && hasPlacebos ? placebos.length : 0,
    controls: match?.controls.map(({ sample }) => sample.series.id) ?? [],
    days: (['before', 'after'] as const).flatMap((period) =>
      times[period].map((start, at) => ({
        start,
        value: values[period][at]!,
        expected: expected?.[period][at] ?? Number.NaN,
      })),
    ),
  };
}

/**
 * The mean of a corridor's places, each net change weighing as much as the place's value before. They lie on one road
 * and err together, so the interval is no narrower than theirs.
 */
export function corridorChange(places: readonly NetChange[]): NetChange {
  if (places.length === 1) return places[0]!;
  const weighted = (read: (place: NetChange) => number | null) =>
    places.some((place) => read(place) === null)
      ? null
      : sumBy(places, (place) => place.before * read(place)!) / sumBy(places, ({ before }) => before);
  const byStart = places.map(({ days }) => new Map(days.map((day) => [day.start, day])));
  const shared = places[0]!.days.filter(({ start }) => byStart.every((days) => days.has(start)));
  return {
    before: mean(places.map(({ before }) => before))!,
    after: mean(places.map(({ after }) => after))!,
    daysBefore: maxOf(places.map(({ daysBefore }) => daysBefore)),
    daysAfter: maxOf(places.map(({ daysAfter }) => daysAfter)),
    netRatio: weighted(({ netRatio }) => netRatio),
    bound: weighted(({ bound }) => bound),
    placebos: Math.min(...places.map(({ placebos }) => placebos)),
    controls: [...new Set(places.flatMap(({ controls }) => controls))],
    days: shared.map(({ start }) => ({
      start,
      value: mean(byStart.map((days) => days.get(start)!.value))!,
      expected: mean(byStart.map((days) => days.get(start)!.expected))!,
    })),
  };
}

export function volumeSeries({ id, site }: Pick<Series, 'id' | 'site'>, days: Count): Series {
  const byDate = new Map(days.map((day) => [day.date, day]));
  return {
    id,
    site,
    valueIn(since, hours) {
      if (hours === HOURS && since === dayStart(since)) return byDate.get(since)?.total ?? Number.NaN;
      let volume = 0;
      for (let time = since; time < since + hours * HOUR; time += HOUR)
        volume += byDate.get(dayStart(time))?.hours[(time - dayStart(time)) / HOUR] ?? Number.NaN;
      return volume;
    },
  };
}

/** A station, direction or site that a comparison names. */
export interface ComparedPlace {
  readonly id: string;
  readonly name: string;
}

/** What is compared, in the words of its sentence: `traffic`, and `vehicles`. */
export interface Quantity {
  readonly name: string;
  /** Empty where the counts do not say what they are of. */
  readonly unit: string;
  /** Whether a day's value is the sum of its hours', as a volume is and a speed is not. */
  readonly isSum: boolean;
}

export interface ComparedTime extends NetChange, TimeOfWeek {
  readonly time: 'day' | 'weekdays' | 'weekends' | 'amPeak' | 'pmPeak';
}

export interface Comparison extends Periods {
  readonly quantity: Quantity;
  /** Several make a corridor. Each has its own change over the first of `times`. */
  readonly places: readonly (ComparedPlace & { readonly change: NetChange })[];
  readonly hasNamedControls: boolean;
  /** The places' drops and surges of high severity in the two periods, which are compared as real traffic. */
  readonly incidents: number;
  /** Those that every place counted in both periods, whole days first. There is at least one. */
  readonly times: readonly ComparedTime[];
}

/** The busiest clock hour before noon and after it, on some days' Mondays to Fridays. */
export function timesToCompare(days: Count): (TimeOfWeek & Pick<ComparedTime, 'time'>)[] {
  const weekdays = days.filter(({ date }) => !isWeekend(date));
  const means = Array.from(
    { length: HOURS },
    (_, hour) => mean(weekdays.map(({ hours }) => hours[hour]!).filter(isCounted)) ?? 0,
  );
  const peak = (time: ComparedTime['time'], from: number) => {
    const half = means.slice(from, from + HOURS / 2);
    return maxOf(half) > 0 ? [{ time, on: 'weekdays' as const, hour: from + half.indexOf(maxOf(half)) }] : [];
  };
  const parts = weekdays.length > 0 && weekdays.length < days.length ? (['weekdays', 'weekends'] as const) : [];
  return [
    { time: 'day', on: 'all' },
    ...parts.map((time) => ({ time, on: time })),
    ...peak('amPeak', 0),
    ...peak('pmPeak', HOURS / 2),
  ];
}
