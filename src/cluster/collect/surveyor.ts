import { checkAcrossStations } from '../../pipeline/cross-station/survey.js';
import type { WriteSession } from '../../pipeline/session.js';
import type { Cluster } from '../cluster.js';
import { upstreamOf } from '../status.js';

/** A publisher in the middle of a file does not rest so long. */
const QUIET_MS = 1500;
/** Under a feed that never rests, and by the clock, a survey is made this often. */
const EVERY_MS = 60_000;

/**
 * Decides when the collected state is a fair view of all stations. While a partition is behind, its stations would seem
 * to have fallen silent.
 */
export class Surveyor {
  private heardAt = Number.NEGATIVE_INFINITY;
  private surveyedAt = performance.now();
  private news: 'none' | 'history' | 'live';

  constructor(
    private readonly session: WriteSession,
    private readonly cluster: Cluster,
    /** The minutes for which a continuous station may send nothing. */
    private readonly patience: number | undefined,
  ) {
    // The last collector may have stopped before its survey.
    this.news = session.store.cluster.get('wasLive') ? 'live' : 'history';
  }

  /** Call it in the transaction that stores a result. `at` is when the stream got that. */
  heard(isLive: boolean, at: number): void {
    this.heardAt = performance.now() - Math.max(0, Date.now() - at);
    this.news = isLive || this.news === 'live' ? 'live' : 'history';
    this.session.store.cluster.set('wasLive', this.news === 'live');
  }

  /** Call it when there is no result to read after `sequence`. Returns whether all that was published has been surveyed. */
  async look(sequence: number): Promise<boolean> {
    const { session, cluster } = this;
    const now = performance.now();
    const [isQuiet, isTime] = [now - this.heardAt > QUIET_MS, now - this.surveyedAt > EVERY_MS];
    if (!isTime && !(isQuiet && this.news !== 'none')) return this.news === 'none';
    const { counts } = await upstreamOf(cluster, session.signal);
    const { last } = await cluster.link.span(session.signal, cluster.link.names.results);
    const isLevel = last === sequence && counts.every(({ lag }) => lag === 0);
    const isKeepingUp = counts.every(({ lagSeconds }) => lagSeconds * 1000 < EVERY_MS / 2);
    if (!isLevel && !(isTime && isKeepingUp && this.news === 'live')) return false;
    session.isLive = this.news === 'live';
    checkAcrossStations(session);
    if (isTime) {
      session.isLive = true;
      checkAcrossStations(session, { now: Date.now(), patience: this.patience });
      this.surveyedAt = now;
    }
    if (isLevel && this.news === 'live') session.store.write(() => session.store.cluster.set('wasLive', false));
    this.news = isLevel ? 'none' : this.news;
    return isLevel;
  }
}
