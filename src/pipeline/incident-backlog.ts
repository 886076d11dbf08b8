import { checkAcrossStations } from './cross-station.js';
import { updateIncidents } from './detect-incidents.js';
import type { Backlog, WriteSession } from './session.js';

/** Files that keep coming, and keep adding to it, hold back incidents for no longer than this. */
const MAX_WAIT_MS = 5 * 60_000;

/**
 * Old counts change the common factor, and so every station's past incidents. A watcher looks for those between its
 * batches, so that new files do not wait for them. No incident is told meanwhile, since it may be part of an area-wide event.
 */
export class IncidentBacklog implements Backlog {
  private waitingSince: number | undefined;

  constructor(
    private readonly session: WriteSession,
    readonly isFileWaiting: () => boolean,
  ) {}

  get isEmpty(): boolean {
    return this.waitingSince === undefined;
  }

  postpone(): boolean {
    const { store, id, threads } = this.session;
    const { minDays } = threads.tuning;
    const isLarge = store.incidentWork.hasDirtyBlocks(id, minDays) || store.incidentWork.networkReaches(minDays);
    const now = performance.now();
    this.waitingSince = isLarge ? (this.waitingSince ?? now) : undefined;
    return this.waitingSince !== undefined && now - this.waitingSince < MAX_WAIT_MS;
  }

  /** Works until it is empty or a file is waiting. The oldest work comes first, so each turn leaves less. */
  async work(): Promise<void> {
    const { session } = this;
    const { store, id } = session;
    const oldestFirst = () =>
      store.incidentWork
        .dirtyAmong(store.incidentWork.dirtyOf(id))
        .sort((a, b) => a.since - b.since)
        .map(({ key }) => key);
    for (const _ of updateIncidents(store, id, oldestFirst)) {
      await session.pause();
      if (this.isFileWaiting()) return;
    }
    this.waitingSince = undefined;
    checkAcrossStations(session);
  }
}
