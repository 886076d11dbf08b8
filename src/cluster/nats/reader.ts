import { setTimeout as sleep } from 'node:timers/promises';
import type { Subscription } from '@nats-io/transport-node';
import { Failure } from '../../util/errors.js';
import type { Link, Message, Topic } from './link.js';

/** A notification can be lost, so the stream is also polled. */
const POLL_MS = 1000;
const MAX_CONCURRENT_FETCHES = 128;

/** The next message is no longer in the stream. */
export class TrimmedError extends Failure {}

/**
 * Reads a stream in order, by sequence. It has no consumer: the position is stored with the state that the
 * messages made, so the server holds nothing that could be lost with it, or be moved on by a worker that has been replaced.
 */
export class Reader {
  private buffer: Message[] = [];
  private readonly subscription: Subscription;
  private isNotified = false;
  private wake = () => {};
  private isChecked = false;

  constructor(
    private readonly link: Link,
    private readonly signal: AbortSignal,
    private readonly topic: Topic,
    /** The last message that has been read. */
    private position: number,
  ) {
    this.subscription = link.connection.subscribe(topic.notifySubject, {
      callback: () => {
        this.isNotified = true;
        this.wake();
      },
    });
  }

  /** The next messages: at least one if there is one, and no more than fit in so many bytes. */
  async read(maxBytes: number): Promise<Message[]> {
    if (!this.isChecked) await this.checkRange();
    this.isNotified = false;
    const messages: Message[] = [];
    for (let [bytes, amount, isEnd] = [0, 1, false]; ; ) {
      if (this.buffer.length === 0 && !isEnd) {
        const room = Math.ceil((maxBytes - bytes) / (bytes / messages.length || maxBytes));
        isEnd = await this.fetch(Math.max(1, Math.min(amount, room)));
        amount = Math.min(4 * amount, MAX_CONCURRENT_FETCHES);
      }
      const [next] = this.buffer;
      bytes += next?.body.length ?? 0;
      if (!next || (bytes > maxBytes && messages.length > 0)) return messages;
      messages.push(this.buffer.shift()!);
    }
  }

  /** Puts messages back, for the next `read`. */
  unread(messages: readonly Message[]): void {
    this.buffer.unshift(...messages);
  }

  /** Waits until there may be more, no longer than a second, and not past `interrupt`. */
  async wait(interrupt = this.signal): Promise<void> {
    this.wake();
    const signals = [this.signal, interrupt];
    if (!this.isNotified && !signals.some(({ aborted }) => aborted))
      await new Promise<void>((resolve) => {
        const wake = () => {
          clearTimeout(timer);
          for (const signal of signals) signal.removeEventListener('abort', wake);
          resolve();
        };
        const timer = setTimeout(wake, POLL_MS);
        for (const signal of signals) signal.addEventListener('abort', wake);
        this.wake = wake;
      });
    this.signal.throwIfAborted();
  }

  close(): void {
    this.wake();
    if (!this.link.connection.isClosed()) this.subscription.unsubscribe();
  }

  private async checkRange(): Promise<void> {
    let { first, last } = await this.link.range(this.signal, this.topic);
    // A leader that has just been chosen may not have caught up yet.
    for (let polls = 0; last < this.position && polls < 10; polls++) {
      await sleep(POLL_MS, undefined, { signal: this.signal });
      ({ first, last } = await this.link.range(this.signal, this.topic));
    }
    const { stream } = this.topic;
    if (first > this.position + 1)
      throw new TrimmedError(`${stream} begins at message ${first}, and ${this.position + 1} is needed`);
    if (last < this.position)
      throw new Failure(
        `${stream} ends at message ${last}, though ${this.position} has been read, so the servers have lost data. Restore them, or begin a new cluster`,
      );
    this.isChecked = true;
  }

  /** Returns whether it met the end of the stream. */
  private async fetch(amount: number): Promise<boolean> {
    const { link, signal, topic, position: after } = this;
    const requests = Array.from({ length: amount }, (_, at) => link.read(signal, topic, after + 1 + at));
    for (const message of await Promise.all(requests)) {
      if (!message) return true;
      // Someone may have deleted one from the middle.
      if (message.sequence <= this.position) continue;
      if (message.sequence > this.position + 1) await this.checkRange();
      this.buffer.push(message);
      this.position = message.sequence;
    }
    return false;
  }
}
