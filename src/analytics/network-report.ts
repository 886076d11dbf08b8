import type { Period } from '../domain/incident.js';
import type { StateSettings } from '../domain/verdict.js';
import { incidentSentence } from '../render/incidents.js';
import { sorted } from '../render/network.js';
import type { IncidentFilter, StoredIncident } from '../store/incidents.js';
import type { CountedStation } from '../store/stations.js';
import type { Store } from '../store/store.js';
import { groupedBy } from './figures/averages.js';
import { type StationFigures, stationTraffic } from './figures/station-figures.js';

export interface NetworkStation extends Pick<StationFigures, 'figures' | 'years'> {
  readonly station: CountedStation;
  /** The worst first. */
  readonly incidents: readonly StoredIncident[];
}

export interface Look extends NetworkStation {
  readonly incident?: StoredIncident;
}

export interface NetworkReport {
  readonly period: Period | undefined;
  readonly settings: StateSettings;
  readonly stations: readonly NetworkStation[];
  /** The worst first, and their totals in words. */
  readonly incidents: readonly StoredIncident[];
  readonly incidentSummary: string;
  /** Those with incidents, each with the one that earned its place; then those with anomalies alone, by how many. */
  readonly needingALook: readonly Look[];
}

/** Within a severity the kinds take turns, the worst of each first, or dead counters alone could fill a list. */
function takingTurns(worstFirst: readonly StoredIncident[]): StoredIncident[] {
  return [...groupedBy(worstFirst, ({ severity }) => severity).values()].flatMap((equals) =>
    [...groupedBy(equals, ({ kind }) => kind).values()]
      .flatMap((own) => own.map((incident, turn) => ({ incident, turn })))
      .sort((a, b) => a.turn - b.turn)
      .map(({ incident }) => incident),
  );
}

/** Of stations that `within` has narrowed to the period. It reads all their counts, one station at a time. */
export function networkReport(store: Store, chosen: readonly CountedStation[], period?: Period): NetworkReport {
  const filter: IncidentFilter = { stations: chosen.map(({ key }) => key), ...period };
  const incidents = store.incidents.worst(filter, -1);
  const incidentsBy = groupedBy(incidents, ({ key }) => key);
  const stations = new Map(
    chosen.map((station) => {
      const traffic = stationTraffic(store, station, period);
      const [figures, years] = [traffic.figures(), traffic.years()];
      return [station.key, { station, figures, years, incidents: incidentsBy.get(station.key) ?? [] }];
    }),
  );
  const anomalous = sorted(chosen, 'anomalies').filter(({ tally }) => tally.anomalies > 0);
  const looks = new Map<number, Look>();
  for (const incident of takingTurns(incidents))
    if (!looks.has(incident.key)) looks.set(incident.key, { ...stations.get(incident.key)!, incident });
  for (const { key } of anomalous) if (!looks.has(key)) looks.set(key, stations.get(key)!);
  return {
    period,
    settings: store.settings.get(),
    stations: [...stations.values()],
    incidents,
    incidentSummary: incidentSentence(store, filter),
    needingALook: [...looks.values()],
  };
}
