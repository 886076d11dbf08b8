import { attributeOf } from '../domain/attributes.js';
import type { Period } from '../domain/incident.js';
import type { Level } from '../domain/site.js';
import type { Slot } from '../domain/slot.js';
import type { Anomaly, StateSettings } from '../domain/verdict.js';
import { anomalyPercent, countsOf, type Tally } from '../domain/verdict.js';
import type { WeatherEffect } from '../domain/weather.js';
import type { IncidentQueries } from '../store/incidents/queries.js';
import type { StoredIncident } from '../store/incidents/types.js';
import type { CountedStation } from '../store/stations.js';
import { groupedBy, mean } from '../util/aggregate.js';
import { byText } from '../util/text.js';
import type { Estimate } from './aadt/estimator.js';
import type { FactorYear } from './aadt/expand.js';
import type { ValidationRow } from './aadt/factor-tables.js';
import type { BreakdownFigures, BriefFigures } from './breakdowns/figures.js';
import type { PeriodFigures } from './figures/period.js';
import type { StationFigures, StationTraffic } from './figures/station-figures.js';
import { keysOf, type StationGroup } from './figures/station-groups.js';
import type { SlotFigures } from './judged-counts.js';

export interface IncidentTotals {
  readonly byKind: ReturnType<IncidentQueries['totals']>;
  /** Muted or dismissed. */
  readonly hidden: number;
  /** Those before the cut-off. They are counted only for a single station that has no others. */
  readonly inHistory: number;
}

/** Its functions read the store, so call them within the `store.read` in which it was made. */
export interface IncidentList {
  /** The worst first. */
  incidents(limit?: number): readonly StoredIncident[];
  incidentTotals(): IncidentTotals;
}

export interface StationReport extends IncidentList {
  /** The user's own, for a document. */
  readonly title?: string | undefined;
  /** With the span and totals of the period. */
  readonly station: StationGroup;
  readonly period: Period | undefined;
  readonly settings: StateSettings;
  readonly traffic: StationTraffic;
  readonly breakdowns: BreakdownFigures;
  /** For its `figures`. It reads the continuous stations, so only a report that is written to a file has it. */
  readonly estimate?: Estimate | undefined;
  /** Of a site or direction, what it is the sum of, for the dates of its own figures. */
  readonly parts: readonly FigureRow[];

  readonly worst: readonly Anomaly[];
  readonly weatherEffects: readonly WeatherEffect[];
  readonly slot?: { readonly at: Slot; readonly figures: readonly SlotFigures[] } | undefined;
}

export interface NetworkStation extends Pick<StationFigures, 'figures'> {
  /** Only a workbook has room for them, so they are empty unless asked for. */
  readonly years: StationFigures['years'];
  readonly station: StationGroup;
  /** The worst first. */
  readonly incidents: readonly StoredIncident[];
}

export interface ReviewRow extends NetworkStation {
  readonly incident?: StoredIncident;
}

export interface NetworkReport {
  /** The user's own, for a document. */
  readonly title?: string | undefined;
  readonly level: Level;
  readonly period: Period | undefined;
  readonly settings: StateSettings;
  readonly stations: readonly NetworkStation[];
  /** The worst first. */
  readonly incidents: readonly StoredIncident[];
  readonly incidentTotals: IncidentTotals;
}

/** Within a severity the kinds alternate, the worst of each first, or dead counters alone could fill a list. */
function interleaveKinds(worstFirst: readonly StoredIncident[]): StoredIncident[] {
  return [...groupedBy(worstFirst, ({ severity }) => severity).values()].flatMap((sameSeverity) =>
    [...groupedBy(sameSeverity, ({ kind }) => kind).values()]
      .flatMap((group) => group.map((incident, rank) => ({ incident, rank })))
      .sort((a, b) => a.rank - b.rank)
      .map(({ incident }) => incident),
  );
}

type Measure = (station: CountedStation) => number;

const MEASURES = {
  anomalies: [({ tally }) => tally.anomalies, ({ tally }) => tally.normal, ({ tally }) => tally.unscored],
  percent: [({ tally }) => anomalyPercent(tally) ?? -1, ({ tally }) => tally.anomalies],
  counts: [({ tally }) => countsOf(tally)],
  station: [],
} satisfies Record<string, Measure[]>;

export type Order = keyof typeof MEASURES;

export const ORDERS = Object.keys(MEASURES) as Order[];

/** Highest first. Give stations in id order, which then breaks ties. */
export function sortStations<Station extends CountedStation>(stations: readonly Station[], order: Order): Station[] {
  const measures: Measure[] = MEASURES[order];
  return stations.toSorted((a, b) =>
    measures.reduce((difference, measure) => difference || measure(b) - measure(a), 0),
  );
}

/** Stations with incidents of their own, each with the one that ranks it; then those with anomalies alone, by how many. */
export function stationsToReview({ stations, incidents }: NetworkReport): ReviewRow[] {
  const byKey = new Map(stations.flatMap((row) => keysOf(row.station).map((key) => [key, row] as const)));
  const ranked = new Map<number, ReviewRow>();
  for (const incident of interleaveKinds(incidents.filter(({ stations }) => !stations))) {
    const row = byKey.get(incident.key)!;
    if (!ranked.has(row.station.key)) ranked.set(row.station.key, { ...row, incident });
  }
  const anomalous = stations.map(({ station }) => station).filter(({ tally }) => tally.anomalies > 0);
  for (const { key } of sortStations(anomalous, 'anomalies')) if (!ranked.has(key)) ranked.set(key, byKey.get(key)!);
  return [...ranked.values()];
}

/** A station's year or period, with the verdicts of that time. */
export interface FigureRow extends PeriodFigures {
  readonly station: StationGroup;
}

export interface EstimatedRow extends FigureRow {
  readonly estimate: Estimate;
  readonly breakdowns?: BriefFigures | undefined;
}

/** The figures of the year's count, or of the latest earlier one. */
export interface AnnualRow extends EstimatedRow {
  /** The estimate of the previous count. */
  readonly earlier: Estimate | undefined;
}

export interface AnnualReport {
  readonly year: number;
  readonly title: string;
  readonly level: Level;
  readonly rows: readonly AnnualRow[];
  readonly factorYears: readonly FactorYear[];
  readonly accuracy: readonly ValidationRow[];
}

export type AttributeFigures = ReturnType<typeof figuresByAttribute>[number];

/** A row for each value of an attribute and each year; or for each value, if the rows are of one `period`. */
export function figuresByAttribute(rows: readonly EstimatedRow[], name: string, period?: string) {
  const known = (some: FigureRow[], figure: 'aadt' | 'adt') => some.flatMap((row) => row[figure] ?? []);
  return [...groupedBy(rows, ({ station }) => attributeOf(station, name) ?? '')]
    .flatMap(([group, members]) =>
      [...groupedBy(members, (row) => period ?? row.period)].map(([period, some]) => ({
        group,
        period,
        members: some.length,
        withAadt: known(some, 'aadt').length,
        meanAadt: mean(known(some, 'aadt')),
        withAdt: known(some, 'adt').length,
        meanAdt: mean(known(some, 'adt')),
        withEstimate: some.filter(({ estimate }) => estimate.aadt !== null).length,
        meanAadtEstimate: mean(some.flatMap(({ estimate }) => estimate.aadt ?? [])),
      })),
    )
    .sort(
      (a, b) =>
        Number(a.group === '') - Number(b.group === '') || byText(a.group, b.group) || byText(a.period, b.period),
    );
}

/** Whether most verdicts rest on few samples. */
export const isThin = ({ fewSamples, anomalies, normal }: Tally) => fewSamples * 2 > anomalies + normal;
