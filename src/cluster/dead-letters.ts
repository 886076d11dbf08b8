import { z } from 'zod';
import { groupedBy } from '../analytics/figures/averages.js';
import { type Fault, itemsIn } from './message.js';
import type { Link } from './nats/link.js';
import type { Channel } from './nats/names.js';
import { messageFrom } from './nats/reader.js';

/** As it is published. Other systems rely on these names. */
const LETTER = z.object({ subject: z.string(), sequence: z.number(), reason: z.string(), text: z.string() });
export type DeadLetter = z.infer<typeof LETTER>;

/** In JSON a character takes up to so many bytes. */
const WIDEST_CHARACTER = 6;

/** Sets aside what could not be taken of a message: a letter for each reason, with the items that it holds for. */
export async function sendDead(
  link: Link,
  signal: AbortSignal,
  { subject }: Channel,
  sequence: number,
  faults: readonly Fault[],
): Promise<void> {
  for (const [number, [reason, own]] of [...groupedBy(faults, (fault) => fault.reason)].entries()) {
    const texts = own.map((fault) => fault.text).join();
    const text = own.length === 1 ? texts : `[${texts}]`;
    const letter = (max?: number) =>
      Buffer.from(JSON.stringify({ subject, sequence, reason: reason.slice(0, 1000), text: text.slice(0, max) }));
    const body = letter().length <= link.mostBytes ? letter() : letter(link.mostBytes / WIDEST_CHARACTER - 1000);
    await link.send(signal, link.names.dead, `${subject}.${sequence}.${number}`, body);
  }
}

/** The latest, oldest first. */
export async function deadLetters(link: Link, signal: AbortSignal, max: number): Promise<DeadLetter[]> {
  const { first, last } = await link.span(signal, link.names.dead);
  const letters: DeadLetter[] = [];
  for (let sequence = Math.max(first, last + 1 - max); sequence <= last; ) {
    const message = await messageFrom(link, signal, link.names.dead, sequence);
    if (!message) break;
    letters.push(...itemsIn(message.body).items.flatMap((item) => LETTER.safeParse(item).data ?? []));
    sequence = message.sequence + 1;
  }
  return letters;
}
