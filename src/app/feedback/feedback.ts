import { formatMoment, MIN_TIME, type Minute } from '../../domain/time.js';
import { detectAndPublish } from '../../pipeline/detect.js';
import type { WriteSession } from '../../pipeline/session.js';
import type { Feedback, StoredIncident } from '../../store/incidents.js';
import type { NewPeriod, StoredPeriod } from '../../store/periods.js';
import type { Store } from '../../store/store.js';
import { Failure, UsageError } from '../../util/errors.js';
import { firstFew, quoted, tidy } from '../../util/text.js';

/** An incident by its id, or by as much of the start of it as tells it from the rest. */
export function incidentNamed({ incidents }: Store, text: string): StoredIncident {
  const found = incidents.startingWith(text.trim().toLowerCase());
  if (found.length === 1) return found[0]!;
  throw new Failure(
    found.length === 0
      ? `no incident has the id ${quoted(text)}. To list them: incidents --all`
      : `${quoted(text)} could be ${firstFew(found.map(({ id }) => id))}; give more of the id`,
  );
}

/** Gives an incident a note, or feedback, or both. Null takes earlier feedback back. */
export function respond(
  store: Store,
  id: string,
  { feedback, note = '' }: { feedback?: Feedback | null | undefined; note?: string | undefined },
): StoredIncident {
  return store.write(() => {
    const incident = incidentNamed(store, id);
    const notes = [...incident.notes, ...(tidy(note) === '' ? [] : [{ at: Date.now(), text: tidy(note) }])];
    store.incidents.annotate(incident.id, feedback === undefined ? incident.feedback : feedback, notes);
    return incidentNamed(store, incident.id);
  });
}

/** Muting changes only what is shown. An exclusion changes what is normal from its start on. */
export function markAffected({ store, id }: WriteSession, { kind, key, since, realTraffic }: NewPeriod): void {
  if (kind === 'mute') return;
  for (const own of key === null ? store.stations.counted() : [{ key }]) {
    if (!realTraffic) store.baselines.invalidate(own.key);
    store.stations.markDirty(own.key, since, id);
  }
}

type Asked = Omit<NewPeriod, 'since'> & { readonly since: Minute | undefined };

/** A mute runs from the latest count on, unless it lies wholly before that. */
function usualStart({ stations }: Store, { key, until }: Asked): Minute {
  const latest = (key === null ? stations.latest() : stations.rangeOf(key).last) ?? MIN_TIME;
  return latest < until ? latest : MIN_TIME;
}

const isOtherKindOf = ({ kind, key, since, until, realTraffic = false }: NewPeriod, other: StoredPeriod) =>
  other.kind === kind &&
  other.key === key &&
  other.since === since &&
  other.until === until &&
  other.realTraffic !== realTraffic;

/** Mutes a station for a period, or excludes one. An exclusion of the other kind for the same period gives way to it. */
export async function addPeriod(session: WriteSession, asked: Asked): Promise<StoredPeriod> {
  const { store } = session;
  const period = { ...asked, since: asked.since ?? usualStart(store, asked) };
  if (period.until <= period.since)
    throw new UsageError(`a period that begins at ${formatMoment(period.since)} must end after that`);
  const id = store.write(() => {
    const replaced = store.periods.list().find((stored) => isOtherKindOf(period, stored));
    if (replaced) {
      store.periods.remove(replaced.id);
      markAffected(session, replaced);
    }
    markAffected(session, period);
    return store.periods.add({ ...period, note: tidy(period.note) || (replaced?.note ?? '') });
  });
  await detectAndPublish(session);
  return store.periods.list().find((stored) => stored.id === id)!;
}

export async function liftPeriod(session: WriteSession, id: number): Promise<StoredPeriod> {
  const { store } = session;
  const lifted = store.write(() => {
    const period = store.periods.list().find((stored) => stored.id === id);
    if (!period) throw new Failure(`no period has the number ${id}. To list them: incidents periods`);
    store.periods.remove(id);
    markAffected(session, period);
    return period;
  });
  await detectAndPublish(session);
  return lifted;
}
