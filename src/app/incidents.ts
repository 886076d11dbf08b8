import { severitiesFrom } from '../domain/incident.js';
import type { IncidentFilter, StoredIncident } from '../store/incidents/types.js';
import type { ReadStore } from '../store/store.js';
import { Failure } from '../util/errors.js';
import { firstFew, quoted } from '../util/text.js';
import { incidentSentence, kindsNamed } from './incident-totals.js';
import type { INCIDENTS_OPTIONS } from './options/analysis.js';
import type { Given } from './options/options.js';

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

/** The latest or worst `lines` incidents that match, how many match in all, and a sentence that sums those up. */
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
    total: store.incidents.totals(filter).reduce((sum, row) => sum + row.all, 0),
    sentence: incidentSentence(store, filter),
  }));
}
