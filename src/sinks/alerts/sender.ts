import { randomUUID } from 'node:crypto';
import { join } from 'node:path';
import type { Minute } from '../../domain/time.js';
import type { Message } from '../../store/outbox.js';
import { holdLock } from '../../store/session-locks.js';
import type { Store } from '../../store/store.js';
import { codeOf } from '../../util/errors.js';
import { type Channel, Undelivered } from './channel.js';
import { digestClock } from './digest.js';
import type { Route } from './routes.js';
import { eventsFor, filterOf } from './selection.js';

/**
 * Carries one route's alerts, in order. A message is stored before it is first sent and removed after it has arrived,
 * so a crash can repeat it, with the same id, and never lose it.
 */
export class AlertSender {
  private readonly digestDay: ((now: number) => Minute) | undefined;
  private release: (() => void) | undefined;

  /** A route that is new begins with what happens next, unless it asks for replays. */
  constructor(
    private readonly store: Store,
    readonly route: Route,
    private readonly channel: Channel,
    private readonly warn: (message: string) => void,
  ) {
    const { name, digestAt, replays } = route;
    this.digestDay = digestAt === undefined ? undefined : digestClock(digestAt, store.settings.get().timezone);
    store.outbox.enrol(name, replays ? 0 : store.incidentEvents.lastId(), this.digestDay?.(Date.now()) ?? null);
  }

  /** Whether this process is the one that sends for the route. It stays so until it resigns or dies. */
  takeCharge(): boolean {
    try {
      this.release ??= holdLock(join(this.store.folder, `alert-${this.route.name}.lock`), 0);
    } catch (error) {
      if (codeOf(error) !== 'SQLITE_BUSY') throw error;
    }
    return this.release !== undefined;
  }

  resign(): void {
    this.release?.();
    this.release = undefined;
  }

  /** Whether a new event is waiting for its group to fill. Those that are not for this route are passed by. */
  async hasNews(): Promise<boolean> {
    const { event, message } = this.box;
    if (message || this.digestDay) return false;
    const { events, last } = await eventsFor(this.store, this.route, event, 1);
    if (events.length === 0 && last > event) this.store.outbox.hold(this.route.name, null, last, null);
    return events.length > 0;
  }

  /** Whether a message is left from an earlier try, or a digest has fallen due. */
  hasMail(): boolean {
    return this.box.message !== null || this.dueDigest() !== undefined;
  }

  /** Sends all that waits, and says how many messages that took. `isEarly` sends a digest before its time. */
  async deliver(signal: AbortSignal, isEarly = false): Promise<number> {
    const { outbox } = this.store;
    const { name } = this.route;
    for (let sent = 0, isMore = true; ; sent++) {
      let { message, notBefore } = this.box;
      if (!message && isMore) [message, isMore] = await this.compose(isEarly);
      if (!message) return sent;
      const waitMs = notBefore - Date.now();
      if (waitMs > 0) throw new Undelivered('the receiver has asked for a pause', waitMs);
      try {
        signal.throwIfAborted();
        const warning = await this.channel.send(message, signal);
        if (warning) this.warn(`alert ${name}: ${warning}`);
      } catch (error) {
        if (error instanceof Undelivered) outbox.recordFailure(name, error.message, Date.now() + error.waitMs);
        throw error;
      }
      outbox.recordSent(name);
    }
  }

  private get box() {
    return this.store.outbox.of(this.route.name)!;
  }

  private dueDigest(): Minute | undefined {
    const day = this.digestDay?.(Date.now());
    return day !== undefined && day > (this.box.digested ?? day) ? day : undefined;
  }

  /** Stores the next message, if there is one, and says whether it was too full to hold all. */
  private async compose(isEarly: boolean): Promise<[Message | null, boolean]> {
    const { store, route, channel } = this;
    const day = this.dueDigest();
    if (this.digestDay && day === undefined && !isEarly) return [null, false];
    const { events, last } = await eventsFor(store, route, this.box.event, channel.most);
    if (events.length === 0 && !this.digestDay) return [null, false];
    const totals = store.incidents.totals({ ...filterOf(store, route), open: true });
    const message: Message = {
      id: randomUUID(),
      type: this.digestDay ? 'digest' : 'incidents',
      at: Date.now(),
      events,
      open: totals.reduce((sum, { open }) => sum + open, 0),
    };
    const isFull = events.length === channel.most && last < store.incidentEvents.lastId();
    store.outbox.hold(route.name, message, last, isFull ? null : (day ?? null));
    return [message, isFull];
  }
}
