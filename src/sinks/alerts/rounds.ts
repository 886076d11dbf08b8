import { setTimeout } from 'node:timers/promises';
import { messageOf } from '../../util/errors.js';
import { Undelivered } from './channel.js';
import type { AlertSender } from './sender.js';

const LOOK_EVERY_MS = 250;
const FIRST_RETRY_MS = 1000;
const MAX_RETRY_MS = 5 * 60 * 1000;

interface Speaker {
  note(message: string): void;
  warn(message: string): void;
}

/** Delivers a route's alerts as they come, until it is stopped. No failure ends it, and each is told once. */
export async function makeRounds(courier: AlertSender, signal: AbortSignal, { note, warn }: Speaker): Promise<void> {
  const { name, groupSeconds } = courier.route;
  let [backoffMs, trouble] = [0, ''];
  while (!signal.aborted) {
    let waitMs = LOOK_EVERY_MS;
    try {
      if (courier.takeCharge()) {
        const hasNews = await courier.hasNews();
        if (hasNews) await setTimeout(groupSeconds * 1000, undefined, { signal });
        const sent = hasNews || courier.hasMail() ? await courier.deliver(signal) : 0;
        if (trouble && sent > 0) note(`alert ${name} is getting through again`);
      }
      [backoffMs, trouble] = [0, ''];
    } catch (error) {
      if (signal.aborted) break;
      if (messageOf(error) !== trouble) warn(`alert ${name}: ${messageOf(error)}. It is kept, and tried again`);
      trouble = messageOf(error);
      backoffMs = Math.min(2 * backoffMs || FIRST_RETRY_MS, MAX_RETRY_MS);
      // The jitter keeps many watchers from coming back at a receiver together.
      waitMs = Math.max(backoffMs * (1 - Math.random() / 4), error instanceof Undelivered ? error.waitMs + 1 : 0);
    }
    await setTimeout(waitMs, undefined, { signal }).catch(() => {});
  }
}
