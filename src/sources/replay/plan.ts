import type { CutoffRule } from '../../domain/cutoff.js';
import { countsIn, type DayCounts, overlay } from '../../domain/day-counts.js';
import { pickStation } from '../../domain/station-search.js';
import type { FileStation } from '../../formats/collect/file-counts.js';
import { planCutoff } from '../../pipeline/cutoffs.js';
import type { ParsedFile } from '../../pipeline/source.js';
import type { ReadStore } from '../../store/store.js';
import { byText } from '../../util/text.js';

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

function candidatesIn(files: readonly ParsedFile[]): Candidate[] {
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

/** Works out, before anything is stored, which stations are replayed and what their cut-offs will be. */
export function planReplay(store: ReadStore, files: readonly ParsedFile[], choice: StationChoice, rule: CutoffRule) {
  return choose(candidatesIn(files), choice).map(({ station, days }) => ({
    station,
    days,
    ...planCutoff(store, store.stations.byId(station.id), rule, station, days()),
  }));
}
