const MAX_HOLD_MS = 10 * 60 * 1000;

/** A file as it was last seen. */
export interface TrackedFile {
  readonly size: number;
  readonly modified: number;
  /** When it was first seen so, by `performance.now`. */
  readonly since: number;
  /** `open` while there is, or may be, something to take. */
  fate: 'open' | 'taken' | 'refused';
  /** If some of it had to wait, the ledger's last entry at that moment. */
  after?: number;
}

/** What the watcher knows of the files in its folder, so that an event or a rescan that brings no news costs nothing. */
export class FileTracker {
  private readonly files = new Map<string, TrackedFile>();
  /** The files that are being copied and wait to be taken whole, and since when. */
  private readonly held = new Map<string, number>();
  /** At the start, only a file's own time can tell how long it has stood still. Later that is seen, by one clock. */
  trustsFileTimes = true;

  see(path: string, size: number, modified: number): TrackedFile {
    const known = this.files.get(path);
    if (known?.size === size && known.modified === modified) return known;
    const age = this.trustsFileTimes ? Math.max(0, Date.now() - modified) : 0;
    const sighting: TrackedFile = { size, modified, since: performance.now() - age, fate: 'open' };
    this.files.set(path, sighting);
    return sighting;
  }

  isNews(path: string, size: number, modified: number): boolean {
    const known = this.files.get(path);
    return known?.size !== size || known.modified !== modified || known.fate === 'open';
  }

  hold(path: string): void {
    this.held.set(path, performance.now());
  }

  isHeld(path: string): boolean {
    return this.held.has(path);
  }

  /** A logger that never stops at a line end is no copy, and is not waited for for ever. */
  mayHold(path: string): boolean {
    return performance.now() - (this.held.get(path) ?? performance.now()) < MAX_HOLD_MS;
  }

  /** Lets go of the files that are no longer there. */
  keepOnly(paths: readonly string[]): void {
    const there = new Set(paths);
    for (const path of this.files.keys()) if (!there.has(path)) this.files.delete(path);
    for (const path of this.held.keys()) if (this.files.get(path)?.fate !== 'open') this.held.delete(path);
  }

  /** Has the refused files tried again. */
  reopenRefused(): void {
    for (const sighting of this.files.values()) if (sighting.fate === 'refused') sighting.fate = 'open';
  }
}
