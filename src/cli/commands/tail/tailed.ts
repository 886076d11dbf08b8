import type { AnomalyEvent } from '../../../domain/anomaly-text.js';
import type { Change } from '../../../domain/incident.js';
import type { Minute } from '../../../domain/time.js';
import { INCIDENT_FIELDS } from '../../../render/incidents.js';
import { type Fields, TAIL_FIELDS } from '../../../render/rows.js';
import type { AnomalyFilter } from '../../../store/anomalies.js';
import type { StoredIncident } from '../../../store/incidents.js';
import type { Store } from '../../../store/store.js';
import { colouredLine, feedOf } from '../../output/anomaly-feed.js';
import { colouredIncident } from '../../output/incident-lines.js';

/** What `tail` can show and follow. */
export interface Tailed<Item> {
  readonly noun: string;
  readonly fields: Fields<Item>;
  line(item: Item): string;
  latest(store: Store, filter: AnomalyFilter): Iterable<Item>;
  /** Each call of what it gives yields the news since the one before. */
  feed(store: Store, isFromFirst: boolean): () => Iterable<Item>;
  /** Its station's id, and the latest time that it reaches. */
  reach(item: Item): readonly [string, Minute];
}

export const ANOMALIES: Tailed<AnomalyEvent> = {
  noun: 'anomalies',
  fields: TAIL_FIELDS,
  line: colouredLine,
  *latest(store, filter) {
    const { sigma } = store.settings.get();
    for (const anomaly of store.anomalies.latest(filter)) yield { ...anomaly, kind: 'anomaly', sigma };
  },
  feed: ({ events }, isFromFirst) => feedOf(events, isFromFirst ? 0 : events.lastId()),
  reach: ({ station, start }) => [station, start],
};

interface Told {
  readonly incident: StoredIncident;
  readonly change?: Change;
}

export const INCIDENTS: Tailed<Told> = {
  noun: 'incidents',
  fields: {
    ...Object.fromEntries(
      Object.entries(INCIDENT_FIELDS).map(([name, field]) => [name, ({ incident }: Told) => field(incident)]),
    ),
    event: ({ change = 'opened' }) => change,
  },
  line: colouredIncident,
  latest: ({ incidents }, { limit, ...filter }) => incidents.list(filter, limit).map((incident) => ({ incident })),
  feed: ({ incidentEvents }, isFromFirst) => feedOf(incidentEvents, isFromFirst ? 0 : incidentEvents.lastId()),
  reach: ({ incident }) => [incident.station, incident.end],
};
