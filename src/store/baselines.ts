import { LRUCache } from 'lru-cache';
import { Baseline, withoutPeriods } from '../domain/baseline.js';
import { type DayCounts, type DayGrid, dividesDay } from '../domain/day-counts.js';
import { resampledBefore } from '../domain/resample.js';
import { MAX_TIME, MIN_TIME, type Minute, timeOfDay } from '../domain/time.js';
import type { Blocks } from './blocks.js';
import type { Periods } from './periods.js';
import type { Settings } from './settings.js';
import type { Sql } from './sql.js';
import { VarintReader, VarintWriter } from './varint.js';

/** Room for about 3,000 stations of 15-minute counts. */
const MEMO_BYTES = 64 * 1024 * 1024;

interface Owner {
  readonly key: number;
  readonly historyRevision: number;
}

interface Address {
  readonly station: number;
  readonly minutes: number;
  readonly phase: number;
  readonly until: Minute;
}

export interface MemoStats {
  hits: number;
  misses: number;
  /** Of the misses, those that the baseline table could not answer either. */
  built: number;
}

const writer = new VarintWriter();

/** For each slot up to the last with history: n, and where n is not 0 the sum and the two halves of the sum of squares. */
function encode(baseline: Baseline): Buffer {
  const { samples } = baseline;
  let slots = samples.length;
  while (samples[slots - 1] === 0) slots--;
  writer.reserve(slots * 4);
  for (let slot = 0; slot < slots; slot++) {
    writer.write(samples[slot]!);
    if (samples[slot] === 0) continue;
    writer.write(baseline.sums[slot]!);
    writer.write(baseline.squaresLow[slot]!);
    writer.write(baseline.squaresHigh[slot]!);
  }
  return Buffer.from(writer.finish());
}

function decode(baseline: Baseline, bytes: Buffer): Baseline {
  const reader = new VarintReader(bytes);
  for (let slot = 0; reader.hasMore; slot++) {
    baseline.samples[slot] = reader.read();
    if (baseline.samples[slot] === 0) continue;
    baseline.sums[slot] = reader.read();
    baseline.squaresLow[slot] = reader.read();
    baseline.squaresHigh[slot] = reader.read();
  }
  return baseline;
}

/** Baselines from the memo, else from their table, else from the counts that are not excluded. */
export class Baselines {
  readonly stats: MemoStats = { hits: 0, misses: 0, built: 0 };
  private unsaved: (Address & { revision: number; slots: Buffer })[] = [];
  /** Its memory serves the next. Judging more stations than the memo holds would otherwise keep the collector busy. */
  private evicted: Baseline | undefined;
  private readonly memo = new LRUCache<string, Baseline>({
    maxSize: MEMO_BYTES,
    sizeCalculation: ({ samples }) => 4 * samples.byteLength,
    dispose: (baseline) => {
      this.evicted = baseline;
    },
  });

  constructor(
    private readonly sql: Sql,
    private readonly blocks: Blocks,
    private readonly settings: Settings,
    private readonly periods: Periods,
  ) {}

  /**
   * `owner` must have been read in the same transaction: its revision is what retires a stale memo. `allDays` spares
   * reading the station's counts again, if the caller has them. The result is good until the next call.
   */
  get(owner: Owner, { start, minutes }: DayGrid, until: Minute, allDays?: readonly DayCounts[]): Baseline {
    const phase = timeOfDay(start);
    const memoKey = `${owner.key} ${owner.historyRevision} ${minutes} ${phase} ${until}`;
    let baseline = this.memo.get(memoKey);
    if (baseline) {
      this.stats.hits++;
      return baseline;
    }
    this.stats.misses++;
    const address = { station: owner.key, minutes, phase, until };
    baseline = this.stored(address) ?? this.build(address, owner.historyRevision, allDays);
    this.memo.set(memoKey, baseline);
    return baseline;
  }

  /** Where a station's history begins: at its first count that is not excluded. */
  firstIncluded({ key, first }: { readonly key: number; readonly first: Minute }): Minute {
    let time = first;
    for (const { since, until } of this.periods.excludedAt(key))
      if (since <= time && time < until) time = this.blocks.firstCountFrom(key, until) ?? MAX_TIME;
    return time;
  }

  /** Writes the baselines built since the last call, unless their history has changed meanwhile. */
  save(): void {
    for (const row of this.unsaved)
      this.sql.run(
        `INSERT OR REPLACE INTO baselines SELECT key, :minutes, :phase, :until, :slots FROM stations
         WHERE key = :station AND history_revision = :revision`,
        row,
      );
    this.unsaved = [];
  }

  /** Retires a station's baselines, here and in the memo of every other process. */
  invalidate(station: number): void {
    this.sql.run('DELETE FROM baselines WHERE station = ?', station);
    this.sql.run('UPDATE stations SET history_revision = history_revision + 1 WHERE key = ?', station);
  }

  private empty(minutes: number): Baseline {
    const { evicted } = this;
    this.evicted = undefined;
    return evicted?.minutes === minutes ? evicted.clear() : new Baseline(minutes);
  }

  private stored(address: Address): Baseline | undefined {
    const slots = this.sql.value<Buffer>(
      'SELECT slots FROM baselines WHERE (station, minutes, phase, until) = (:station, :minutes, :phase, :until)',
      address,
    );
    return slots && decode(this.empty(address.minutes), slots);
  }

  /** Whether each of a station's stored baselines is what its counts give. */
  areSound(station: number): boolean {
    return this.sql
      .all<Address & { slots: Buffer }>(
        'SELECT station, minutes, phase, until, slots FROM baselines WHERE station = ?',
        station,
      )
      .every((row) => dividesDay(row.minutes) && encode(this.fromCounts(row)).equals(row.slots));
  }

  count(): number {
    return this.sql.value<number>('SELECT count(*) FROM baselines') ?? 0;
  }

  private build(address: Address, revision: number, allDays?: readonly DayCounts[]): Baseline {
    const baseline = this.fromCounts(address, allDays);
    this.stats.built++;
    this.unsaved.push({ ...address, revision, slots: encode(baseline) });
    return baseline;
  }

  private fromCounts({ station, minutes, phase, until }: Address, allDays?: readonly DayCounts[]): Baseline {
    const baseline = this.empty(minutes);
    const days = withoutPeriods(
      allDays ?? this.blocks.days(station, MIN_TIME, until),
      this.periods.excludedAt(station),
    );
    for (const day of resampledBefore(days, this.settings.get().resample, until))
      if (day.minutes === minutes && timeOfDay(day.start) === phase) baseline.learn(day, until);
    return baseline;
  }
}
