import { hash } from 'node:crypto';
import { MAX_TIME } from '../../domain/time.js';
import { commit, detect } from '../../pipeline/detect.js';
import { runPipeline } from '../../pipeline/pipeline.js';
import { slices, type WriteSession } from '../../pipeline/session.js';
import type { Arrival } from '../../pipeline/source.js';
import { natsSource } from '../../sources/nats.js';
import type { ReadStore } from '../../store/store.js';
import { groupedBy } from '../../util/aggregate.js';
import type { Cluster } from '../cluster.js';
import type { Partitioning } from '../config.js';
import { sendDeadLetters } from '../dead-letters.js';
import { type Series, seriesIn, seriesText } from '../message.js';
import type { Message } from '../nats/link.js';
import { configHashOf, policyOf } from '../policy.js';
import { packResults, resultOf } from '../results.js';
import type { JobContext } from './job.js';

/** The last message that a partition's state holds, and the router's last sequence number. */
interface Position {
  readonly sequence: number;
  readonly via: number;
}

/** The counts that a state holds and the collector may not, until their results have been published. */
interface Unpublished {
  readonly isLive: boolean;
  readonly arrivals: readonly Arrival[];
}

export const positionOf = ({ cluster }: ReadStore): Position =>
  cluster.get<Position>('place') ?? { sequence: 0, via: 0 };

/**
 * Stores the counts of a partition's next messages, with the sequence of the last. It stops where history and live
 * counts meet, since only the latter may raise an alert, and gives back the rest.
 */
export async function ingestMessages(
  session: WriteSession,
  { cluster, progress }: JobContext,
  partition: number,
  messages: readonly Message[],
) {
  const { store, signal } = session;
  const { timezone } = store.settings.get();
  const unread = [...messages];
  const accepted: Series[] = [];
  let { sequence, via } = positionOf(store);
  let isLive: boolean | undefined;
  for (const message of messages) {
    const { series, rejects } = seriesIn(message, timezone);
    const isMessageLive = series.some(({ history }) => !history);
    if (isMessageLive !== (isLive ?? isMessageLive)) break;
    isLive = isMessageLive;
    for (const item of series) {
      if (cluster.partitioning.partitionOf(item.station) !== partition) {
        const reason = `its station belongs to another partition; publish it to ${cluster.link.names.counts.subject}`;
        rejects.push({ reason, text: seriesText(item) });
        continue;
      }
      if (item.via === undefined || item.via > via) accepted.push(item);
      via = Math.max(via, item.via ?? 0);
    }
    // The previous owner has sent these, perhaps longer ago than the servers remember a message's id.
    if (message.sequence > progress.sequence)
      await sendDeadLetters(cluster.link, signal, cluster.partitions[partition]!, message.sequence, rejects);
    sequence = unread.shift()!.sequence;
  }
  let counts = 0;
  const fetched = {
    series: accepted,
    isLive: isLive === true,
    savePosition(arrivals: readonly Arrival[]) {
      store.cluster.set('place', { sequence, via } satisfies Position);
      // After a takeover, the previous owner has published what follows from the first messages.
      if (sequence > progress.sequence)
        store.cluster.set('untold', { isLive: fetched.isLive, arrivals } satisfies Unpublished);
    },
    ack(received: number) {
      counts = received;
    },
  };
  await runPipeline(session, natsSource([fetched]));
  return { counts, rest: unread };
}

function* detectByStreet({ store, id }: WriteSession, partitioning: Partitioning) {
  for (const keys of groupedBy(store.stations.dirtyOf(id), (key) =>
    partitioning.streetOf(store.stations.idOf(key)),
  ).values())
    yield keys.flatMap((key) => detect(store, key, MAX_TIME) ?? []);
}

/**
 * Detect, send, commit. A station stays dirty until its result is in the stream, so whoever opens the state next
 * publishes what is left. A change of policy alone is not published: the collector detects that too.
 */
export async function detectAndSend(session: WriteSession, { link, partitioning }: Cluster): Promise<void> {
  const { store, signal } = session;
  const unpublished = store.cluster.get<Unpublished>('untold');
  const arrivals = groupedBy(unpublished?.arrivals ?? [], ({ station }) => station.id);
  const head = {
    sequence: positionOf(store).sequence,
    isLive: unpublished?.isLive === true,
    premise: configHashOf(policyOf(store)),
  };
  for (const streets of slices(session.store, detectByStreet(session, partitioning))) {
    const results = () =>
      streets.map((street) => street.map((result) => resultOf(result, arrivals.get(result.station.id) ?? [])));
    for (const body of unpublished ? packResults(head, results(), link.maxBytes) : [])
      await link.send(signal, link.names.results, hash('sha256', body, 'base64url'), body);
    store.stage(() => {
      commit(store, streets.flat(), 'by station');
      store.cluster.dropEvents();
    });
    await session.pause();
  }
  if (unpublished) store.stage(() => store.cluster.set('untold', undefined));
}
