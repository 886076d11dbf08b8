import { INCIDENT_KINDS } from '../../detectors/registry.js';
import type { IncidentList, IncidentTotals } from '../analytics/reports.js';
import { severitiesFrom } from '../domain/incident.js';
import { findsIncidents } from '../domain/verdict.js';
import { worstIncidentsText } from '../render/incidents.js';
import type { Canvas } from '../render/text.js';
import type { IncidentFilter, StoredIncident } from '../store/incidents/types.js';
import type { ReadStore } from '../store/store.js';
import { sumBy } from '../util/aggregate.js';
import { Failure, UsageError } from '../util/errors.js';
import { firstFew, quoted } from '../util/text.js';
import type { INCIDENTS_OPTIONS } from './options/analysis.js';
import type { Given } from './options/options.js';

type IncidentStore = Pick<ReadStore, 'incidents'>;

/** The kinds that a filter names. An unknown one is refused, since an empty list would look like a quiet road. */
export function kindsNamed(store: IncidentStore, names: readonly string[] | undefined): string[] | undefined {
  if (!names?.length) return undefined;
  const kinds = names.map((name) => name.toLowerCase());
  if (kinds.every((name) => INCIDENT_KINDS.includes(name))) return kinds;
  const allKinds = [...new Set([...INCIDENT_KINDS, ...store.incidents.totals({ all: true }).map((row) => row.kind)])];
  const unknown = kinds.find((name) => !allKinds.includes(name));
  if (unknown !== undefined)
    throw new UsageError(`${quoted(unknown)} is no kind of incident. These are: ${allKinds.join(', ')}`);
  return kinds;
}

export function incidentTotals(store: IncidentStore, filter: IncidentFilter): IncidentTotals {
  const byKind = store.incidents.totals(filter);
  // A station's report leaves out the days of its history's counter faults, so it must mention them.
  const all =
    byKind.length === 0 && filter.stations?.length === 1 ? store.incidents.list({ ...filter, all: true }) : [];
  return {
    byKind,
    hidden: filter.all ? 0 : store.incidents.hidden(filter),
    inHistory: all.filter(({ status }) => status === 'history').length,
  };
}

export const incidentList = (store: IncidentStore, filter: IncidentFilter): IncidentList => ({
  incidents: (limit = -1) => store.incidents.worst(filter, limit),
  incidentTotals: () => incidentTotals(store, filter),
});

/** Nothing where only the bare rule runs. */
export function incidentDigest(
  store: Pick<ReadStore, 'incidents' | 'settings'>,
  filter: IncidentFilter,
  shown: number,
  canvas: Canvas,
): string[] {
  if (!findsIncidents(store.settings.get())) return [];
  return worstIncidentsText(incidentList(store, filter), shown, canvas, filter.stations?.length !== 1);
}

/** An incident by its id, or by as much of the start of it as is unique. */
export function incidentNamed({ incidents }: Pick<ReadStore, 'incidents'>, text: string): StoredIncident {
  const found = incidents.startingWith(text.trim().toLowerCase());
  if (found.length === 1) return found[0]!;
  throw new Failure(
    found.length === 0
      ? `no incident has the id ${quoted(text)}. To list them: incidents --all`
      : `${quoted(text)} could be ${firstFew(found.map(({ id }) => id))}; give more of the id`,
  );
}

/** The latest or worst `lines` incidents that match, how many match in all, and the filter that matched them. */
export function listIncidents(
  store: ReadStore,
  options: Given<typeof INCIDENTS_OPTIONS> & Pick<IncidentFilter, 'stations'>,
) {
  const { sort, lines = -1 } = options;
  const filter: IncidentFilter = {
    ...options,
    kinds: kindsNamed(store, options.kind),
    severities: options.severity && severitiesFrom(options.severity),
  };
  return store.read(() => ({
    incidents: sort === 'worst' ? store.incidents.worst(filter, lines) : store.incidents.list(filter, lines),
    total: sumBy(store.incidents.totals(filter), ({ all }) => all),
    filter,
  }));
}
