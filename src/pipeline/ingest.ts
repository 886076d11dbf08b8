// A file is staged in short transactions that nobody else sees, and then accepted in one.

import { basename } from 'node:path';
import { latestYearIfNew } from '../domain/cutoff.js';
import { between, type DayCounts, emptyDay, gridKey, gridStart, spanOf } from '../domain/day-counts.js';
import type { OffsetDay } from '../domain/offsets.js';
import { overlayBreakdowns, putBreakdowns, type WithBreakdowns } from '../domain/overlay-breakdowns.js';
import { unpackBreakdowns } from '../domain/packed-breakdown.js';
import { withoutStrays } from '../domain/strays.js';
import { DAY, dayStart, MAX_TIME, MIN_TIME, type Minute } from '../domain/time.js';
import { countsRejected, InputError } from '../formats/errors.js';
import type { Station } from '../store/stations.js';
import type { ReadStore, Store } from '../store/store.js';
import { maxOf, sumBy } from '../util/aggregate.js';
import { applyFixedCutoff, planCutoff } from './cutoffs.js';
import { followingHolidays, invalidate } from './invalidation.js';
import {
  type Contribution,
  compare,
  extractSecondPass,
  type StagedFile,
  separateInstants,
  spanOfAll,
} from './merge.js';
import { slices, type WriteSession } from './session.js';
import type { Arrival, ParsedFile } from './source.js';
import { withdraw } from './withdraw.js';

/** The counts that begin before a time, with their offsets and breakdowns. */
const daysBefore = (days: readonly OffsetDay[], until: Minute): readonly OffsetDay[] =>
  until === MAX_TIME
    ? days
    : days.flatMap((day) => between([day], MIN_TIME, until).map((part) => ({ ...day, volumes: part.volumes })));

/** A live feed's days are kept until their batch is accepted, which spares reading them back. A large batch's are not. */
const ifFew = (days: readonly DayCounts[], stationsBefore: number) =>
  days.length <= 2 && stationsBefore < 10_000 ? days : undefined;

/** The work on each station that needs no write lock. */
function* prepare({ store, id: sessionId }: WriteSession, { counts: file, selection }: ParsedFile) {
  for (const station of file.stations) {
    const until = selection ? (selection.get(station.id)?.until ?? MIN_TIME) : MAX_TIME;
    if (until === MIN_TIME) continue;
    const arriving = station.days();
    const wanted = daysBefore(arriving.days, until);
    const key = store.stations.keyIfKnown(station.id);
    const stored =
      key === undefined || !wanted[0] ? [] : store.counts.days(key, wanted[0].start, station.last + 1, sessionId);
    const { late, displaced } = separateInstants(wanted, stored, (day) =>
      store.counts.otherOffsets(key!, day, sessionId),
    );
    late.push(...extractSecondPass(arriving, wanted, stored));
    const days = late.length === 0 ? wanted : wanted.filter(spanOf);
    const { counts, repeated, ...compared } = compare(arriving, days, stored);
    const secondPass = [...arriving.secondPass, ...late];
    yield {
      station,
      key,
      days,
      span: spanOfAll(days),
      secondPass,
      displaced,
      counts: counts - displaced.length,
      repeated: repeated + late.length + displaced.length,
      ...compared,
    };
  }
}

export function refuseIfCollector({ cluster }: Pick<ReadStore, 'cluster'>): void {
  if (cluster.entry() !== undefined)
    throw new InputError(
      'this state collects from a cluster, whose workers must see every count. Send it with: cluster publish',
    );
}

/** Stores a file's counts under a pending ledger entry. `stationsBefore` adds up those of its batch's earlier files. */
export async function stage(session: WriteSession, parsed: ParsedFile, stationsBefore: number): Promise<StagedFile> {
  const { store } = session;
  const { path, counts: file, growth, after, skippedMembers = [], selection } = parsed;
  refuseIfCollector(store);
  const id = store.stage(() => store.files.open(session, path, file, growth?.root ?? null));
  if (!session.detectWith && !selection)
    session.threads.expect(sumBy(file.stations, ({ cells, minutes }) => (cells * minutes) / DAY));
  const contributions: Contribution[] = [];
  const totals = { counts: 0, repeated: 0, corrected: 0, secondPass: 0 };

  for (const slice of slices(store, prepare(session, parsed))) {
    store.stage(() => {
      for (const prepared of slice) {
        const { station, days, span, received, counts, repeated, corrections, secondPass, displaced } = prepared;
        const key = prepared.key ?? store.stations.keyOrCreate(station);
        for (const day of days) store.counts.add(key, id, day, day.offsets);
        if (span)
          store.files.addSpan(id, { station: key, first: span.first, last: span.last, counts: received }, station);
        store.files.addCorrections(id, key, corrections);
        store.files.addSecondPasses(id, key, secondPass);
        store.files.addSecondPasses(id, key, displaced, true);
        // Not the station itself, whose `days` would keep the whole file in memory.
        const { name, area, place } = station;
        const { last, end } = withoutStrays(station, selection?.get(station.id)?.lastBeforeStrays);
        contributions.push({
          key,
          details: { name, area, place },
          last,
          end,
          span,
          days: ifFew(days, stationsBefore + contributions.length),
        });
        totals.counts += counts;
        totals.repeated += repeated;
        totals.corrected += corrections.length;
        totals.secondPass += secondPass.length + displaced.length;
      }
    });
    if (contributions.length < file.stations.length)
      session.logger.progress(`storing ${basename(path)}`, contributions.length / file.stations.length);
    await session.pause();
  }

  const skipped = sumBy(file.stations, ({ cells }) => cells) - totals.counts - totals.repeated - totals.corrected;
  const { blank, rounded, rejects, warnings } = file;
  store.stage(() => {
    store.files.addRejects(id, rejects);
    store.files.recordAccounts(id, { ...totals, blank, rejected: countsRejected(rejects), skipped, rounded }, warnings);
    store.files.recordMembers(id, skippedMembers, false);
  });
  return { id, contributions, growth, after };
}

/** Lines that are read late, or read again, are no newer than the corrections that arrived after them. */
function keepLaterCorrections({ counts, files }: Store, file: number, after: number): void {
  files.rankAfter(file, after);
  files.filterCorrections(file, (station, { start, minutes, volume }) => {
    const grid = gridStart(start, minutes);
    const day = counts.days(station, grid, grid + 1).find((stored) => stored.minutes === minutes);
    return day?.volumes[(start - grid) / minutes] === volume;
  });
}

type Stored = Contribution & { readonly span: object };

const STATIONS_AT_ONCE = 1000;

/** Brings some stations up to date with a file. Returns its spans at those that may not have been counting on its dates. */
function extendStations(session: WriteSession, file: number, contributions: readonly Stored[], isOnTop: boolean) {
  const { stations, counts } = session.store;
  const added = [...stations.each(contributions.map(({ key }) => key))].map((before, at) => {
    const { key, span, details, days } = contributions[at]!;
    counts.noteAccepted(key, file, isOnTop && before.last !== null ? days : undefined);
    if (stations.updateDetails(before, span.last, details)) invalidate(session, { kind: 'place', key });
    stations.setRange(
      key,
      Math.min(span.first, before.first ?? MAX_TIME),
      Math.max(span.last, before.last ?? MIN_TIME),
    );
    return { before, from: span.first, span };
  });
  invalidate(session, { kind: 'countsAdded', stations: added });
  const isOnLastDate = (time: Minute, { last }: Station) => last !== null && dayStart(time) === dayStart(last);
  return added.flatMap(({ before, span }) =>
    isOnLastDate(span.first, before) && isOnLastDate(span.last, before) ? [] : span,
  );
}

/** Makes staged files visible, in order, and marks their stations dirty. Call it in the transaction that places their cut-offs. */
export function accept(session: WriteSession, files: readonly StagedFile[], batch = files[0]?.id): void {
  const { store } = session;

  followingHolidays(session, () => {
    for (const { id } of files) store.files.accept(id, batch ?? id);
  });
  const covered = { first: MAX_TIME, last: MIN_TIME };
  for (const { id, contributions, growth, after } of files) {
    const earlier = store.files.earlierReading(id);
    // Only then is it clear which blocks go back if this reading is forgotten.
    if (earlier?.isAlike) store.counts.dropSuperseded(id, earlier.id);
    // A file that is read again at each growth would move every later entry each time, mostly for nothing.
    const place = growth?.replaces.length && store.files.get(id).corrected > 0 ? growth.replaces[0] : after;
    const stored = contributions.filter((contribution): contribution is Stored => contribution.span !== undefined);
    for (let from = 0; from < stored.length; from += STATIONS_AT_ONCE)
      for (const { first, last } of extendStations(
        session,
        id,
        stored.slice(from, from + STATIONS_AT_ONCE),
        place === undefined,
      )) {
        covered.first = Math.min(covered.first, first);
        covered.last = Math.max(covered.last, last);
      }
    if (growth) withdraw(session, growth.replaces);
    if (place !== undefined) keepLaterCorrections(store, id, place);
  }
  if (covered.first <= covered.last) invalidate(session, { kind: 'coverage', ...covered });
}

/** Removes all trace of the files that a session staged and never accepted. */
export function discardPending(store: Store, sessionId: string): void {
  for (const file of store.files.pendingOf(sessionId)) {
    for (const span of store.files.spans(file)) store.stage(() => store.counts.discard(file, span));
    store.stage(() => store.files.remove(file));
  }
}

const daysOf = ({ days }: Arrival) =>
  days.map(([start, minutes, firstCell, volumes, breakdowns]) => {
    const day: WithBreakdowns<DayCounts> = emptyDay({ start, minutes });
    if (breakdowns)
      for (const [at, volume] of volumes.entries())
        putBreakdowns(day, firstCell + at, volume, unpackBreakdowns(breakdowns, at));
    day.volumes.set(volumes, firstCell);
    return day;
  });

/**
 * Stores and accepts parsed counts, under the one ledger entry that `store.cluster.openEntry` has made for the stream.
 * Call it inside a transaction. Returns how many counts there were.
 */
export function ingestArrivals(session: WriteSession, arrivals: readonly Arrival[]): number {
  if (arrivals.length === 0) return 0;
  const { store } = session;
  const entry = store.cluster.entry()!;
  const total = { counts: 0, repeated: 0, corrected: 0, first: MAX_TIME, last: MIN_TIME };
  const pending = new Map<number, Contribution>();
  const acceptPending = () => {
    accept(session, [{ id: entry, contributions: [...pending.values()] }]);
    pending.clear();
  };
  let newStations = 0;
  for (const arrival of arrivals) {
    const key = store.stations.keyOrCreate(arrival.station);
    if (pending.has(key)) acceptPending();
    const days = daysOf(arrival);
    const span = spanOfAll(days)!;
    const lastDays = days.filter(({ start }) => start + 2 * DAY > span.last);
    const end = maxOf(lastDays.map((day) => spanOf(day)!.last + day.minutes));

    const station = store.stations.rangeOf(key);
    if (station.cutoff === null) newStations++;
    const rule = arrival.rule === latestYearIfNew ? (station.cutoff ?? arrival.ifNew) : arrival.rule;
    const cutoff =
      typeof rule === 'number' ? rule : planCutoff(store, station, rule, { last: span.last, end }, days).cutoff;
    if (cutoff !== station.cutoff) {
      applyFixedCutoff(session, key, cutoff);
      // Steps serve only to undo a file.
      store.stations.replaceCutoffSteps(key, []);
    }

    const grids = new Set(days.map(gridKey));
    const stored = store.counts.days(key, days[0]!.start, span.last + 1).filter((day) => grids.has(gridKey(day)));
    const { counts, repeated, corrections } = compare(arrival, days, stored);
    const brokenDown = stored.length === 0 ? [] : store.counts.daysWithBreakdowns(key, days[0]!.start, span.last + 1);
    const under = [...stored, ...brokenDown.filter((day) => grids.has(gridKey(day)))];
    for (const day of overlayBreakdowns([...under, ...days])) store.counts.put(key, entry, day);
    store.files.addCorrections(entry, key, corrections);
    pending.set(key, { key, details: arrival.details, last: span.last, end, span, days: ifFew(days, pending.size) });
    total.counts += counts;
    total.repeated += repeated;
    total.corrected += corrections.length;
    [total.first, total.last] = [Math.min(total.first, span.first), Math.max(total.last, span.last)];
  }
  acceptPending();
  store.cluster.addAccounts(entry, total, newStations);
  return total.counts + total.repeated + total.corrected;
}
