import { DAY, dayStart, HOUR, type Minute, MS_PER_MINUTE } from './time.js';

/** Clocks change on a quarter hour of UTC. */
const STEP = 15;

/** The wall-clock times in `[from, until)` never happened, or happened twice. */
export interface ClockChange {
  readonly kind: 'skipped' | 'repeated';
  readonly from: Minute;
  readonly until: Minute;
  /** The zone's minutes ahead of UTC once it is over. */
  readonly offsetAfter: number;
}

/** A time zone, with its clock changes. */
export class Zone {
  private static readonly known = new Map<string, Zone>();
  private static lastFound: Zone | undefined;
  private readonly format: Intl.DateTimeFormat;
  private readonly offsets = new Map<Minute, number>();
  private readonly changes = new Map<Minute, ClockChange | null>();

  private constructor(readonly name: string) {
    this.format = new Intl.DateTimeFormat('en-US', { timeZone: name, timeZoneName: 'longOffset' });
  }

  static named(name: string): Zone {
    const zone = Zone.known.get(name) ?? new Zone(name);
    Zone.known.set(name, zone);
    return zone;
  }

  /** Whether any of the world's zones passes a test. The one that passed last is tried first, since each is slow to set up. */
  static some(passes: (zone: Zone) => boolean): boolean {
    if (Zone.lastFound && passes(Zone.lastFound)) return true;
    const name = Intl.supportedValuesOf('timeZone').find((own) => passes(Zone.named(own)));
    if (name !== undefined) Zone.lastFound = Zone.named(name);
    return name !== undefined;
  }

  /** Minutes ahead of UTC. */
  offsetAt(utc: Minute): number {
    const offset = this.lookUp(dayStart(utc));
    return offset === this.lookUp(dayStart(utc) + DAY) ? offset : this.lookUp(Math.floor(utc / STEP) * STEP);
  }

  /** The change within a day or so of a wall-clock time, if there is one. */
  changeNear(time: Minute): ClockChange | undefined {
    const day = dayStart(time);
    let change = this.changes.get(day);
    if (change === undefined) {
      change = this.changeBetween(day - DAY, day + 2 * DAY);
      this.changes.set(day, change);
    }
    return change ?? undefined;
  }

  private changeBetween(from: Minute, until: Minute): ClockChange | null {
    const [before, offsetAfter] = [this.lookUp(from), this.lookUp(until)];
    if (before === offsetAfter) return null;
    let at = from;
    while (this.offsetAt(at) === before) at += STEP;
    return before > offsetAfter
      ? { kind: 'repeated', from: at + offsetAfter, until: at + before, offsetAfter }
      : { kind: 'skipped', from: at + before, until: at + offsetAfter, offsetAfter };
  }

  private lookUp(utc: Minute): number {
    let offset = this.offsets.get(utc);
    if (offset === undefined) {
      const [, sign = '+', hours = 0, minutes = 0] =
        /GMT([+\-−])(\d+):(\d+)/.exec(this.format.format(utc * MS_PER_MINUTE)) ?? [];
      offset = (sign === '+' ? 1 : -1) * (Number(hours) * HOUR + Number(minutes));
      this.offsets.set(utc, offset);
    }
    return offset;
  }
}
