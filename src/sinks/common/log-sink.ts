import { closeSync, existsSync, fstatSync, fsyncSync, openSync, readSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Sink } from '../../pipeline/sink.js';
import type { Store } from '../../store/store.js';
import { syncToDisk } from '../../util/files.js';

const BATCH_SIZE = 10_000;

interface EventTable<Event> {
  lastId(): number;
  after(id: number, limit: number): (Event & { readonly id: number })[];
}

/** How much of `text` a writer that died had already put at `offset`. Undefined if something else is there. */
function alreadyWritten(file: number, size: number, offset: number, text: Buffer): number | undefined {
  if (size < offset || size > offset + text.length) return undefined;
  const found = Buffer.alloc(size - offset);
  readSync(file, found, 0, found.length, offset);
  return found.equals(text.subarray(0, found.length)) ? found.length : undefined;
}

/** A text file in the state folder, with one line for each event of a table. Its position includes the file's length. */
export class LogSink<Event> implements Sink {
  constructor(
    readonly name: string,
    private readonly tableIn: (store: Store) => EventTable<Event>,
    private readonly lineOf: (event: Event) => string,
  ) {}

  flush(store: Store): number {
    const path = join(store.folder, this.name);
    const isBehind = () => store.events.delivery(this.name).event < this.tableIn(store).lastId();
    const isNew = !existsSync(path);
    if (!isNew && !isBehind()) return 0;
    const file = openSync(path, 'a+');
    try {
      // Lines count as delivered once they are synced, so the file's name must be on the disk before them.
      if (isNew) syncToDisk(store.folder);
      let batches = 0;
      // The database's write lock keeps other writers out of the file.
      for (let isMore = isBehind(); isMore; ) {
        const lines = store.write(() => this.appendBatch(store, path, file));
        if (lines) batches++;
        isMore = lines === undefined || lines === BATCH_SIZE;
      }
      return batches;
    } finally {
      closeSync(file);
    }
  }

  /** Returns the number of lines, or undefined if it only corrected the position. */
  private appendBatch(store: Store, path: string, file: number): number | undefined {
    const { event, offset } = store.events.delivery(this.name);
    const batch = this.tableIn(store).after(event, BATCH_SIZE);
    if (batch.length === 0) return 0;
    const text = Buffer.from(`${batch.map(this.lineOf).join('\n')}\n`);
    const { size } = fstatSync(file);
    const written = alreadyWritten(file, size, offset, text);
    if (written === undefined) {
      // The log was rotated or edited. Its new length is committed before anything is added to it.
      store.events.recordDelivery(this.name, { event, offset: size });
      return undefined;
    }
    try {
      writeFileSync(file, text.subarray(written));
      fsyncSync(file);
    } catch (error) {
      // A full disk takes part of a write, and that must not leave half a line. It is cut by name, as Windows
      // does not allow that through a descriptor for appending.
      truncateSync(path, offset);
      throw error;
    }
    store.events.recordDelivery(this.name, { event: batch.at(-1)!.id, offset: offset + text.length });
    return batch.length;
  }
}
