import { hostname } from 'node:os';
import { finishForTheDead } from '../../pipeline/begin.js';
import { linkAreaEvents } from '../../pipeline/cross-station/area-events.js';
import type { Run } from '../../pipeline/session.js';
import { judgeDue } from '../../pipeline/settle.js';
import { updateLogs } from '../../sinks/logs.js';
import { Failure } from '../../util/errors.js';
import type { Cluster } from '../cluster.js';
import { sendDead } from '../dead-letters.js';
import { BEAT_MS, type Lease, Meter } from '../leases.js';
import { type Message, Reader, Trimmed } from '../nats/reader.js';
import { policyOf, premiseOf } from '../policy.js';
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

const sequenceIn = ({ store }: Run) => store.cluster.get<number>('results') ?? 0;

/** Stores some messages' results together with the sequence of the last. Returns how many counts they carried. */
async function storeResults(
  run: Run,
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
      await sendDead(link, run.signal, link.names.results, sequence, [{ reason, text: Buffer.from(body).toString() }]);
  }
  const premise = premiseOf(policyOf(run.store));
  if (all.some((results) => results.premise !== premise)) {
    await agree(run, cluster);
    await judgeDue(run);
  }
  return run.store.write(() => {
    for (const { isLive } of all) surveyor.heard(isLive, messages.at(-1)!.at);
    run.store.cluster.set('results', messages.at(-1)!.sequence);
    return all.reduce((counts, results) => counts + applyResults(run, results), 0);
  });
}

async function hasAllPredictions(run: Run, cluster: Cluster): Promise<boolean> {
  const { records } = await upstreamOf(cluster, run.signal);
  const { last } = await cluster.link.span(run.signal, cluster.link.names.predictions);
  return records.lag === 0 && last === predictionsPlace(run).message;
}

/** Gathers the workers' results into a state, and does there what needs a view of all stations. */
export async function collect(run: Run, cluster: Cluster, options: CollectorOptions): Promise<void> {
  const { link, control } = cluster;
  const { signal } = run;
  bind(run, cluster);
  const reader = new Reader(link, signal, link.names.results, sequenceIn(run));
  const scored = new Reader(link, signal, link.names.predictions, predictionsPlace(run).message);
  const [surveyor, meter] = [new Surveyor(run, cluster, options.silence), new Meter()];
  let [total, beatAt, trimmedAt] = [0, Number.NEGATIVE_INFINITY, Number.NEGATIVE_INFINITY];
  const report = (owner: string | null) =>
    control.put(COLLECTOR, { owner, sequence: sequenceIn(run), rate: meter.rateAt(total) } satisfies Lease);
  try {
    options.onReady();
    for (let isDone = false; !isDone; ) {
      if (performance.now() - beatAt >= BEAT_MS) {
        beatAt = performance.now();
        if (run.store.hasWorkLeft()) finishForTheDead(run);
        await agree(run, cluster);
        await judgeDue(run);
        await link.persist(signal, () => report(`${hostname()}-${process.pid}`));
      }
      const messages = await reader.read(BATCH_BYTES);
      const counts = messages.length === 0 ? 0 : await storeResults(run, cluster, messages, surveyor);
      total += counts;
      await judgeDue(run);
      const predictions = await scored.read(BATCH_BYTES);
      if (predictions.length > 0) storePredictions(run, predictions, link.names.records.subject);
      const isLevel = messages.length === 0 && (await surveyor.look(sequenceIn(run)));
      linkAreaEvents(run.store);
      updateLogs(run.store);
      options.onNews(counts);
      isDone = options.once && isLevel && (await hasAllPredictions(run, cluster));
      if (isDone || performance.now() - trimmedAt > TRIM_MS) {
        trimmedAt = performance.now();
        const before = Date.now() - options.keepMs;
        await trimOld(link, signal, link.names.results, sequenceIn(run), before);
        await trimOld(link, signal, link.names.predictions, predictionsPlace(run).message, before);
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
