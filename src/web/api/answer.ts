import type { z } from 'zod';
import { explainStoreError, StateFault } from '../../store/state-errors.js';
import { Failure, messageOf } from '../../util/errors.js';
import { firstFew, quoted } from '../../util/text.js';
import { type Context, Rebuff, type Reply, type Route } from './route.js';

/** A reply whose JSON has been made into bytes, by the thread that worked it out. */
export interface Answer extends Omit<Reply, 'json'> {
  readonly body: Uint8Array<ArrayBuffer>;
}

export const answerOf = ({ json, body, ...rest }: Reply): Answer => ({
  ...rest,
  body: body ?? new TextEncoder().encode(JSON.stringify(json ?? null)),
});

export function checked<Shape extends z.ZodObject>(shape: Shape, given: Record<string, unknown>): z.output<Shape> {
  const { data, error } = shape.safeParse(given);
  if (!error) return data;
  const issue = error.issues[0]!;
  if (issue.code === 'unrecognized_keys') {
    const known = Object.keys(shape.shape).join(', ') || 'nothing';
    throw new Rebuff(400, `${firstFew(issue.keys.map(quoted))} is unknown here. This route takes: ${known}`);
  }
  const name = String(issue.path[0]);
  const cause = issue.message.replace(/^Invalid (input|option): /, '').replace(', received NaN', '');
  throw new Rebuff(400, given[name] === undefined ? `${name} is needed` : `${name}: ${cause}`);
}

/** Only a fault of atrwatch's own is kept from the client, and noted instead. */
export function answerTo(thrown: unknown, folder: string, note: (message: string) => void): Answer {
  const error = explainStoreError(thrown, folder);
  const problem = (status: number, text = messageOf(error)) => answerOf({ status, json: { error: text } });
  if (error instanceof Rebuff) return problem(error.status);
  if (error instanceof Failure) return problem(error instanceof StateFault ? 503 : 400);
  if (error instanceof Error && error.name === 'AbortError') return problem(503, 'the server is stopping; try again');
  note(`a request failed: ${process.env.ATRWATCH_TRACE && error instanceof Error ? error.stack : messageOf(error)}`);
  return problem(500, "this is probably a fault in atrwatch; the server's own output says more");
}

export async function answered(route: Route, input: Record<string, unknown>, context: Context): Promise<Answer> {
  try {
    const unjudged = route.method === 'get' ? context.store.unjudged().length : 0;
    const reply = await route.answer(input, context);
    const headers = { ...reply.headers, 'x-unjudged-stations': String(unjudged) };
    return answerOf(unjudged > 0 ? { ...reply, headers } : reply);
  } catch (error) {
    return answerTo(error, context.settings.folder, context.note);
  }
}
