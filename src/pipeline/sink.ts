import type { Store } from '../store/store.js';

/** Delivers committed events, from the position that the store keeps for it. */
export interface Sink {
  readonly name: string;
  flush(store: Store): void;
}

/** Brings each sink up to the event tables. */
export function publish({ store, sinks }: { readonly store: Store; readonly sinks: readonly Sink[] }): void {
  for (const sink of sinks) sink.flush(store);
}
