import type { WriteSession } from '../../pipeline/session.js';
import type { StoredIncident } from '../../store/incidents.js';
import type { StoredPeriod } from '../../store/periods.js';
import type { Store } from '../../store/store.js';
import { Failure } from '../../util/errors.js';
import { addPeriod, liftPeriod, respond } from './feedback.js';

const exclusionsAt = ({ periods }: Store, { key }: StoredIncident) =>
  periods.list().filter((period) => period.kind === 'exclude' && (period.key ?? key) === key);

const covers = ({ since, until }: StoredPeriod, { start, end, minutes }: StoredIncident) =>
  since <= start && until >= end + minutes;

/** One made for it is at its station alone, and begins with it. Late counts may have lengthened the incident since. */
const isFor = ({ key, since }: StoredPeriod, { start }: StoredIncident) => key !== null && since === start;

/** The exclusion that holds the whole of an incident as it now stands. One of real traffic counts last. */
export function exclusionOf(store: Store, incident: StoredIncident): StoredPeriod | undefined {
  const covering = exclusionsAt(store, incident).filter((period) => covers(period, incident));
  return covering.find(({ realTraffic }) => !realTraffic) ?? covering[0];
}

/** Excludes the periods of incidents. If one is still open, none is excluded. */
export async function excludeIncidents(
  session: WriteSession,
  incidents: readonly StoredIncident[],
  { note, realTraffic = false }: { note?: string | undefined; realTraffic?: boolean | undefined },
) {
  const open = incidents.find(({ status }) => status === 'open');
  if (open)
    throw new Failure(
      `incident ${open.id} is still open, so its end is not known. Exclude it once it has closed, or exclude a period with an end of your own`,
    );
  const periods: StoredPeriod[] = [];
  for (const incident of incidents) {
    const { id, key, start, end, minutes } = incident;
    respond(session.store, id, { note });
    const period = { key, since: start, until: end + minutes, note: note ?? `incident ${id}` };
    const present = exclusionOf(session.store, incident);
    periods.push(
      present?.realTraffic === realTraffic
        ? present
        : await addPeriod(session, { kind: 'exclude', ...period, realTraffic }),
    );
  }
  return periods;
}

/** Takes that back. A wider exclusion is never lifted for the sake of one incident. */
export async function liftExclusion(
  session: WriteSession,
  incident: StoredIncident,
  note: string | undefined,
): Promise<void> {
  const all = exclusionsAt(session.store, incident);
  const wider = all.find((period) => covers(period, incident) && !isFor(period, incident));
  if (wider) throw new Failure(`incident ${incident.id} lies in the wider period ${wider.id}; lift that by its number`);
  respond(session.store, incident.id, { note });
  for (const period of all) if (isFor(period, incident)) await liftPeriod(session, period.id);
}
