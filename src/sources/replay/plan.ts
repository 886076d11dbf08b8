import { type CutoffRule, cutoffUnder } from '../../domain/cutoff.js';
import { between, countsIn, type DayCounts, overlay } from '../../domain/day-counts.js';
import { pickStation } from '../../domain/station-search.js';
import { type Interval, lastBeforeStrays, withoutStrays } from '../../domain/strays.js';
import { MAX_TIME, MIN_TIME, type Minute } from '../../domain/time.js';
import type { FileStation } from '../../formats/collect/file-counts.js';
import type { LoadedFile } from '../../pipeline/load.js';
import type { ReadFile } from '../../pipeline/read.js';
import type { Store } from '../../store/store.js';
import { byText } from '../../util/text.js';
import { Stream } from './stream.js';

export interface StationChoice {
  /** Only so many stations, those with most counts. */
  readonly top?: number | undefined;
  /** Only these, each by id or by words. */
  readonly stations?: readonly string[] | undefined;
}

/** One station across all the files of a replay. */
interface Candidate {
  /** As the file with its latest count has it. */
  readonly station: FileStation;
  days(): DayCounts[];
}

interface ReplayPlan {
  /** The cut-off of each station that takes part, by id. */
  readonly cutoffs: ReadonlyMap<string, Minute>;
  /** A file as it bears on those cut-offs. Its strays cannot be told from what is stored, if that is only its history. */
  withoutStrays(file: LoadedFile): LoadedFile;
  /** Their counts from the cut-off on. */
  stream(): Stream;
}

function candidatesIn(files: readonly ReadFile[]): Candidate[] {
  const partsById = new Map<string, FileStation[]>();
  for (const part of files.flatMap(({ counts }) => counts.stations)) {
    const parts = partsById.get(part.id) ?? [];
    parts.push(part);
    partsById.set(part.id, parts);
  }
  return [...partsById]
    .sort(([a], [b]) => byText(a, b))
    .map(([, parts]) => ({
      station: parts.reduce((latest, part) => (part.last >= latest.last ? part : latest)),
      days: () => overlay(parts.flatMap((part) => part.days().days)),
    }));
}

function choose(all: readonly Candidate[], { top, stations }: StationChoice): readonly Candidate[] {
  const known = all.map(({ station }) => station);
  const advice = 'Replay without --station to see which the files hold';
  const named = all.length === 0 ? undefined : stations?.map((text) => pickStation(known, text, advice));
  const wanted = all.filter(({ station }) => named?.includes(station) ?? true);
  if (top === undefined) return wanted;
  return wanted
    .map((candidate) => ({ ...candidate, counts: candidate.days().reduce((total, day) => total + countsIn(day), 0) }))
    .sort((a, b) => b.counts - a.counts)
    .slice(0, top);
}

/** Works out, before anything is stored, which stations take part and where their streams begin. */
export function planReplay(
  store: Store,
  files: readonly ReadFile[],
  choice: StationChoice,
  rule: CutoffRule,
): ReplayPlan {
  const lastReal = new Map<string, Interval | undefined>();
  const chosen = choose(candidatesIn(files), choice).map((candidate) => {
    const { id } = candidate.station;
    const stored = store.stations.byId(id);
    const own = candidate.days();
    const real = lastBeforeStrays((days) =>
      overlay([...(stored ? store.history.daysNear(stored.key, MAX_TIME, days, null) : []), ...own.slice(-days)]),
    );
    lastReal.set(id, real);
    const { last, end } = withoutStrays(candidate.station, real);
    const latest = real?.start ?? Math.max(last, stored?.last ?? MIN_TIME);
    const arrival = { cutoff: stored?.cutoff ?? null, last: latest, arrivingEnd: end };
    return { ...candidate, cutoff: cutoffUnder(rule, { ...arrival, firstJudged: () => undefined }) };
  });
  return {
    cutoffs: new Map(chosen.map(({ station, cutoff }) => [station.id, cutoff])),
    withoutStrays: (file) => ({
      ...file,
      contributions: file.contributions.map((own) => ({
        ...own,
        ...withoutStrays(own, lastReal.get(store.stations.idOf(own.key))),
      })),
    }),
    stream() {
      const stream = new Stream();
      for (const { station, days, cutoff } of chosen) stream.add(station, between(days(), cutoff, MAX_TIME));
      return stream;
    },
  };
}
