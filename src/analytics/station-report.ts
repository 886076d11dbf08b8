import type { Period } from '../domain/incident.js';
import { formatSlot, type Slot } from '../domain/slot.js';
import { formatDate, formatTime } from '../domain/time.js';
import type { Anomaly, StateSettings } from '../domain/verdict.js';
import type { WeatherEffect } from '../domain/weather.js';
import { caveats } from '../render/caveats.js';
import { INCIDENT_FIELDS } from '../render/incidents.js';
import { ANOMALY_FIELDS, changeFields, rowOf, STATION_FIELDS, VERDICT_FIELDS } from '../render/rows.js';
import type { IncidentFilter, StoredIncident } from '../store/incidents.js';
import type { CountedStation } from '../store/stations.js';
import type { Store } from '../store/store.js';
import { Failure } from '../util/errors.js';
import type { PeriodFigures } from './figures/period.js';
import { allFigures, type StationTraffic, stationTraffic } from './figures/station-figures.js';
import { type SlotCount, type SlotFigures, slotFigures } from './slot.js';
import { periodText, within } from './within.js';

const WORST_SHOWN = 10;

interface StationQuery {
  readonly period?: Period | undefined;
  readonly slot?: Slot | undefined;
}

export interface StationReport {
  /** With the span and totals of the period. */
  readonly station: CountedStation;
  readonly period: Period | undefined;
  readonly settings: StateSettings;
  readonly traffic: StationTraffic;
  /** The worst first. */
  incidents(): readonly StoredIncident[];
  readonly worst: readonly Anomaly[];
  readonly weatherEffects: readonly WeatherEffect[];
  readonly slot?: { readonly at: Slot; readonly figures: readonly SlotFigures[] } | undefined;
}

export const incidentsAt = ({ station, period }: Pick<StationReport, 'station' | 'period'>): IncidentFilter => ({
  stations: [station.key],
  ...period,
});

/** Make it and use it within `store.read`. It fails if the station has no counts in the period. */
export function stationReport(store: Store, whole: CountedStation, query: StationQuery = {}): StationReport {
  const { period, slot } = query;
  const station = within(store, whole, period);
  if (!station)
    throw new Failure(
      `${whole.id} has no counts ${periodText(period!)}; ` +
        `its first is on ${formatDate(whole.first)} and its last on ${formatDate(whole.last)}`,
    );
  const settings = store.settings.get();
  return {
    station,
    period,
    settings,
    traffic: stationTraffic(store, station, period),
    incidents: () => store.incidents.worst(incidentsAt({ station, period }), -1),
    worst: store.anomalies.worst(station.key, settings.sigma, WORST_SHOWN, period?.since, period?.until),
    weatherEffects: store.weather.effectsAt(station.key),
    slot: slot === undefined ? undefined : { at: slot, figures: slotFigures(store, station, slot) },
  };
}

const stamped = <Count extends SlotCount>({ start, ...rest }: Count) => ({ timestamp: formatTime(start), ...rest });

/** The report as one JSON object. Scripts rely on these names: add to them, never change them. */
export function stationObject({ station, settings, traffic, incidents, worst, slot, weatherEffects }: StationReport) {
  return {
    ...rowOf(VERDICT_FIELDS, station),
    ...rowOf(
      changeFields(({ change }: PeriodFigures) => change),
      traffic.figures(),
    ),
    ...rowOf(STATION_FIELDS, station),
    sigma: settings.sigma,
    minSamples: settings.minSamples,
    notes: caveats([station], settings),
    incidentList: incidents().map((incident) => rowOf(INCIDENT_FIELDS, incident)),
    worst: worst.map((anomaly) => ({ station: station.id, ...rowOf(ANOMALY_FIELDS, anomaly) })),
    weatherEffects,
    slots: slot?.figures.map(({ minutes, until, history, band, judged, histogram }) => ({
      slot: formatSlot(slot.at),
      minutes,
      historyUntil: formatTime(until),
      samples: history.length,
      ...(band ?? { mean: null, stddev: null, low: null, high: null }),
      history: history.map(stamped),
      judged: judged.map(stamped),
      histogram,
    })),
    ...allFigures(traffic),
  };
}
