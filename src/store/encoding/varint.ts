/** Whole numbers up to 2^53, seven bits to a byte, lowest first. A set top bit means that more follow. */
export class VarintWriter {
  private bytes = Buffer.allocUnsafeSlow(4096);
  private length = 0;

  /** Makes room for so many more numbers. */
  reserve(numbers: number): this {
    if (this.length + numbers * 8 <= this.bytes.length) return this;
    const larger = Buffer.allocUnsafeSlow(2 * (this.length + numbers * 8));
    this.bytes.copy(larger, 0, 0, this.length);
    this.bytes = larger;
    return this;
  }

  write(value: number): void {
    const { bytes } = this;
    let { length } = this;
    let large = value;
    for (; large >= 2 ** 31; large = Math.floor(large / 128)) bytes[length++] = (large & 127) | 128;
    let rest = large | 0;
    for (; rest >= 128; rest >>= 7) bytes[length++] = rest | 128;
    bytes[length] = rest;
    this.length = length + 1;
  }

  /** Each of some cells plus one, so that a blank is 0. This is `write`, for the one place that has millions. */
  writeCells(cells: Int32Array, from: number, until: number): void {
    const { bytes } = this;
    let { length } = this;
    for (let cell = from; cell < until; cell++) {
      let rest = (cells[cell]! + 1) | 0;
      for (; (rest & ~127) !== 0; rest >>>= 7) bytes[length++] = rest | 128;
      bytes[length++] = rest;
    }
    this.length = length;
  }

  /** Eight bytes, as IEEE 754 has them, lowest first. */
  writeDouble(value: number): void {
    this.length = this.bytes.writeDoubleLE(value, this.length);
  }

  /** What has been written. It is good until the writer is used again. */
  finish(): Buffer {
    const written = this.bytes.subarray(0, this.length);
    this.length = 0;
    return written;
  }
}

export class VarintReader {
  position = 0;

  constructor(private readonly bytes: Buffer) {}

  get hasMore(): boolean {
    return this.position < this.bytes.length;
  }

  read(): number {
    let byte = this.bytes[this.position++]!;
    let value = byte & 127;
    for (let scale = 128; byte >= 128; scale *= 128) {
      byte = this.bytes[this.position++]!;
      value += (byte & 127) * scale;
    }
    return value;
  }

  /** Undoes `writeCells`, over what the cells hold: a blank leaves its cell as it is. */
  readCells(cells: Int32Array, from: number, until: number): void {
    const { bytes } = this;
    let { position } = this;
    for (let cell = from; cell < until; cell++) {
      let byte = bytes[position++]! | 0;
      let value = byte & 127;
      for (let shift = 7; byte >= 128; shift += 7) {
        byte = bytes[position++]! | 0;
        value |= (byte & 127) << shift;
      }
      if (value !== 0) cells[cell] = (value - 1) | 0;
    }
    this.position = position;
  }

  readDouble(): number {
    this.position += 8;
    return this.bytes.readDoubleLE(this.position - 8);
  }
}
