import { setTimeout as sleep } from 'node:timers/promises';
import type { Subscription } from '@nats-io/transport-node';
import { Failure } from '../../util/errors.js';
import type { Link } from './link.js';
import type { Channel } from './names.js';

/** The bell makes it quick, and looking this often makes it sure. */
const LOOK_MS = 1000;
const MAX_AT_ONCE = 128;

export interface Message {
  readonly sequence: number;
  /** When the stream got it, by the server's clock. */
  readonly at: number;
  readonly body: Uint8Array;
}

/** The next message is no longer in the stream. */
export class Trimmed extends Failure {}

/** A stream's first message on a subject at or after a sequence. */
export async function messageFrom(
  link: Link,
  signal: AbortSignal,
  { stream, subject }: Pick<Channel, 'stream' | 'subject'>,
  sequence: number,
): Promise<Message | undefined> {
  const query = { seq: sequence, next_by_subj: subject };
  const found = await link.persist(signal, () => link.manager.streams.getMessage(stream, query));
  return found ? { sequence: found.seq, at: found.time.getTime(), body: found.data } : undefined;
}

/**
 * Reads a stream in order, by sequence. It has no consumer: the place to read from is stored with the state that the
 * messages made, so the server holds nothing that could be lost with it, or be moved on by a worker that has been replaced.
 */
export class Reader {
  private ahead: Message[] = [];
  private readonly bell: Subscription;
  private hasRung = false;
  private wake = () => {};
  private isChecked = false;

  constructor(
    private readonly link: Link,
    private readonly signal: AbortSignal,
    private readonly channel: Channel,
    /** The last message that has been read. */
    private after: number,
  ) {
    this.bell = link.connection.subscribe(channel.bell, {
      callback: () => {
        this.hasRung = true;
        this.wake();
      },
    });
  }

  /** The next messages: at least one if there is one, and no more than fit in so many bytes. */
  async read(mostBytes: number): Promise<Message[]> {
    if (!this.isChecked) await this.check();
    this.hasRung = false;
    const messages: Message[] = [];
    for (let [bytes, amount, isEnd] = [0, 1, false]; ; ) {
      if (this.ahead.length === 0 && !isEnd) {
        const room = Math.ceil((mostBytes - bytes) / (bytes / messages.length || mostBytes));
        isEnd = await this.fetch(Math.max(1, Math.min(amount, room)));
        amount = Math.min(4 * amount, MAX_AT_ONCE);
      }
      const [next] = this.ahead;
      bytes += next?.body.length ?? 0;
      if (!next || (bytes > mostBytes && messages.length > 0)) return messages;
      messages.push(this.ahead.shift()!);
    }
  }

  /** Has the last of the messages just read come again. */
  unread(messages: readonly Message[]): void {
    this.ahead.unshift(...messages);
  }

  /** Waits until there may be more, no longer than a second, and not past `cut`. */
  async rest(cut = this.signal): Promise<void> {
    this.wake();
    const signals = [this.signal, cut];
    if (!this.hasRung && !signals.some(({ aborted }) => aborted))
      await new Promise<void>((resolve) => {
        const wake = () => {
          clearTimeout(timer);
          for (const signal of signals) signal.removeEventListener('abort', wake);
          resolve();
        };
        const timer = setTimeout(wake, LOOK_MS);
        for (const signal of signals) signal.addEventListener('abort', wake);
        this.wake = wake;
      });
    this.signal.throwIfAborted();
  }

  close(): void {
    this.wake();
    if (!this.link.connection.isClosed()) this.bell.unsubscribe();
  }

  private async check(): Promise<void> {
    let { first, last } = await this.link.span(this.signal, this.channel);
    // A leader that has just been chosen may not have caught up yet.
    for (let looks = 0; last < this.after && looks < 10; looks++) {
      await sleep(LOOK_MS, undefined, { signal: this.signal });
      ({ first, last } = await this.link.span(this.signal, this.channel));
    }
    const { stream } = this.channel;
    if (first > this.after + 1)
      throw new Trimmed(`${stream} begins at message ${first}, and ${this.after + 1} is needed`);
    if (last < this.after)
      throw new Failure(
        `${stream} ends at message ${last}, though ${this.after} has been read, so the servers have lost data. Restore them, or begin a new cluster`,
      );
    this.isChecked = true;
  }

  /** Returns whether it met the end of the stream. */
  private async fetch(amount: number): Promise<boolean> {
    const { link, signal, channel, after } = this;
    const asked = Array.from({ length: amount }, (_, at) => messageFrom(link, signal, channel, after + 1 + at));
    for (const message of await Promise.all(asked)) {
      if (!message) return true;
      // Someone may have deleted one from the middle.
      if (message.sequence <= this.after) continue;
      if (message.sequence > this.after + 1) await this.check();
      this.ahead.push(message);
      this.after = message.sequence;
    }
    return false;
  }
}
