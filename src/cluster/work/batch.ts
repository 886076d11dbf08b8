import { hash } from 'node:crypto';
import { groupedBy } from '../../analytics/figures/averages.js';
import { MAX_TIME } from '../../domain/time.js';
import { commit } from '../../pipeline/commit.js';
import { detect } from '../../pipeline/detect.js';
import { slices, type WriteSession } from '../../pipeline/session.js';
import type { Store } from '../../store/store.js';
import { type Arrival, arrivalsOf } from '../arrival.js';
import type { Cluster } from '../cluster.js';
import { sendDead } from '../dead-letters.js';
import { ingestArrivals } from '../ingest.js';
import { type Series, seriesIn, seriesText } from '../message.js';
import type { Message } from '../nats/reader.js';
import type { Partitioning } from '../partition.js';
import { configHashOf, policyOf } from '../policy.js';
import { packResults, resultOf } from '../results.js';
import type { Shift } from './job.js';

/** The last message that a partition's state holds, and the last piece from the intake. */
interface Place {
  readonly sequence: number;
  readonly via: number;
}

/** The counts that a state holds and the collector may not, until their results have been published. */
interface Untold {
  readonly isLive: boolean;
  readonly arrivals: readonly Arrival[];
}

export const placeOf = ({ cluster }: Store): Place => cluster.get<Place>('place') ?? { sequence: 0, via: 0 };

/**
 * Stores the counts of a partition's next messages, with the sequence of the last. It stops where history and live
 * counts meet, since only the latter may raise an alert, and gives back the rest.
 */
export async function takeMessages(
  session: WriteSession,
  { cluster, progress }: Shift,
  partition: number,
  messages: readonly Message[],
) {
  const { store, signal } = session;
  const { timezone } = store.settings.get();
  const rest = [...messages];
  const taken: Series[] = [];
  let { sequence, via } = placeOf(store);
  let isLive: boolean | undefined;
  for (const message of messages) {
    const { series, faults } = seriesIn(message, timezone);
    const isOwnLive = series.some(({ history }) => !history);
    if (isOwnLive !== (isLive ?? isOwnLive)) break;
    isLive = isOwnLive;
    for (const own of series) {
      if (cluster.partitioning.partitionOf(own.station) !== partition) {
        const reason = `its station belongs to another partition; publish it to ${cluster.link.names.counts.subject}`;
        faults.push({ reason, text: seriesText(own) });
        continue;
      }
      if (own.via === undefined || own.via > via) taken.push(own);
      via = Math.max(via, own.via ?? 0);
    }
    // The last holder has sent these, perhaps longer ago than the servers remember a message's id.
    if (message.sequence > progress.sequence)
      await sendDead(cluster.link, signal, cluster.partitions[partition]!, message.sequence, faults);
    sequence = rest.shift()!.sequence;
  }
  const untold: Untold = { isLive: isLive === true, arrivals: arrivalsOf(taken) };
  // The stream can give again whatever a power cut takes back, so nothing here waits for the disk.
  const counts = store.stage(() => {
    store.cluster.set('place', { sequence, via } satisfies Place);
    // After a takeover, the last holder has published what follows from the first messages.
    if (sequence > progress.sequence) store.cluster.set('untold', untold);
    return ingestArrivals(session, untold.arrivals);
  });
  return { counts, rest };
}

function* judgedStreets({ store, id }: WriteSession, partitioning: Partitioning) {
  for (const keys of groupedBy(store.stations.dirtyOf(id), (key) =>
    partitioning.streetOf(store.stations.idOf(key)),
  ).values())
    yield keys.flatMap((key) => detect(store, key, MAX_TIME) ?? []);
}

/**
 * Judge, publish, commit. A station stays due until its result is in the stream, so whoever opens the state next
 * publishes what is left. What is due only because the policy changed is not published: the collector judges that too.
 */
export async function judgeAndPublish(session: WriteSession, { link, partitioning }: Cluster): Promise<void> {
  const { store, signal } = session;
  const untold = store.cluster.get<Untold>('untold');
  const arrivals = groupedBy(untold?.arrivals ?? [], ({ station }) => station.id);
  const head = {
    sequence: placeOf(store).sequence,
    isLive: untold?.isLive === true,
    premise: configHashOf(policyOf(store)),
  };
  for (const streets of slices(session.store, judgedStreets(session, partitioning))) {
    const results = () =>
      streets.map((street) => street.map((own) => resultOf(own, arrivals.get(own.station.id) ?? [])));
    for (const body of untold ? packResults(head, results(), link.mostBytes) : [])
      await link.send(signal, link.names.results, hash('sha256', body, 'base64url'), body);
    store.stage(() => {
      commit(store, streets.flat(), 'by station');
      store.cluster.dropEvents();
    });
    await session.pause();
  }
  if (untold) store.stage(() => store.cluster.set('untold', undefined));
}
