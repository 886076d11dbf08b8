import { BLANK, type Count, type DayCounts, gridKey, gridStart, overlay } from '../domain/day-counts.js';
import { countsOn, NO_OFFSET, type OffsetCount, type OffsetDay, offsetOf } from '../domain/offsets.js';
import { DAY, MAX_TIME, MIN_TIME, type Minute } from '../domain/time.js';
import { Zone } from '../domain/time-zone.js';
import { onClockOf } from '../formats/collect/align-times.js';
import { daysOfCounts } from '../formats/collect/station-days.js';
import type { ReadStore, Store } from '../store/store.js';
import { maxOf } from '../util/aggregate.js';
import { UsageError } from '../util/errors.js';
import { firstFew } from '../util/text.js';
import { recomputeCutoff } from './cutoffs.js';
import { invalidate } from './invalidation.js';
import { compare, spanOfAll } from './merge.js';
import type { WriteSession } from './session.js';
import { updateRange } from './withdraw.js';

/** The files whose weather or road events were put on another clock than the zone's. They keep no offsets. */
function contextOffClock({ context, files }: ReadStore, zone: Zone, hadZone: boolean): string[] {
  const sources = context.weatherSources().filter(({ clock, first, last }) => {
    const name = /^moved to (\S+)/.exec(clock)?.[1];
    for (let day = first; name !== undefined && day <= last; day += DAY)
      if (Zone.named(name).offsetAt(day) !== zone.offsetAt(day)) return true;
    return false;
  });
  return [...new Set([...sources.map(({ path }) => path), ...(hadZone ? files.pathsWithRoadEvents() : [])])];
}

function refuseIfUnsafe({ store, id }: WriteSession, zone: Zone, hadZone: boolean): void {
  const refuse = (reason: string) => {
    throw new UsageError(`--timezone cannot change in ${store.folder}: ${reason}`);
  };
  const remedy = 'Undo each with files --forget and take it again with --timezone, or give another --state';
  const unknown = store.files.pathsWithUnknownOffsets();
  if (unknown.length > 0)
    refuse(`an earlier version stored ${firstFew(unknown)}, and did not record which times were UTC. ${remedy}`);
  const context = contextOffClock(store, zone, hadZone);
  if (context.length > 0) refuse(`the times of ${firstFew(context)} were put on another clock. ${remedy}`);
  // It may have read a file on the old clock, and be about to store it.
  if (store.locks.areHeld(id)) refuse('a watcher or another command is writing to it. Stop that first');
}

/** The day and the cell in which a count lies, among days by their grid. */
function cellOf<Day extends DayCounts>(days: ReadonlyMap<number, Day>, { start, minutes }: Count) {
  const first = gridStart(start, minutes);
  return { day: days.get(gridKey({ start: first, minutes })), cell: (start - first) / minutes };
}

/** The days of a station's files so far, laid over each other. */
class Layers {
  private readonly days = new Map<number, DayCounts>();

  /** Lays a file's days on top, and returns how they compare with what they cover, as `load` does. */
  add(days: readonly DayCounts[], displaced: readonly Count[] = []) {
    for (const count of displaced) {
      const { day, cell } = cellOf(this.days, count);
      if (day) day.volumes[cell] = BLANK;
    }
    const under = days.flatMap((day) => this.days.get(gridKey(day)) ?? []);
    for (const day of overlay([...under, ...days])) this.days.set(gridKey(day), day);
    const compared = compare({ corrections: [], repeated: 0 }, days, under);
    return { ...compared, counts: compared.counts - displaced.length };
  }
}

const lastOf = (counts: readonly Count[]) => maxOf([MIN_TIME, ...counts.map(({ start }) => start)]);
const endOf = (counts: readonly Count[]) => maxOf([MIN_TIME, ...counts.map(({ start, minutes }) => start + minutes)]);

/** Stores one file's counts at a station again. Returns how far its last count and their end moved. */
function moveFile(
  store: Store,
  zone: Zone,
  key: number,
  file: number,
  old: readonly OffsetDay[],
  layers: Record<'before' | 'after', Layers>,
) {
  const marks = store.files.timeMarksOf(file);
  const move = (count: OffsetCount) => {
    const { start, minutes, volume, offset, breakdowns } = count;
    const local =
      offset === NO_OFFSET ? { start, offset, isSecondPass: false } : onClockOf(zone, start - offset, minutes, marks);
    return { minutes, volume, breakdowns, ...local };
  };
  const { setAside, displaced } = store.files.removeSecondPassInstants(file, key);
  const counts = [...old.flatMap((day) => [...countsOn(day)]), ...setAside];
  const moved = counts.map(move);
  const { days, secondPass, corrections, repeated } = daysOfCounts(moved);
  const [before, after] = [layers.before.add(old, displaced), layers.after.add(days)];

  if (counts.some(({ offset }) => offset !== NO_OFFSET)) {
    store.counts.replace(key, file, old, days);
    store.files.addSecondPasses(file, key, secondPass);
    const span = spanOfAll(days);
    store.files.replaceSpan(file, key, span && { ...span, counts: after.received });
  }

  const byGrid = new Map(old.map((day) => [gridKey(day), day]));
  const recorded = store.files.removeCorrections(file, key).map((correction) => {
    const { day, cell } = cellOf(byGrid, correction);
    const offset = day ? offsetOf(day.offsets, cell) : NO_OFFSET;
    return { ...correction, start: move({ ...correction, offset }).start };
  });
  // The record may refer to a file that has been forgotten since, so it stays unless other counts now meet.
  const replacedIn = (compared: typeof before) => compared.corrections.map(({ replaced }) => replaced).join();
  const kept =
    replacedIn(before) === replacedIn(after)
      ? recorded
      : [...recorded.filter(({ line }) => line !== null), ...after.corrections];
  store.files.addCorrections(file, key, [...kept, ...corrections.map((correction) => ({ ...correction, line: null }))]);
  const oldSecondPasses = setAside.length + displaced.length;
  store.files.addToAccounts(file, {
    counts: after.counts - before.counts,
    repeated: after.repeated + repeated - before.repeated - oldSecondPasses,
    secondPass: secondPass.length - oldSecondPasses,
  });
  return { last: lastOf(moved) - lastOf(counts), end: endOf(moved) - endOf(counts) };
}

function moveStation(session: WriteSession, zone: Zone, key: number): void {
  const { store } = session;
  const { counts, stations } = store;
  const layers = { before: new Layers(), after: new Layers() };
  const shifts = new Map<number | null, { last: Minute; end: Minute }>();
  const byFile = counts.byFile(key);
  for (const file of store.files.entriesAt(key))
    shifts.set(file, moveFile(store, zone, key, file, byFile.get(file) ?? [], layers));

  const steps = stations.cutoffStepsOf(key).map((step) => {
    const { last, end } = shifts.get(step.file) ?? { last: 0, end: 0 };
    return { ...step, last: step.last + last, end: step.end + end };
  });
  updateRange(session, key);
  stations.replaceCutoffSteps(key, steps);
  recomputeCutoff(session, key, []);
  invalidate(session, { kind: 'countsShifted', key });
}

/**
 * Puts the stored counts that came as instants on a zone's clock, and leaves their stations dirty. Call it inside the
 * transaction that remembers the zone, so that a crash leaves all on one clock. Returns how many stations have such counts.
 */
export function changeZone(session: WriteSession, name: string, hadZone: boolean): number {
  const zone = Zone.named(name);
  refuseIfUnsafe(session, zone, hadZone);
  const keys = session.store.files.stationsWithInstants();
  for (const [done, key] of keys.entries()) {
    session.logger.progress('moving counts', done / keys.length);
    moveStation(session, zone, key);
  }
  session.store.files.recomputeSpans();
  if (keys.length > 0) invalidate(session, { kind: 'coverage', first: MIN_TIME, last: MAX_TIME });
  return keys.length;
}
