// Brings the network's common factor up to date with the stored counts.

import { serialize } from 'node:v8';
import { CHECKPOINT_VERSION, strictnessOf } from '../../detectors/incidents/monitor.js';
import { MIN_SITES } from '../../detectors/network/common-factor.js';
import type { NetworkDay } from '../../detectors/network/network-day.js';
import { addNetworkDay, type NetworkSource, newPanel, type Panel } from '../../detectors/network/panel.js';
import { oneGridPerDate } from '../domain/day-counts.js';
import { DAY, dayStart, MAX_TIME, MIN_TIME, type Minute } from '../domain/time.js';
import { findsIncidents } from '../domain/verdict.js';
import {
  type DirtyIncidents,
  isAnchor,
  lastAnchors,
  NETWORK_KEY,
  type PackedCheckpoint,
} from '../store/incident-work.js';
import type { ReadStore, Store } from '../store/store.js';
import { groupedBy } from '../util/aggregate.js';
import { invalidate } from './invalidation.js';

/** So many days are read, worked out and stored at a time, which bounds memory and keeps each transaction short. */
const STEP = 64 * DAY;

/** The stored counts of `[since, until)`, read as they are asked for. */
function sourceOf(store: ReadStore, since: Minute, until: Minute): NetworkSource {
  const settings = store.settings.get();
  const read = (id: string) => {
    const key = store.stations.keyIfKnown(id)!;
    const days = oneGridPerDate(store.counts.days(key, since, until));
    return { days: new Map(days.map((day) => [dayStart(day.start), day])), excluded: store.periods.atypicalAt(key) };
  };
  const stations = new Map<string, ReturnType<typeof read>>();
  const stationOf = (id: string) => stations.get(id) ?? stations.set(id, read(id)).get(id)!;
  let counting: { until: Minute; byDate: Map<Minute, { id: string }[]> } | undefined;
  return {
    strictness: strictnessOf(settings.sensitivity),
    isHoliday: store.context.holidays(settings),
    countingOn(day) {
      // A large network fills the panel in one day. A small one asks every day, and is then read once.
      if (!counting || day > counting.until) {
        const end = counting ? until : day + DAY;
        const rows = store.incidentWork.countingBetween(day, end);
        counting = { until: end - 1, byDate: groupedBy(rows, ({ start }) => dayStart(start)) };
      }
      return [...new Set(counting.byDate.get(day)?.map(({ id }) => id))];
    },
    countsOf: (id, day) => stationOf(id).days.get(day),
    excludedAt: (id) => stationOf(id).excluded,
  };
}

/** The network's days in `[since, until)`, and what was known as its last anchors began, and the day to go on from. */
interface Step {
  readonly since: Minute;
  readonly until: Minute;
  readonly days: ReadonlyMap<Minute, NetworkDay>;
  readonly checkpoints: readonly PackedCheckpoint[];
}

function nextStep(store: ReadStore, panel: Panel, since: Minute): Step {
  const { incidentWork, stations } = store;
  const days = new Map<Minute, NetworkDay>();
  const checkpoints: PackedCheckpoint[] = [];
  const isNetwork = findsIncidents(store.settings.get()) && incidentWork.hasStations(MIN_SITES);
  const last = dayStart(stations.latest() ?? MIN_TIME);
  // A live feed goes on from the last day, which spares a look at every station.
  const first = !isNetwork ? undefined : since === last ? last : incidentWork.nextCountedDay(since);
  if (first === undefined || first > last) return { since, until: MAX_TIME, days, checkpoints };
  const until = Math.min(first + STEP, last + DAY);
  const source = sourceOf(store, first, until);
  const checkpointOn = (day: Minute) => ({ day, version: CHECKPOINT_VERSION, state: serialize(panel) });
  for (let day = first; day < until; day += DAY) {
    // Anchors in the empty years before a stray count would push out those that are of use.
    if (day > since && (day === last || (isAnchor(day) && panel.members.length > 0)))
      checkpoints.push(checkpointOn(day));
    const found = addNetworkDay(panel, source, day);
    if (found) days.set(day, found);
  }
  if (until > last) return { since, until: MAX_TIME, days, checkpoints };
  return { since, until, days, checkpoints: [...lastAnchors(checkpoints), checkpointOn(until)] };
}

/** Where a walk through the days begins: at a checkpoint, or else before all counts. */
function resumeNetwork(store: ReadStore, from: Minute): { since: Minute; panel: Panel } {
  const resumed = store.incidentWork.checkpointOf(NETWORK_KEY, CHECKPOINT_VERSION, from);
  return { since: resumed?.day ?? MIN_TIME, panel: (resumed?.state as Panel | undefined) ?? newPanel() };
}

/**
 * Works out the common factor from the first day on which it is out of date, and leaves the session to look again at the
 * stations for which it has changed. It yields between transactions, each of which keeps its progress. If the counts change
 * meanwhile, it goes on from before the change.
 */
export function* updateNetwork(store: Store, session: string): Generator<void> {
  const { incidentWork } = store;
  const isCurrent = ({ id }: DirtyIncidents) => incidentWork.dirty(NETWORK_KEY)?.id === id;
  for (let dirty = incidentWork.dirty(NETWORK_KEY); dirty; dirty = incidentWork.dirty(NETWORK_KEY)) {
    const { since: resumed, panel } = resumeNetwork(store, dirty.since);
    const author = { store, id: session, isLive: dirty.liveFrom < MAX_TIME };
    for (let since = resumed; since < MAX_TIME && isCurrent(dirty); ) {
      const step = store.read(() => nextStep(store, panel, since));
      // All of it can be worked out again, so this does not wait for the disk.
      store.stage(() => {
        if (!isCurrent(dirty)) return;
        invalidate(author, { kind: 'network', days: incidentWork.replaceNetwork(step.since, step.until, step.days) });
        store.context.saveHolidays();
        incidentWork.putCheckpoints(NETWORK_KEY, step.since, step.checkpoints);
        if (step.until < MAX_TIME) incidentWork.advanceNetwork(step.until);
        else incidentWork.markClean([NETWORK_KEY], null);
      });
      since = step.until;
      if (since < MAX_TIME) yield;
    }
  }
}

/**
 * Gives a way to read the stored days that parses each once for all stations. Read the stations' dirty marks first: a day
 * that changes after that renews the marks of all who count on it, so what was found with the old one is not stored.
 */
export function networkReader(store: ReadStore): (day: Minute) => NetworkDay | undefined {
  const days = new Map<Minute, NetworkDay | undefined>();
  return (day) => (days.has(day) ? days : days.set(day, store.incidentWork.networkOn(day))).get(day);
}
