import { DAY, type Minute } from '../domain/time.js';
import { type DayVerdicts, VERDICT_CODES } from '../domain/verdict.js';
import { newBytes } from '../util/array-pool.js';
import { type Codec, Pages } from './pages.js';
import type { Sql } from './sql.js';
import { VarintReader, VarintWriter } from './varint.js';

const CODE_ROOM = 16;

/** What a rewrite adds to a station's totals. */
export interface TotalsChange {
  readonly volume: number;
  readonly byCode: readonly number[];
}

function endOfRun(verdicts: Uint8Array, from: number): number {
  const code = verdicts[from];
  let until = from + 1;
  while (until < verdicts.length && verdicts[until] === code) until++;
  return until;
}

const writer = new VarintWriter();

/** For each day its start, interval and volume, then its runs of equal verdicts, each as 16 · (length − 1) + code. */
const CODEC: Codec<DayVerdicts> = {
  encode(days, origin) {
    for (const { start, minutes, volume, verdicts } of days) {
      writer.reserve(3 + verdicts.length).write(start - origin);
      writer.write(minutes);
      writer.write(volume);
      for (let from = 0, until = 0; from < verdicts.length; from = until) {
        until = endOfRun(verdicts, from);
        writer.write((until - from - 1) * CODE_ROOM + verdicts[from]!);
      }
    }
    return writer.finish();
  },

  decode(bytes, origin) {
    const days: DayVerdicts[] = [];
    for (const reader = new VarintReader(bytes); reader.hasMore; ) {
      const [start, minutes, volume] = [origin + reader.read(), reader.read(), reader.read()];
      const verdicts = newBytes(DAY / minutes);
      for (let cell = 0; cell < verdicts.length; ) {
        const run = reader.read();
        for (const until = cell + Math.floor(run / CODE_ROOM) + 1; cell < until; cell++)
          verdicts[cell] = run % CODE_ROOM;
      }
      days.push({ start, minutes, verdicts, volume });
    }
    return days;
  },

  head(bytes, origin, until) {
    let [length, last] = [0, origin];
    for (const reader = new VarintReader(bytes); reader.hasMore; length = reader.position) {
      const start = origin + reader.read();
      if (start >= until) break;
      last = start;
      const cells = DAY / reader.read();
      reader.read();
      for (let cell = 0; cell < cells; ) cell += Math.floor(reader.read() / CODE_ROOM) + 1;
    }
    return length === 0 ? undefined : { bytes: bytes.subarray(0, length), last, origin };
  },
};

/** The verdict on every count. */
export class Verdicts {
  private readonly pages: Pages<DayVerdicts>;

  constructor(sql: Sql) {
    this.pages = new Pages(sql, 'verdicts', CODEC);
  }

  /** The days that begin in `[from, until)`, in time order. */
  days(station: number, from: Minute, until: Minute): DayVerdicts[] {
    return this.pages.between(station, from, until);
  }

  holds(station: number, days: readonly DayVerdicts[]): boolean {
    return this.pages.hold(station, days);
  }

  /** The station's totals must be cleared with it. */
  removeAll(station: number): void {
    this.pages.removeAll(station);
  }

  /** Puts `days` in place of those that begin in `[from, until)`. */
  replace(station: number, from: Minute, until: Minute, days: readonly DayVerdicts[]): TotalsChange {
    const byCode: number[] = Array(VERDICT_CODES).fill(0);
    let volume = 0;
    const count = ({ verdicts, volume: own }: DayVerdicts, sign: number) => {
      volume += sign * own;
      for (let from = 0, until = 0; from < verdicts.length; from = until) {
        until = endOfRun(verdicts, from);
        byCode[verdicts[from]!]! += sign * (until - from);
      }
    };
    for (const day of this.pages.replace(station, from, until, days)) count(day, -1);
    for (const day of days) count(day, 1);
    return { volume, byCode };
  }
}
