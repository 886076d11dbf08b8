import { setTimeout } from 'node:timers/promises';
import { latestYearIfNew } from '../../domain/cutoff.js';
import type { Minute } from '../../domain/time.js';
import { oldestFirst } from '../../formats/find-files.js';
import type { ReadConfig } from '../../formats/read-config.js';
import { accept } from '../../pipeline/accept.js';
import { finishBatch } from '../../pipeline/conclude.js';
import { fixCutoff, placeCutoffs } from '../../pipeline/cutoffs.js';
import type { FileHandler } from '../../pipeline/handlers.js';
import type { Outcome } from '../../pipeline/outcome.js';
import type { WriteSession } from '../../pipeline/session.js';
import type { StationRange } from '../../store/stations.js';
import { Arrivals, type Patience } from './arrivals.js';
import type { Pacer, Trigger } from './micro-batches.js';

/** What one micro-batch came to. */
export interface BatchOutcome extends Outcome {
  /** With the cut-offs that they were given. */
  readonly newStations: readonly StationRange[];
  /** Files passed over because they were taken before, under the same name and with the same bytes. */
  readonly unchanged: readonly string[];
}

export interface WatchOptions {
  readonly trigger: Trigger;
  /** How long a file must stand still before a last line with no line end is taken. */
  readonly settleMs: number;
  readonly readConfig: ReadConfig;
  /** What takes the files that hold no counts. Without it, weather and road events are taken. */
  readonly handlers?: readonly FileHandler[] | undefined;
  readonly from?: Minute | undefined;
  readonly onBatch: (outcome: BatchOutcome) => void;
}

/** `--from` holds for the stations of every file in the folder, also of those that need no reading. */
function applyFrom(session: WriteSession, files: Iterable<number>, from: Minute): void {
  const { ledger, ingested: taken, stations } = session.store;
  const entries = [...files]
    .filter((file) => ledger.get(file).status === 'accepted')
    .flatMap((file) => taken.partsOf(file));
  for (const key of new Set(entries.flatMap((file) => ledger.spans(file).map(({ station }) => station))))
    if (stations.rangeOf(key).last !== null) fixCutoff(session, key, from);
}

/**
 * Takes what is new in files that were found together, the oldest first. Their cut-offs come from all of them; they are
 * then accepted and judged as many at a time, and as often, as the pacer allows.
 */
export async function takeArrivals(
  session: WriteSession,
  paths: readonly string[],
  pace: Patience & { readonly pacer: Pacer },
  options: WatchOptions & { readonly root?: string },
): Promise<void> {
  const { readConfig, from, onBatch } = options;
  const { pacer, sightings } = pace;
  const arrivals = new Arrivals(session, readConfig, pace, options.handlers);
  arrivals.reader.naming = { root: options.root };
  const ordered = oldestFirst(paths);
  arrivals.reader.expect(ordered);
  for (const [done, path] of ordered.entries()) {
    await arrivals.add(path);
    if (paths.length > 100) session.logger.progress('taking files', done / paths.length);
  }

  const { loaded, duplicates, unchanged, originals, reader } = arrivals;
  const others = [...duplicates, ...reader.others];
  const isStart = sightings.trustsFileTimes;
  if (loaded.length + others.length === 0 && !isStart) return;
  const nextGroup = () => loaded.splice(0, pacer.trigger.maxFiles);
  const { newStations, first } = session.store.write(() => {
    if (from !== undefined && isStart) applyFrom(session, originals, from);
    const newStations = placeCutoffs(session, loaded, from ?? latestYearIfNew);
    const first = nextGroup();
    accept(session, first);
    return { newStations, first };
  });
  onBatch({ ...(await finishBatch(session, first, others)), newStations, unchanged: isStart ? unchanged : [] });

  while (loaded.length > 0) {
    await setTimeout(pacer.waitMs, undefined, { signal: session.signal });
    pacer.begin();
    const group = nextGroup();
    session.store.write(() => accept(session, group, first[0]?.id));
    onBatch({ ...(await finishBatch(session, group, [])), newStations: [], unchanged: [] });
  }
}
