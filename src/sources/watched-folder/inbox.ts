import { setTimeout } from 'node:timers/promises';
import { latestYearIfNew } from '../../domain/cutoff.js';
import type { Minute } from '../../domain/time.js';
import { oldestFirst } from '../../formats/find-files.js';
import type { Guidance } from '../../formats/read-config.js';
import { accept } from '../../pipeline/accept.js';
import { conclude } from '../../pipeline/conclude.js';
import { fixCutoff, placeCutoffs } from '../../pipeline/cutoffs.js';
import type { FileHandler } from '../../pipeline/handlers.js';
import type { Outcome } from '../../pipeline/outcome.js';
import type { Run } from '../../pipeline/session.js';
import type { Reach } from '../../store/stations.js';
import { Arrivals, type Patience } from './arrivals.js';
import type { Pacer, Trigger } from './micro-batches.js';

/** What one micro-batch came to. */
export interface BatchOutcome extends Outcome {
  /** With the cut-offs that they were given. */
  readonly newStations: readonly Reach[];
  /** Files passed over because they were taken before, under the same name and with the same bytes. */
  readonly unchanged: readonly string[];
}

export interface WatchOptions {
  readonly trigger: Trigger;
  /** How long a file must stand still before a last line with no line end is taken. */
  readonly settleMs: number;
  readonly guidance: Guidance;
  /** What takes the files that hold no counts. Without it, weather and road events are taken. */
  readonly handlers?: readonly FileHandler[] | undefined;
  readonly from?: Minute | undefined;
  readonly onBatch: (outcome: BatchOutcome) => void;
}

/** `--from` holds for the stations of every file in the folder, also of those that need no reading. */
function applyFrom(run: Run, files: Iterable<number>, from: Minute): void {
  const { ledger, taken, stations } = run.store;
  const entries = [...files]
    .filter((file) => ledger.get(file).status === 'accepted')
    .flatMap((file) => taken.partsOf(file));
  for (const key of new Set(entries.flatMap((file) => ledger.spans(file).map(({ station }) => station))))
    if (stations.reachOf(key).last !== null) fixCutoff(run, key, from);
}

/**
 * Takes what is new in files that were found together, the oldest first. Their cut-offs come from all of them; they are
 * then accepted and judged as many at a time, and as often, as the pacer allows.
 */
export async function takeArrivals(
  run: Run,
  paths: readonly string[],
  pace: Patience & { readonly pacer: Pacer },
  options: WatchOptions & { readonly root?: string },
): Promise<void> {
  const { guidance, from, onBatch } = options;
  const { pacer, sightings } = pace;
  const arrivals = new Arrivals(run, guidance, pace, options.handlers);
  arrivals.reader.naming = { root: options.root };
  const ordered = oldestFirst(paths);
  arrivals.reader.expect(ordered);
  for (const [done, path] of ordered.entries()) {
    await arrivals.add(path);
    if (paths.length > 100) run.voice.progress('taking files', done / paths.length);
  }

  const { loaded, duplicates, unchanged, originals, reader } = arrivals;
  const others = [...duplicates, ...reader.others];
  const isStart = sightings.trustsFileTimes;
  if (loaded.length + others.length === 0 && !isStart) return;
  const nextGroup = () => loaded.splice(0, pacer.trigger.maxFiles);
  const { newStations, first } = run.store.write(() => {
    if (from !== undefined && isStart) applyFrom(run, originals, from);
    const newStations = placeCutoffs(run, loaded, from ?? latestYearIfNew);
    const first = nextGroup();
    accept(run, first);
    return { newStations, first };
  });
  onBatch({ ...(await conclude(run, first, others)), newStations, unchanged: isStart ? unchanged : [] });

  while (loaded.length > 0) {
    await setTimeout(pacer.waitMs, undefined, { signal: run.signal });
    pacer.begin();
    const group = nextGroup();
    run.store.write(() => accept(run, group, first[0]?.id));
    onBatch({ ...(await conclude(run, group, [])), newStations: [], unchanged: [] });
  }
}
