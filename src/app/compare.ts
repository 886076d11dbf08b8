import { countOf } from '../analytics/aadt/count.js';
import {
  type Comparison,
  type Controls,
  compareSeries,
  corridorChange,
  type Periods,
  type Quantity,
  type Series,
  timesToCompare,
  volumeSeries,
} from '../analytics/comparison.js';
import { keysOf, type StationGroup } from '../analytics/figures/station-groups.js';
import { periodText } from '../analytics/periods.js';
import type { Period } from '../domain/incident.js';
import { LEVELS } from '../domain/site.js';
import { formatDate } from '../domain/time.js';
import { Failure, UsageError } from '../util/errors.js';
import { daysOfPeriod, modeOf } from './aadt.js';
import { breakdownMeasure } from './compare-breakdowns.js';
import type { Given } from './options/options.js';
import type { COMPARE_OPTIONS } from './options/programme.js';
import { type CountStore, groupsAt, groupsNamed } from './sites.js';

type Asked = Omit<Given<typeof COMPARE_OPTIONS>, 'out'>;

export type CompareQuery = { readonly [Name in keyof Asked]?: Asked[Name] | undefined };

/** What a comparison is of. Any quantity will do that has a value for some hours of a place. */
export interface Measure extends Quantity {
  seriesOf(place: StationGroup, periods: Periods): Series;
}

const countIn = (store: CountStore, place: StationGroup, { before, after }: Periods) =>
  countOf([before, after].flatMap((period) => daysOfPeriod(store, place, period)));

export const volumeMeasure = (store: CountStore): Measure => ({
  name: 'traffic',
  unit: '',
  isSum: true,
  seriesOf: (place, periods) => volumeSeries(place, countIn(store, place, periods)),
});

/** `dashes` is what the options' names begin with. */
export function periodsIn({ before, after, station = [], where }: CompareQuery, dashes = ''): Periods {
  if (station.length === 0 && where === undefined)
    throw new UsageError(`compare needs a station or a site, or for a corridor several or ${dashes}where`);
  if (!before || !after)
    throw new UsageError(
      `compare needs ${dashes}before and ${dashes}after, each a period such as 2024-03-01..2024-04-01`,
    );
  if (after.since < before.until)
    throw new UsageError(
      `${dashes}after must begin when ${dashes}before ends or later: on ${formatDate(before.until)} at the earliest`,
    );
  return { before, after };
}

const reaches = ({ first, last }: StationGroup, { since, until }: Period) => first < until && last >= since;

const overlap = (a: StationGroup, b: StationGroup) => keysOf(a).some((key) => keysOf(b).includes(key));

function requireCounts(place: StationGroup, periods: Periods): void {
  const empty = [periods.before, periods.after].find((period) => !reaches(place, period));
  if (empty)
    throw new Failure(
      `${place.id} has no counts ${periodText(empty)}; its first is on ${formatDate(place.first)} and its last on ${formatDate(place.last)}`,
    );
}

/** A counter that miscounts can pass for a drop or a surge, and only a person can tell. */
function doubtfulIncidents(
  { incidents }: CountStore,
  places: readonly StationGroup[],
  { before, after }: Periods,
): number {
  const filter = {
    stations: places.flatMap(keysOf),
    kinds: ['drop', 'surge'],
    severities: ['high'],
    all: true,
  } as const;
  const found = [before, after].flatMap((period) => incidents.list({ ...filter, ...period }));
  return new Set(
    found.filter(({ status, feedback }) => status !== 'withdrawn' && feedback !== 'dismissed').map(({ id }) => id),
  ).size;
}

/** Call it within `store.read`. `advice` says how to see which stations there are. */
export function compare(store: CountStore, query: CompareQuery, advice: string): Comparison {
  const periods = periodsIn(query);
  const { station = [], where, level, control = [], notControl = [] } = query;
  const unique = (groups: StationGroup[]) => [...new Map(groups.map((group) => [group.id, group])).values()];
  const named = (names: readonly string[]) => unique(names.flatMap((name) => groupsNamed(store, name, advice, level)));
  const isInBoth = (group: StationGroup) => reaches(group, periods.before) && reaches(group, periods.after);

  const selected = where === undefined ? [] : groupsAt(store, level ?? 'site', where);
  const [places, controls] = [unique([...named(station), ...selected.filter(isInBoth)]), named(control)];
  if (places.length === 0) throw new Failure(`nothing with ${where!.join(' and ')} has counts in both periods`);
  for (const one of [...places, ...controls]) requireCounts(one, periods);
  for (const one of [...places, ...controls]) {
    const twice = places.find((place) => overlap(place, one) && (place !== one || controls.includes(one)));
    if (twice) throw new UsageError(`${one.id} holds counts of ${twice.id}, which is being compared; name another`);
  }

  const measure = breakdownMeasure(store, query, places, periods) ?? volumeMeasure(store);
  const widest = LEVELS.find((one) => places.some((place) => place.level === one))!;
  const taken = new Set([...places, ...selected, ...controls, ...named(notControl)].map(({ site }) => site));
  const modes = new Set(places.map(modeOf));
  const others = groupsAt(store, widest).filter(
    (group) => isInBoth(group) && !taken.has(group.site) && modes.has(modeOf(group)),
  );
  const pool: Controls = {
    // A named control may be the other direction of the same site.
    named: controls.map((one) => measure.seriesOf({ ...one, site: `control ${one.id}` }, periods)),
    others: others.map((one) => measure.seriesOf(one, periods)),
  };
  const series = places.map((place) => measure.seriesOf(place, periods));
  const times = timesToCompare(places.flatMap((place) => countIn(store, place, periods))).map((when) => ({
    when,
    changes: series.map((one) => compareSeries(one, pool, periods, when)),
  }));
  const whole = times.filter(({ changes }) => !changes.includes(undefined));
  const [main] = whole;
  if (!main) {
    const { id } = places[times[0]!.changes.indexOf(undefined)]!;
    throw new Failure(
      `${id} has no usable day or peak hour with traffic in one of the periods; its report lists the days that are left out`,
    );
  }
  const unused = controls.find(({ id }) => main.changes.some((change) => !change!.controls.includes(id)));
  if (unused)
    throw new Failure(
      `the control ${unused.id} lacks too many of the days that are compared; name another, or shorten the periods`,
    );

  return {
    ...periods,
    quantity: { name: measure.name, unit: measure.unit, isSum: measure.isSum },
    places: places.map(({ id, name }, at) => ({ id, name, change: main.changes[at]! })),
    hasNamedControls: controls.length > 0,
    incidents: doubtfulIncidents(store, places, periods),
    times: whole.map(({ when, changes }) => ({ ...when, ...corridorChange(changes.map((change) => change!)) })),
  };
}
