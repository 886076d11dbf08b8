import { type CutoffRule, cutoffUnder, latestYear, latestYearIfNew } from '../domain/cutoff.js';
import { type Interval, withoutStrays } from '../domain/strays.js';
import { MAX_TIME, MIN_TIME, type Minute, yearStart } from '../domain/time.js';
import type { CutoffStep } from '../store/cutoff-steps.js';
import type { StationRange } from '../store/stations.js';
import type { Store } from '../store/store.js';
import type { LoadedFile } from './load.js';
import type { WriteSession } from './session.js';

// Call each of these inside a transaction.

function moveCutoff({ store, id: run }: WriteSession, station: StationRange, cutoff: Minute | null): void {
  if (station.cutoff === cutoff) return;
  store.stations.setCutoff(station.key, cutoff);
  if (station.last === null || cutoff === null) return;
  store.baselines.invalidate(station.key);
  store.stations.markDirty(station.key, Math.min(station.cutoff ?? cutoff, cutoff), run);
}

type Latest = Pick<CutoffStep, 'last' | 'end'>;

/** How far a station has got with some arrivals. `real` is its last count before any strays. */
function reachWith(arriving: readonly Latest[], stored: Minute | undefined, real: Interval | undefined) {
  const own = arriving.map((latest) => withoutStrays(latest, real));
  return {
    last: own.reduce(
      (latest, { last }) => Math.max(latest, last),
      Math.min(stored ?? MIN_TIME, real?.start ?? MAX_TIME),
    ),
    arrivingEnd: own.reduce((latest, { end }) => Math.max(latest, end), MIN_TIME),
  };
}

/** The first count from a cut-off on, among the files of lower rank than one. A stray holds no cut-off back. */
function firstJudged({ blocks, cutoffSteps, history }: Store, key: number, cutoff: Minute | null, before?: number) {
  const first = blocks.firstCountFrom(key, cutoff ?? MIN_TIME, before);
  if (first === undefined) return undefined;
  // Ingested counts may since have come right up to it, so it is also looked at as it was when it came.
  const came = cutoffSteps.of(key).find(({ last }) => last === first)?.rank;
  const isStrayAt = (rank: number) => (history.lastBeforeStraysAt(key, rank)?.start ?? MAX_TIME) < first;
  if (isStrayAt((before ?? Number.MAX_SAFE_INTEGER) - 1)) return undefined;
  return came && isStrayAt(came) ? blocks.firstCountFrom(key, first + 1, before) : first;
}

/** `--from`, for a station that no new file brings. */
export function fixCutoff(session: WriteSession, key: number, from: Minute): void {
  const station = session.store.stations.rangeOf(key);
  if (station.cutoff === from) return;
  session.store.cutoffSteps.add(key, { file: null, batch: null, rule: from, last: from, end: from });
  moveCutoff(session, station, from);
}

/** A file that was taken while it was still being copied gave its new stations a cut-off from only its first part. */
function batchToRejoin({ cutoffSteps }: Store, { key, cutoff }: StationRange, last: Minute, file: LoadedFile) {
  if (!file.growth?.isSameArrival || cutoff === null || yearStart(last) <= cutoff) return undefined;
  const steps = cutoffSteps.of(key);
  const isOwn =
    steps.every(({ rule }) => rule === latestYearIfNew) && steps.some(({ root }) => root === file.growth?.root);
  return isOwn ? steps[0]!.batch : undefined;
}

/** Applies a rule to each station of some files, taken together. Returns the stations that it found new. */
export function placeCutoffs(session: WriteSession, files: readonly LoadedFile[], rule: CutoffRule): StationRange[] {
  const { store } = session;
  const arrivals = new Map<number, (Latest & { file: LoadedFile; stored: Minute | undefined })[]>();
  for (const file of files)
    for (const { key, last, end, span } of file.contributions) {
      const arrival = { file, last, end, stored: span?.last };
      arrivals.get(key)?.push(arrival) ?? arrivals.set(key, [arrival]);
    }

  return [...arrivals].flatMap(([key, own]) => {
    const station = store.stations.rangeOf(key);
    const rejoined = own.map(({ file, last }) => batchToRejoin(store, station, last, file)).find(Boolean);
    if (rule === latestYearIfNew && station.cutoff !== null && !rejoined) return [];
    const batch = (rule === latestYearIfNew && rejoined) || files[0]!.id;
    for (const { file, last, end } of own) store.cutoffSteps.add(key, { file: file.id, batch, rule, last, end });
    const real = typeof rule === 'number' ? undefined : store.history.lastBeforeStrays(key, session.id);
    // `replay --into` stores only history, whose last count is not the station's.
    const isWhole = own.every(({ last, stored = MIN_TIME }) => stored >= last);
    const cutoff = cutoffUnder(rule === latestYearIfNew ? latestYear : rule, {
      cutoff: station.cutoff,
      ...reachWith(own, station.last ?? undefined, isWhole ? real : undefined),
      firstJudged: () => firstJudged(store, key, station.cutoff),
    });
    moveCutoff(session, station, cutoff);
    return station.cutoff === null || rule === latestYearIfNew ? [{ ...station, cutoff }] : [];
  });
}

/** The watcher leaves no step at a station that it knows. But with an earlier file gone, it would not have known it. */
function firstSteps(
  { blocks, ledger, ingested: taken }: Store,
  key: number,
  steps: readonly CutoffStep[],
): CutoffStep[] {
  const first = blocks.firstFile(key);
  const earliest = steps.find(({ file }) => file !== null)?.file ?? Number.POSITIVE_INFINITY;
  if (first === undefined || earliest <= first || steps.some(({ file }) => file === first)) return [];
  const spans = taken.foundWith(first).flatMap((file) => ledger.spans(file, key).map(({ last }) => ({ file, last })));
  return spans.map(({ file, last }) => ({ file, batch: first, rule: latestYearIfNew, last, end: last }));
}

/** Gives a station the cut-off that it would have if some files, whose counts are gone, had never come. */
export function redoCutoff(session: WriteSession, key: number, without: readonly number[]): void {
  const { cutoffSteps, blocks, history, stations } = session.store;
  const left = cutoffSteps.of(key).filter(({ file }) => file === null || !without.includes(file));
  const all = [...firstSteps(session.store, key, left), ...left];
  cutoffSteps.replace(key, all.some(({ file }) => file !== null) ? all : []);

  const steps = cutoffSteps.of(key);
  let cutoff: Minute | null = null;
  for (let from = 0, until = 1; from < steps.length; from = until++) {
    const { batch, rule, rank } = steps[from]!;
    while (batch !== null && steps[until]?.batch === batch) until++;
    const [together, before] = [steps.slice(from, until), rank ?? Number.MAX_SAFE_INTEGER];
    const earlier: Minute | null = cutoff;
    const after = together.reduce((latest, step) => Math.max(latest, step.rank ?? 0), 0);
    const isWhole = together.every(({ last }) => last <= (blocks.lastCount(key, after + 1) ?? MIN_TIME));
    const real = isWhole ? history.lastBeforeStraysAt(key, after) : undefined;
    cutoff = cutoffUnder(rule, {
      cutoff,
      ...reachWith(together, blocks.lastCount(key, before), real),
      firstJudged: () => firstJudged(session.store, key, earlier, before),
    });
  }
  moveCutoff(session, stations.rangeOf(key), cutoff);
}
