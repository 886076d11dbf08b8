import { basename, join } from 'node:path';
import { withSession } from '../../app/session.js';
import { afterLastCount } from '../../domain/cutoff.js';
import { BLANK, cellsBefore, spanOf } from '../../domain/day-counts.js';
import { formatTime } from '../../domain/time.js';
import type { StateSettings } from '../../domain/verdict.js';
import type { WriteSession } from '../../pipeline/session.js';
import { explainStoreError } from '../../store/state-errors.js';
import { Store } from '../../store/store.js';
import type { Unsent } from '../../store/unsent-files.js';
import type { Cluster } from '../cluster.js';
import { Dispatch } from '../dispatch.js';
import type { Series } from '../message.js';

/** The ledger keeps it with each file, so that one left unsent is still known for history. */
const HISTORY = 'publish --history';

/** A file's counts, a series for each station and day. */
function* seriesOf({ store, logger }: WriteSession, { id: file, command }: Unsent): Generator<Series> {
  const [spans, task] = [store.ledger.spans(file), `sending ${basename(store.ledger.get(file).path)}`];
  for (const [done, { station: key, first, last }] of spans.entries()) {
    logger.progress(task, done / spans.length);
    const { id, name, area, lon, lat, cutoff } = store.stations.get(key);
    const { site, direction } = store.cluster.identityOf(key);
    const rule = store.unsent.ruleOf(file, key);
    const terms = {
      ...(command === HISTORY && { history: true }),
      ...(typeof rule === 'number'
        ? { from: formatTime(rule) }
        : rule !== afterLastCount && { fromIfNew: formatTime(cutoff!) }),
    };
    const details = { ...(name && { name }), ...(area && { area }), ...(lon !== null && { lon, lat }) };
    const days = store.blocks.layers(key, first, last, [file]);
    for (const day of days) {
      const span = spanOf(day)!;
      const cells = day.volumes.subarray(cellsBefore(day, span.first), cellsBefore(day, span.last + 1));
      const volumes: (number | null)[] = new Array(cells.length);
      for (let cell = 0; cell < cells.length; cell++) volumes[cell] = cells[cell] === BLANK ? null : cells[cell]!;
      yield {
        station: id,
        start: span.first,
        minutes: day.minutes,
        volumes,
        ...terms,
        ...(day === days[0] && site !== id && { site, direction }),
        ...(day === days.at(-1) && details),
      };
    }
  }
}

/** Sends the files that this run has accepted, and those that a dead one left. */
async function sendUnsent(cluster: Cluster, sender: WriteSession): Promise<void> {
  const { store, id: run, signal } = sender;
  store.stage(() => store.unsent.clearDirty(run));
  for (const file of store.unsent.list()) {
    if (file.run !== run && store.locks.isAlive(file.run)) continue;
    // NYC's files bring their holidays with them.
    const { holidays } = store.settings.get();
    if (holidays !== null && store.ledger.get(file.id).layout?.startsWith('nyc-'))
      await cluster.amend(signal, ({ settings, exclusions }) => ({
        settings: { ...settings, holidays: settings.holidays ?? holidays },
        exclusions,
      }));
    const dispatch = new Dispatch(cluster, signal, `${file.run} ${file.id}`);
    for (const series of seriesOf(sender, file)) await dispatch.add(series);
    await dispatch.finish();
    for (let next = store.unsent.nextRecords(file.id); next; next = store.unsent.nextRecords(file.id)) {
      const { id, body } = next;
      await cluster.link.send(signal, cluster.link.names.records, `${file.run}.${id}`, body);
      store.stage(() => store.unsent.markRecordsSent(id));
    }
    await cluster.link.persist(signal, () => cluster.confirm());
    store.write(() => store.unsent.markSent(file.id));
  }
}

interface PublisherOptions {
  readonly state: string;
  readonly isHistory: boolean;
  readonly settings: Partial<StateSettings>;
  readonly signal: AbortSignal;
}

/**
 * Does `work` in a run that takes files as any other does, into a state of its own, and sends them where another would
 * judge them. So it knows what it has taken before, and what it could not send is sent by the next.
 */
export async function publishing<T>(
  cluster: Cluster,
  { state, isHistory, settings: given, signal }: PublisherOptions,
  work: (session: WriteSession) => Promise<T>,
): Promise<T> {
  const { byPoint, timezone } = (await cluster.set(signal, given)).settings;
  const folder = join(cluster.folderIn(state), 'publisher');
  let store: Store | undefined;
  try {
    store = Store.open(folder);
    const options = { command: isHistory ? HISTORY : 'publish', settings: { byPoint, timezone }, signal };
    const settling = (session: WriteSession) => sendUnsent(cluster, session);
    return await withSession(store, { ...options, logger: cluster.link.options.logger, settling }, work);
  } catch (error) {
    throw explainStoreError(error, folder);
  } finally {
    store?.close();
  }
}
