import { rm } from 'node:fs/promises';
import { LRUCache } from 'lru-cache';
import { type Answer, answered, checked } from './api/answer.js';
import { Rebuff, type Route, takesJson } from './api/route.js';
import { ROUTES } from './api/routes.js';
import type { CurrentStore } from './current-store.js';
import { download, type Exchange, respond } from './respond.js';
import type { WebSettings } from './settings.js';
import type { Lanes } from './threads/pools.js';
import { makeRoomFor, receiveFile, receiveJson, transitPath } from './transit.js';

export interface Backing {
  readonly settings: WebSettings;
  readonly current: CurrentStore;
  readonly lanes: Lanes;
  note(message: string): void;
}

interface Terms {
  readonly file?: string;
  readonly isWanted?: () => boolean;
  readonly key?: string;
}

/** Every open page asks the same after a change, and gets one answer until the next. */
const SHARED = { max: 200, maxSize: 16 * 1024 * 1024, sizeCalculation: ({ body }: Answer) => body.length };

async function inputOf(c: Exchange, route: Route): Promise<Record<string, unknown>> {
  const [repeated] = Object.entries(c.req.queries()).find(([, values]) => values.length > 1) ?? [];
  if (repeated) throw new Rebuff(400, `give ${repeated} once`);
  const body = takesJson(route) ? await receiveJson(c.env.incoming) : {};
  return checked(route.input, { ...c.req.query(), ...body, ...c.req.param() });
}

const isDocument = (route: Route, input: Record<string, unknown>) => route.hasDocuments && input.format !== 'json';

/** Checks a request, has it answered on the route's thread, and sends the answer. */
export function dispatcher({ settings, current, lanes, note }: Backing) {
  const shared = new LRUCache<string, Answer>(SHARED);
  const never = new AbortController().signal;
  const writing = () => Promise.reject(new Error('a route that writes needs a lane'));
  const run = (route: Route, input: Record<string, unknown>, { file = '', isWanted = () => true, key }: Terms = {}) =>
    route.lane
      ? lanes.run(
          isDocument(route, input) ? 'downloads' : route.lane,
          { route: ROUTES.indexOf(route), input, file },
          isWanted,
          key,
        )
      : answered(route, input, { store: current.get(), settings, file, signal: never, writing, note });

  return async (c: Exchange, route: Route): Promise<Response> => {
    const input = await inputOf(c, route);
    if (takesJson(route)) return respond(c, await run(route, input));
    if (route.method === 'get' && route.gives !== 'a file' && !isDocument(route, input)) {
      const key = `${current.version()} ${c.req.url}`;
      const answer = shared.get(key) ?? (await run(route, input, { key: c.req.url }));
      if (answer.status === undefined) shared.set(key, answer);
      return respond(c, answer);
    }
    const file = transitPath(settings.folder);
    try {
      await makeRoomFor(file);
      if (route.takesFile) await receiveFile(c.env.incoming, file, settings.maxUploadBytes);
      // An upload that has arrived whole is taken, whether or not its sender waits for the answer.
      const answer = await run(route, input, {
        file,
        isWanted: () => route.lane === 'uploads' || !c.env.outgoing.destroyed,
      });
      return await (answer.download === undefined
        ? respond(c, answer)
        : download(c, file, answer.download, answer.headers));
    } finally {
      await rm(file, { force: true });
    }
  };
}
