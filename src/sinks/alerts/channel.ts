import type { Message } from '../../store/outbox.js';

/** A way to a receiver. */
export interface Channel {
  /** The most events in one message. */
  readonly most: number;
  /** Resolves once the receiver has it, with a warning if there is one. Else it throws `Undelivered`. */
  send(message: Message, signal: AbortSignal): Promise<string | undefined>;
}

/** Its message holds no secret, and so can be logged. */
export class Undelivered extends Error {
  constructor(
    message: string,
    /** How long the receiver asked to be left alone. */
    readonly waitMs = 0,
  ) {
    super(message);
  }
}

/** How long a receiver may take to answer. */
export const PATIENCE_MS = 15_000;
