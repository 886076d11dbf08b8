type Numbers = Float32Array | Float64Array | Uint32Array;

const FIRST_BLOCK = 1024;
const LARGEST_BLOCK = 1024 * 1024;

/** A list of numbers of unknown length. It grows by blocks, so that millions of rows are copied once. */
export class Growing<Kind extends Numbers> {
  length = 0;
  private blocks: Kind[] = [];
  private block: Kind;
  private used = 0;

  constructor(private readonly kind: new (length: number) => Kind) {
    this.block = new kind(FIRST_BLOCK);
  }

  push(value: number): void {
    if (this.used === this.block.length) {
      this.blocks.push(this.block);
      this.block = new this.kind(Math.min(2 * this.block.length, LARGEST_BLOCK));
      this.used = 0;
    }
    this.block[this.used++] = value;
    this.length++;
  }

  /** Gives the list, and lets go of it. */
  finish(): Kind {
    const all = new this.kind(this.length);
    let at = 0;
    for (const block of this.blocks.splice(0)) {
      all.set(block, at);
      at += block.length;
    }
    all.set(this.block.subarray(0, this.used), at);
    return all;
  }
}
