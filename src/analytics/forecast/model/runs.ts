/** A run of one volume is suspect once it is this many vehicles off the usual, and, unless of zeros, this long. */
const VEHICLES_OFF = 40;
const REPEATS = 4;

/** Knows a dead or stuck counter by its run of one volume. It needs no incident, and no later count. */
export class Runs {
  private volume = Number.NaN;
  private length = 0;
  private off = 0;

  /** Takes each count in turn. */
  isSuspect(volume: number, usual: number): boolean {
    if (volume !== this.volume) [this.volume, this.length, this.off] = [volume, 0, 0];
    this.length++;
    this.off += Math.abs(volume - usual) || 0;
    return this.off >= VEHICLES_OFF && (volume === 0 || this.length >= REPEATS);
  }
}
