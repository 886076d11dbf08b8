import { hostname } from 'node:os';
import { recover } from '../../pipeline/begin.js';
import { linkAreaEvents } from '../../pipeline/cross-station/area-events.js';
import type { WriteSession } from '../../pipeline/session.js';
import { detectDirty } from '../../pipeline/settle.js';
import { publish } from '../../pipeline/sink.js';
import { Failure } from '../../util/errors.js';
import type { Cluster } from '../cluster.js';
import { sendDead } from '../dead-letters.js';
import { BEAT_MS, type Lease, Meter } from '../leases.js';
import { type Message, Reader, Trimmed } from '../nats/reader.js';
import { configHashOf, policyOf } from '../policy.js';
import { type Results, unpackResults } from '../results.js';
import { COLLECTOR, upstreamOf } from '../status.js';
import { agree, bind } from './agree.js';
import { applyResults } from './apply.js';
import { predictionsPlace, storePredictions } from './predictions.js';
import { trimOld } from './retention.js';
import { Surveyor } from './surveyor.js';

/** Packed. It keeps a transaction short, for the other writers of the state. */
const BATCH_BYTES = 256 * 1024;
const TRIM_MS = 60_000;

interface CollectorOptions {
  /** End when all that has been published is in. */
  readonly once: boolean;
  /** How long collected results stay in their stream. */
  readonly keepMs: number;
  readonly silence: number | undefined;
  readonly onReady: () => void;
  /** Called whenever there may be something new in the state, with the counts that came. */
  readonly onNews: (counts: number) => void;
}

const sequenceIn = ({ store }: WriteSession) => store.cluster.get<number>('results') ?? 0;

/** Stores some messages' results together with the sequence of the last. Returns how many counts they carried. */
async function storeResults(
  session: WriteSession,
  cluster: Cluster,
  messages: readonly Message[],
  surveyor: Surveyor,
): Promise<number> {
  const { link } = cluster;
  const all: Results[] = [];
  for (const { body, sequence } of messages) {
    const results = unpackResults(body);
    const reason = `only workers publish here; counts go to ${link.names.counts.subject}`;
    if (results) all.push(results);
    else
      await sendDead(link, session.signal, link.names.results, sequence, [
        { reason, text: Buffer.from(body).toString() },
      ]);
  }
  const premise = configHashOf(policyOf(session.store));
  if (all.some((results) => results.premise !== premise)) {
    await agree(session, cluster);
    await detectDirty(session);
  }
  return session.store.write(() => {
    for (const { isLive } of all) surveyor.heard(isLive, messages.at(-1)!.at);
    session.store.cluster.set('results', messages.at(-1)!.sequence);
    return all.reduce((counts, results) => counts + applyResults(session, results), 0);
  });
}

async function hasAllPredictions(session: WriteSession, cluster: Cluster): Promise<boolean> {
  const { records } = await upstreamOf(cluster, session.signal);
  const { last } = await cluster.link.span(session.signal, cluster.link.names.predictions);
  return records.lag === 0 && last === predictionsPlace(session).message;
}

/** Gathers the workers' results into a state, and does there what needs a view of all stations. */
export async function collect(session: WriteSession, cluster: Cluster, options: CollectorOptions): Promise<void> {
  const { link, control } = cluster;
  const { signal } = session;
  bind(session, cluster);
  const reader = new Reader(link, signal, link.names.results, sequenceIn(session));
  const scored = new Reader(link, signal, link.names.predictions, predictionsPlace(session).message);
  const [surveyor, meter] = [new Surveyor(session, cluster, options.silence), new Meter()];
  let [total, beatAt, trimmedAt] = [0, Number.NEGATIVE_INFINITY, Number.NEGATIVE_INFINITY];
  const report = (owner: string | null) =>
    control.put(COLLECTOR, { owner, sequence: sequenceIn(session), rate: meter.rateAt(total) } satisfies Lease);
  try {
    options.onReady();
    for (let isDone = false; !isDone; ) {
      if (performance.now() - beatAt >= BEAT_MS) {
        beatAt = performance.now();
        if (session.store.hasWorkLeft()) recover(session);
        await agree(session, cluster);
        await detectDirty(session);
        await link.persist(signal, () => report(`${hostname()}-${process.pid}`));
      }
      const messages = await reader.read(BATCH_BYTES);
      const counts = messages.length === 0 ? 0 : await storeResults(session, cluster, messages, surveyor);
      total += counts;
      await detectDirty(session);
      const predictions = await scored.read(BATCH_BYTES);
      if (predictions.length > 0) storePredictions(session, predictions, link.names.records.subject);
      const isLevel = messages.length === 0 && (await surveyor.look(sequenceIn(session)));
      linkAreaEvents(session.store);
      publish(session);
      options.onNews(counts);
      isDone = options.once && isLevel && (await hasAllPredictions(session, cluster));
      if (isDone || performance.now() - trimmedAt > TRIM_MS) {
        trimmedAt = performance.now();
        const before = Date.now() - options.keepMs;
        await trimOld(link, signal, link.names.results, sequenceIn(session), before);
        await trimOld(link, signal, link.names.predictions, predictionsPlace(session).message, before);
      }
      if (messages.length + predictions.length === 0 && !isDone) await Promise.race([reader.rest(), scored.rest()]);
    }
  } catch (error) {
    if (!(error instanceof Trimmed)) throw error;
    throw new Failure(
      `${error.message}: this state is further behind than --keep. Begin from a recent backup of the collected state`,
    );
  } finally {
    reader.close();
    scored.close();
    await report(null).catch(() => {});
  }
}
