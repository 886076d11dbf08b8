import { statOf } from '../../formats/find-files.js';
import { completeBytes } from '../../formats/growth.js';
import { changedAt, type Fingerprint, InputFile } from '../../formats/input-file.js';
import type { ReadConfig } from '../../formats/read-config.js';
import type { FileCounts } from '../../formats/read-counts.js';
import { InputError, TruncatedInput, UnrecognisedInput } from '../../formats/refusal.js';
import type { ArrivedFile } from '../../pipeline/accept.js';
import type { FileHandler } from '../../pipeline/handlers.js';
import { type Growth, load } from '../../pipeline/load.js';
import { BatchReader } from '../../pipeline/read.js';
import type { WriteSession } from '../../pipeline/session.js';
import { undo } from '../../pipeline/withdraw.js';
import type { IngestedFile, Original } from '../../store/ingested-files.js';
import { Copies } from './copies.js';
import type { FileTracker, TrackedFile } from './file-tracker.js';

/** A file that ends on a whole line and cannot be read may only be early in its copying. So long is given to the rest. */
const REFUSAL_GRACE_MS = 1000;
/** Growth within so long of a file's first part is one copy. After that it is a logger's. */
const ONE_COPY_MS = 60 * 60 * 1000;

/** A file of years of counts is larger. */
const SMALL_BYTES = 64 * 1024;

export interface Patience {
  readonly sightings: FileTracker;
  /** How long a file must stand still before a last line with no line end is taken. */
  settleMsOf(path: string): number;
  /** Asks for the file to be looked at again, after so long. Without it, a file that cannot be read is refused at once. */
  readonly remind?: (path: string, afterMs: number) => void;
}

/** Files found together in the watched folder: whatever is new in each, loaded and waiting to be accepted. */
export class Arrivals {
  readonly loaded: ArrivedFile[] = [];
  readonly duplicates: number[] = [];
  readonly unchanged: string[] = [];
  /** The entries that had already taken the bytes of the duplicates, the unchanged and the grown. */
  readonly originals = new Set<number>();
  readonly reader: BatchReader;

  constructor(
    private readonly session: WriteSession,
    readConfig: ReadConfig,
    private readonly patience: Patience,
    handlers?: readonly FileHandler[],
  ) {
    this.reader = new BatchReader(session, readConfig, undefined, handlers);
  }

  async add(path: string): Promise<void> {
    const { sightings, remind } = this.patience;
    const settleMs = this.patience.settleMsOf(path);
    const stats = statOf(path);
    // It was renamed or removed after it was announced.
    if (!stats) return;
    let sighting = sightings.see(path, stats.size, changedAt(stats));
    if (sighting.fate !== 'open' || this.isUnchanged(path, sighting)) return;

    const leftOf = (ms: number) => sighting.since + ms - performance.now();
    let waitMs = 0;
    try {
      await InputFile.use(path, async (whole) => {
        sighting = sightings.see(path, whole.size, whole.modified);
        const complete = leftOf(settleMs) > 0 ? await completeBytes(whole) : whole.size;
        if (complete < whole.size || (whole.size === 0 && remind)) waitMs = leftOf(settleMs);
        const mayHold = waitMs > 0 && remind !== undefined && whole.size > SMALL_BYTES && sightings.mayHold(path);
        if (mayHold && sightings.isHeld(path)) return;
        if (complete > 0 || waitMs <= 0) await this.take(whole.upTo(complete), mayHold, sighting.after);
      });
      if (waitMs <= 0) sighting.fate = 'taken';
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      const now = statOf(path);
      if (!now) return;
      sighting = sightings.see(path, now.size, changedAt(now));
      const graceMs = error instanceof TruncatedInput ? settleMs : Math.min(settleMs, REFUSAL_GRACE_MS);
      waitMs = Math.max(waitMs, remind ? leftOf(graceMs) : 0);
      if (waitMs <= 0) {
        this.reader.refuse(path, error);
        sighting.fate = 'refused';
      }
    } finally {
      this.session.spool.clear();
    }
    if (sighting.fate !== 'taken') sighting.after ??= this.session.store.ledger.lastId();
    if (waitMs <= 0) return;
    if (remind) remind(path, waitMs);
    else this.session.logger.note(`${path} is still being written, and its last line is left for the next time`);
  }

  /** Whether the ledger has it as it is, which spares reading it. */
  private isUnchanged(path: string, sighting: TrackedFile): boolean {
    const original = this.session.store.ingested.ingestedUnchanged(path, sighting.size, sighting.modified);
    if (original === undefined) return false;
    this.originals.add(original);
    this.unchanged.push(path);
    sighting.fate = 'taken';
    return true;
  }

  private async take(file: InputFile, mayHold: boolean, waitingAfter: number | undefined): Promise<void> {
    const { store } = this.session;
    const { path } = file;
    const latest = store.ingested.latestIngested(path, file.inode);
    const isLonger = latest !== undefined && latest.bytes < file.size;
    const hasGrown = isLonger && (await file.hashOfFirst(latest.bytes)) === latest.sha256;
    const fingerprint = await file.fingerprint();
    const copies = new Copies(this.session, path, fingerprint, hasGrown ? latest.root : undefined);
    const original = copies.originalOf();
    if (original && !hasGrown) return this.passOver(path, fingerprint, [original]);
    if (original && hasGrown && original.id < latest.root) {
      // What was taken for a new file was the beginning of a copy.
      store.write(() => {
        const parts = store.ingested.partsOf(latest.root);
        undo(this.session, parts, 'it was the first part of a copy');
        store.ledger.dropHashes(parts);
      });
      return this.passOver(path, fingerprint, [original]);
    }

    const known = hasGrown ? [] : fingerprint.members.map((member) => copies.originalOf(member));
    const originals = known.filter((own) => own !== undefined);
    if (originals.length > 0 && originals.length === known.length) return this.passOver(path, fingerprint, originals);
    const skipped = fingerprint.members.filter((_, at) => known[at]);
    file.skipMembers(skipped);

    const addition =
      hasGrown && latest.dialect ? await this.reader.addition(file, { ...latest, dialect: latest.dialect }) : undefined;
    let counts: FileCounts | undefined;
    try {
      counts = addition ?? (await this.reader.counts(file, hasGrown ? latest : undefined));
    } catch (error) {
      // All that is new in the archive is a read-me or the like.
      if (error instanceof UnrecognisedInput && originals.length > 0)
        return this.passOver(path, fingerprint, originals);
      throw error;
    }
    if (!counts) return;
    const unpacked = hasGrown ? undefined : copies.originalByCounts(counts);
    if (unpacked) return this.passOver(path, fingerprint, [unpacked]);
    await file.checkUnchanged();
    // A new station's cut-off comes from its latest year, and this may be only the first year of a copy under way.
    if (mayHold && !hasGrown && counts.stations.some(({ id }) => (store.stations.byId(id)?.cutoff ?? null) === null))
      return this.patience.sightings.hold(path);
    if (hasGrown) this.originals.add(latest.root);
    const growth = hasGrown ? this.growthOf(latest, counts, addition !== undefined) : undefined;
    const warnings = counts.warnings.filter((warning) => !(hasGrown && latest.warnings.includes(warning)));
    const after = waitingAfter ?? store.ingested.placeOfRefused(path, file.modified);
    const loaded = await load(this.session, { path, counts: { ...counts, warnings }, growth });
    if (skipped.length > 0) store.stage(() => store.ledger.recordMembers(loaded.id, skipped, false));
    for (const { id } of originals) this.originals.add(id);
    this.loaded.push({ ...loaded, after });
  }

  /** Notes that other entries have taken all that a file holds. */
  private passOver(path: string, fingerprint: Fingerprint, originals: readonly Original[]): void {
    const { store } = this.session;
    for (const { id } of originals) this.originals.add(id);
    // The latest may still be pending, and its duplicates go with it if it is never accepted.
    const original = originals.reduce((latest, own) => (own.id > latest.id ? own : latest));
    const touched = store.ingested.latestWith(path, fingerprint.sha256);
    store.stage(() => {
      if (touched !== undefined) store.ledger.recordTouch(touched, fingerprint);
      else this.duplicates.push(store.ledger.addDuplicate(this.session, path, fingerprint, original));
    });
  }

  private growthOf(latest: IngestedFile, counts: FileCounts, isAddition: boolean): Growth {
    const { root, id, lines, firstModified } = latest;
    const replaces = !isAddition ? this.session.store.ingested.partsOf(root) : counts.linesBefore < lines ? [id] : [];
    return { root, replaces, isSameArrival: counts.modified - firstModified < ONE_COPY_MS };
  }
}
