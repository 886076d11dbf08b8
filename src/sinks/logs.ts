import { closeSync, existsSync, fstatSync, fsyncSync, openSync, readSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { anomalyLine } from '../domain/anomaly-text.js';
import { incidentLine } from '../domain/incident-text.js';
import type { Sink } from '../pipeline/sink.js';
import type { Store } from '../store/store.js';
import { syncToDisk } from '../util/files.js';

const LINES_AT_ONCE = 10_000;

/** A text file with a line for each event of a table. */
interface Log {
  readonly name: string;
  lastId(store: Store): number;
  /** The next lines after an event, and the id of the last of them. */
  after(store: Store, event: number): { lines: string[]; last: number | undefined };
}

const ANOMALIES: Log = {
  name: 'anomalies.log',
  lastId: ({ events }) => events.lastId(),
  after({ events }, event) {
    const next = events.after(event, LINES_AT_ONCE);
    return { lines: next.map(anomalyLine), last: next.at(-1)?.id };
  },
};

const INCIDENTS: Log = {
  name: 'incidents.log',
  lastId: ({ incidentEvents }) => incidentEvents.lastId(),
  after({ incidentEvents }, event) {
    const next = incidentEvents.after(event, LINES_AT_ONCE);
    return { lines: next.map(({ incident, change }) => incidentLine(incident, change)), last: next.at(-1)?.id };
  },
};

const LOGS = [ANOMALIES, INCIDENTS];

export const anomalyLogPath = (stateFolder: string): string => join(stateFolder, ANOMALIES.name);

/** How much of `text` a writer that died had already put at `offset`. Undefined if something else is there. */
function alreadyWritten(log: number, size: number, offset: number, text: Buffer): number | undefined {
  if (size < offset || size > offset + text.length) return undefined;
  const found = Buffer.alloc(size - offset);
  readSync(log, found, 0, found.length, offset);
  return found.equals(text.subarray(0, found.length)) ? found.length : undefined;
}

/** One step towards an up-to-date log. Returns whether there may be more to do. */
function appendNext(store: Store, { name, after }: Log, log: number): boolean {
  const { events } = store;
  const { event, offset } = events.delivery(name);
  const { lines, last } = after(store, event);
  if (last === undefined) return false;
  const text = Buffer.from(`${lines.join('\n')}\n`);
  const { size } = fstatSync(log);
  const written = alreadyWritten(log, size, offset, text);
  if (written === undefined) {
    // The log was rotated or edited. Its new length is committed before anything is added to it.
    events.recordDelivery(name, { event, offset: size });
    return true;
  }
  try {
    writeFileSync(log, text.subarray(written));
    fsyncSync(log);
  } catch (error) {
    // A full disk takes part of a write, and that must not leave half a line. It is cut by name, as Windows
    // does not allow that through a descriptor for appending.
    truncateSync(join(store.folder, name), offset);
    throw error;
  }
  events.recordDelivery(name, { event: last, offset: offset + text.length });
  return lines.length === LINES_AT_ONCE;
}

const isBehind = (store: Store, log: Log) => store.events.delivery(log.name).event !== log.lastId(store);

function update(store: Store, log: Log): void {
  const path = join(store.folder, log.name);
  const isNew = !existsSync(path);
  if (!isNew && !isBehind(store, log)) return;
  const file = openSync(path, 'a+');
  try {
    // Lines count as delivered once they are synced, so the file's name must be on the disk before them.
    if (isNew) syncToDisk(store.folder);
    if (!isBehind(store, log)) return;
    while (store.write(() => appendNext(store, log, file)));
  } finally {
    closeSync(file);
  }
}

/** Appends each committed event that a log lacks, once. The database's write lock keeps other writers out. */
export const LOG_SINKS: readonly Sink[] = LOGS.map((log) => ({ name: log.name, flush: (store) => update(store, log) }));
