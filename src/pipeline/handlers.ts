import type { Located } from '../domain/station.js';
import type { Minute } from '../domain/time.js';
import type { Reject } from '../formats/errors.js';
import type { InputFile } from '../formats/input-file.js';
import type { ReadConfig } from '../formats/read-config.js';
import type { Row } from '../formats/tables/table.js';
import type { IngestedFile } from '../store/files/types.js';
import type { WriteSession } from './session.js';

/** A file that holds no counts, as a handler receives it. */
export interface HandlerInput {
  readonly session: WriteSession;
  readonly file: InputFile;
  readonly readConfig: ReadConfig;
  /** Its pending ledger entry. A table that refers to `files` with ON DELETE CASCADE is cleared if that is not accepted. */
  readonly entry: number;
  /** Where the file has grown, the lines that were ingested before. Else 0. */
  readonly linesBefore: number;
  /** The stations of earlier files of its batch, which are not stored yet. */
  readonly arriving?: readonly Located[] | undefined;
}

export interface HandlerResult {
  readonly layout: string;
  /** What it held, for the watcher's line: `3,653 days of weather`. */
  readonly held: string;
  /** Its last line. */
  readonly lines: number;
  readonly span?: { readonly first: Minute; readonly last: Minute } | undefined;
  readonly rejects: readonly Reject[];
  readonly warnings: readonly string[];
  /** Rows that may hold counts too. While there are any, the same bytes are still read when they come as counts. */
  readonly skipped?: number;
  /** Runs inside the transaction that accepts the file. */
  onAccept?(): void;
}

/**
 * Ingests one kind of file other than counts. It is given each file that is refused as counts or that some handler
 * claims, once the file is whole, and once for the same bytes. Several handlers may ingest the same file.
 */
export interface FileHandler {
  /** Whether a table with these headings is its own, though it could pass for counts. Asked of every file: keep it quick. */
  claims(headings: Row): boolean;
  /** The same, asked before the search for counts, which is slow to fail on a wide table. */
  claimsFile?(file: InputFile): Promise<boolean>;
  /** Stores the file under its entry, with `store.stage`. Undefined if it is of another kind; an InputError if it is bad. */
  load(input: HandlerInput): Promise<HandlerResult | undefined>;
}

export async function isClaimed(handlers: readonly FileHandler[], file: InputFile): Promise<boolean> {
  for (const handler of handlers) if (await handler.claimsFile?.(file)) return true;
  return false;
}

/** Gives a file to each handler, and accepts it if any has stored it. Returns its ledger entry. */
export async function handle(
  handlers: readonly FileHandler[],
  input: Omit<HandlerInput, 'entry' | 'linesBefore'>,
  grownFrom?: IngestedFile,
): Promise<number | undefined> {
  const { session, file } = input;
  const { store } = session;
  const linesBefore = grownFrom?.lines ?? 0;
  const entry = store.stage(() => store.files.openForHandlers(session, file.path, grownFrom?.root ?? null));
  let isAccepted = false;
  try {
    const results: HandlerResult[] = [];
    for (const handler of handlers) {
      const handled = await handler.load({ ...input, entry, linesBefore });
      if (handled) results.push(handled);
    }
    if (results.length === 0) return undefined;
    const fingerprint = await file.fingerprint();
    await file.checkUnchanged();
    const { first = null, last = null } = results.find(({ span }) => span)?.span ?? {};
    const rejects = results.flatMap((result) => result.rejects).filter(({ line }) => line > linesBefore);
    store.write(() => {
      store.files.recordFingerprint(entry, fingerprint);
      store.files.recordHandled(entry, {
        layout: results.map(({ layout }) => layout).join(', '),
        held: results.map(({ held }) => held).join('; '),
        lines: Math.max(...results.map(({ lines }) => lines)),
        skipped: Math.max(...results.map(({ skipped = 0 }) => skipped)),
        rejected: rejects.length,
        warnings: results.flatMap(({ warnings }) => warnings).filter((text) => !grownFrom?.warnings.includes(text)),
        first,
        last,
      });
      store.files.addRejects(entry, rejects);
      store.files.accept(entry, entry);
      for (const handled of results) handled.onAccept?.();
    });
    isAccepted = true;
    return entry;
  } finally {
    if (!isAccepted) store.stage(() => store.files.remove(entry));
  }
}
