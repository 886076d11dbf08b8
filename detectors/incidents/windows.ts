import { isWeekend } from '../../src/domain/time.js';
import { instancesOf } from '../../src/util/wasm.js';
import { hourAt, type StationState } from './station-state.js';
import bytes from './windows.wasm';

/** See windows.as.ts. */
interface Kernel {
  stateStart(): number;
  stateEnd(cells: number): number;
  resetState(): void;
  setDay(minutes: number, strictness: number, isStale: number, uncertainty: number): void;
  advance(cells: number, follows: number): void;
  addCount(at: number, volume: number, expected: number, noise: number, doubt: number, isOrdinary: number): void;
  excludeFromLevel(from: number): void;
  test(at: number, floor: number, hour: number, learns: number): number;
  deviationZ(): number;
  deviationDepth(): number;
  deviationLevel(): number;
  usualSpread(): number;
}

const newKernel = instancesOf<Kernel>(bytes);
/** It works on one station at a time: that of `active`. */
let kernel: ReturnType<typeof newKernel>;
let active: Windows | undefined;

export interface WindowState {
  /** A copy of the kernel's memory of the station, as of the last `save`. */
  memory: Uint8Array | undefined;
}

/** A window that is far from normal. */
export interface Deviation {
  readonly from: number;
  /** In standard deviations. */
  readonly z: number;
  readonly depth: number;
  /** The multiple of the expected volumes that the hours before it led one to expect. */
  readonly level: number;
}

/** Tests one station's latest 15 minutes to 24 hours against what was expected. */
export class Windows {
  private minutes = 0;
  private cells = 0;
  private dayType = 0;
  private isStale = 0;
  private uncertainty = Number.NaN;

  constructor(
    private readonly state: WindowState,
    private readonly station: StationState,
    private readonly strictness: number,
  ) {}

  /** `uncertainty` is how far the whole day's expectation may be off, as a relative variance. */
  day(follows: boolean, uncertainty: number): void {
    const { minutes, cells, start, model } = this.station;
    this.minutes = minutes;
    this.cells = cells;
    this.dayType = isWeekend(start) ? 24 : 0;
    this.isStale = Number(model.isStale);
    this.uncertainty = uncertainty;
    this.activate();
    kernel.advance(cells, Number(follows));
  }

  private activate(): void {
    kernel ??= newKernel();
    if (active !== this) {
      active?.save();
      active = this;
      if (this.state.memory) new Uint8Array(kernel.memory.buffer).set(this.state.memory, kernel.stateStart());
      else kernel.resetState();
    }
    kernel.setDay(this.minutes, this.strictness, this.isStale, this.uncertainty);
  }

  /** Brings its state up to date, for a checkpoint. */
  save(): void {
    if (active !== this) return;
    const { state } = this;
    const memory = new Uint8Array(kernel.memory.buffer).subarray(kernel.stateStart(), kernel.stateEnd(this.cells));
    if (state.memory?.length === memory.length) state.memory.set(memory);
    else state.memory = memory.slice();
  }

  /** Adds a count that has an expectation. Call it before the methods below are asked about that count. */
  add(at: number, isOrdinary: boolean): void {
    if (active !== this) this.activate();
    const { volumes, expected, noise, network, cells } = this.station;
    const dispersion = network ? network.shared.dispersions[at - cells]! : 1;
    const doubt = network ? network.shared.doubts[at - cells]! : 0;
    kernel.addCount(at, volumes[at]!, expected[at]!, noise[at]! * dispersion, doubt, isOrdinary ? 1 : 0);
  }

  /** The strongest deviation among the windows that end with a count and begin at or after `floor`. Then it learns. */
  test(at: number, floor: number, learns: boolean): Deviation | undefined {
    const from = kernel.test(at, floor, this.dayType + hourAt(this.station, at), learns ? 1 : 0);
    if (from < 0) return undefined;
    return { from, z: kernel.deviationZ(), depth: kernel.deviationDepth(), level: kernel.deviationLevel() };
  }

  /** The mean depth, either way, of ordinary hours. */
  get spread(): number {
    return kernel.usualSpread();
  }

  /** Takes the counts from an index on out of the day's level. */
  excludeFromLevel(from: number): void {
    kernel.excludeFromLevel(from);
  }
}
