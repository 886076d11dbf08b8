import type { ServerResponse } from 'node:http';
import type { Store } from '../../store/store.js';
import { messageOf } from '../../util/errors.js';
import { Rebuff } from '../api/route.js';
import type { CurrentStore } from '../current-store.js';
import { CHANGE, FEEDS } from './feeds.js';

const LOOK_EVERY_MS = 40;
const EVENTS_AT_ONCE = 250;
/** After so long on backlogs, other requests get their turn. */
const SLICE_MS = 20;
/** Proxies close a connection that is silent for long. */
const HEARTBEAT_MS = 15_000;
const MAX_CLIENTS = 2000;

interface Client {
  readonly response: ServerResponse;
  readonly types: readonly string[];
  /** The last event that it has been sent, of each feed. */
  places: readonly number[];
  /** The version of the state that it has been told all of. */
  version: string;
  writtenAt: number;
}

function placesIn(id: string | undefined, ends: readonly number[]): number[] {
  if (id !== undefined && !/^\d{1,15}(\.\d{1,15})*$/.test(id))
    throw new Rebuff(400, "the last event's id must be one that this stream gave, or 0 for the beginning");
  const given = id === '0' ? ends.map(() => 0) : (id?.split('.').map(Number) ?? []);
  return ends.map((end, feed) => Math.min(end, given[feed] ?? end));
}

/** The next events for a client, and whether they are all that there is. */
function nextFor(store: Store, { types, places: from }: Client, ends: readonly number[]) {
  // After a restore, a client may be ahead of the database.
  const places = ends.map((end, feed) => (types.includes(FEEDS[feed]!.type) ? Math.min(end, from[feed]!) : end));
  let text = '';
  for (const [at, { type, after }] of FEEDS.entries()) {
    if (places[at] === ends[at]) continue;
    const events = after(store, places[at]!, EVENTS_AT_ONCE);
    for (const { id, data } of events) {
      places[at] = id;
      text += `id: ${places.join('.')}\nevent: ${type}\ndata: ${JSON.stringify(data)}\n\n`;
    }
    if (events.length === 0) places[at] = ends[at]!;
  }
  const isAll = places.every((place, feed) => place >= ends[feed]!);
  if (isAll && types.includes(CHANGE)) text += `event: ${CHANGE}\ndata: {}\n\n`;
  return { bytes: Buffer.from(text), places, isAll };
}

/**
 * Server-Sent Events, read from the database. Nothing is queued for a client: one that is slow is passed over until it
 * has taken what it was given, and then goes on from its own place.
 */
export class EventStream {
  /** Those served longest ago come first. */
  private readonly clients = new Set<Client>();
  private timer: NodeJS.Timeout | undefined;
  private trouble = '';

  constructor(
    private readonly current: CurrentStore,
    private readonly note: (message: string) => void,
  ) {}

  get size(): number {
    return this.clients.size;
  }

  join(response: ServerResponse, headers: object, types = FEEDS.map(({ type }) => type), lastId?: string): void {
    if (this.size >= MAX_CLIENTS) throw new Rebuff(503, `${MAX_CLIENTS} clients are following events already`);
    const store = this.current.get();
    const places = placesIn(
      lastId,
      FEEDS.map((feed) => feed.lastId(store)),
    );
    const client = { response, types, places, version: '', writtenAt: performance.now() };
    response.writeHead(200, { ...headers, 'Content-Type': 'text/event-stream', 'X-Accel-Buffering': 'no' });
    // With an id from the start, a client that is cut off before its first event misses nothing either.
    response.write(`retry: 1000\nid: ${places.join('.')}\nevent: ready\ndata: {}\n\n`);
    if (response.destroyed) return;
    this.clients.add(client);
    response.on('close', () => this.clients.delete(client));
    this.timer ??= setTimeout(() => this.look());
  }

  stop(): void {
    clearTimeout(this.timer);
    for (const { response } of this.clients) response.end();
    this.clients.clear();
  }

  private look(): void {
    let isBehind = false;
    try {
      isBehind = this.feedAll();
      this.trouble = '';
    } catch (error) {
      if (this.trouble !== messageOf(error)) this.note(`events cannot be read: ${messageOf(error)}`);
      this.trouble = messageOf(error);
    }
    this.timer = this.size === 0 ? undefined : setTimeout(() => this.look(), isBehind ? 0 : LOOK_EVERY_MS);
  }

  /** Returns whether a client that could take more has more to come. */
  private feedAll(): boolean {
    const [store, version, began] = [this.current.get(), this.current.version(), performance.now()];
    const ready = [...this.clients].filter(({ response }) => !response.writableNeedDrain);
    const write = (client: Client, bytes: Buffer | string) => {
      client.response.write(bytes);
      client.writtenAt = began;
      this.clients.delete(client);
      this.clients.add(client);
    };
    for (const client of ready) if (began - client.writtenAt > HEARTBEAT_MS) write(client, ':\n\n');
    const due = ready.filter((client) => client.version !== version);
    if (due.length === 0) return false;

    store.read(() => {
      const ends = FEEDS.map((feed) => feed.lastId(store));
      // Clients that are at one place share the work.
      const made = new Map<string, ReturnType<typeof nextFor>>();
      for (const client of due) {
        const key = `${client.types} ${client.places}`;
        if (!made.has(key) && made.size > 0 && performance.now() - began > SLICE_MS) continue;
        const next = made.get(key) ?? nextFor(store, client, ends);
        made.set(key, next);
        if (next.bytes.length > 0) write(client, next.bytes);
        client.places = next.places;
        if (next.isAll) client.version = version;
      }
    });
    return due.some((client) => client.version !== version);
  }
}
