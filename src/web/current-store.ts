import type { MemoStats } from '../store/baselines.js';
import { StateFault } from '../store/state-errors.js';
import { Store } from '../store/store.js';

/** A thread's connection to the state. It reopens when a restore has replaced the database. */
export class CurrentStore {
  private open: { store: Store; identity: number | undefined } | undefined;

  constructor(private readonly folder: string) {}

  get(): Store {
    const identity = Store.identity(this.folder);
    if (this.open?.identity !== identity) this.close();
    if (identity === undefined) throw new StateFault(`the state in ${this.folder} has been removed`, true);
    this.open ??= { store: Store.open(this.folder), identity };
    return this.open.store;
  }

  get memoStats(): MemoStats | undefined {
    return this.open?.store.baselines.stats;
  }

  /** Changes whenever anyone else commits anything. */
  version(): string {
    const store = this.get();
    return `${this.open?.identity} ${store.dataVersion()}`;
  }

  close(): void {
    this.open?.store.close();
    this.open = undefined;
  }
}
