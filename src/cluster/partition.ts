import { hash } from 'node:crypto';
import { oppositeAmong } from '../domain/station.js';
import type { ClusterConfig } from './config.js';

/** A running cluster's stations are where this put them, so it goes by the charter alone, and can never change. */
export class Partitioning {
  private readonly oppositeOf: (station: string) => string | undefined;
  /** A station's series mostly come together. */
  private latest: { station: string; partition: number } | undefined;

  constructor(private readonly charter: Pick<ClusterConfig, 'partitions' | 'directions'>) {
    this.oppositeOf = oppositeAmong(charter.directions);
  }

  /** The same for both directions of a street, which the swap detector must see together. */
  streetOf(station: string): string {
    const opposite = this.oppositeOf(station);
    return opposite !== undefined && opposite < station ? opposite : station;
  }

  partitionOf(station: string): number {
    if (this.latest?.station !== station) {
      const number = hash('sha256', this.streetOf(station), 'buffer').readUInt32BE(0);
      this.latest = { station, partition: number % this.charter.partitions };
    }
    return this.latest.partition;
  }
}
