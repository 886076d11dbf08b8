import { type Slot, slotOf } from '../../domain/slot.js';
import { DAY, dayStart, formatMoment, formatTime, MAX_TIME, type Minute } from '../../domain/time.js';
import type { CountedStation } from '../../store/stations.js';
import { Failure } from '../../util/errors.js';
import { quoted } from '../../util/text.js';
import { type ForecastData, type ForecastRequest, inputOf } from './forecast.js';

export interface BacktestRequest extends Omit<ForecastRequest, 'origin'> {
  /** The first origin. */
  readonly since?: Minute | undefined;
  /** No count from here on is scored. */
  readonly until?: Minute | undefined;
}

// Scripts rely on these names: add to them, never change them.
export type Backtest = {
  readonly station: string;
  /** The first and last origin that had a count to score. */
  readonly first: string;
  readonly last: string;
  readonly origins: number;
  readonly hours: number;
  readonly minutes: number;
  readonly holidays: string | null;
  /** Forecasts that were scored, and those of counts within counter faults, which were not. */
  readonly counts: number;
  readonly faulty: number;
  readonly meanVolume: number;
  readonly mae: number;
  readonly slotMeanMae: number;
  readonly lastWeekMae: number;
  /** Shares, from 0 to 1. */
  readonly coverage80: number;
  readonly coverage95: number;
};

/** Its judged counts, or its last year where all are history. */
const defaultStart = ({ cutoff, last }: CountedStation) => dayStart(cutoff <= last ? cutoff : last - 364 * DAY);

/**
 * Forecasts from each day of the past in turn. All three methods are scored on the same counts: those whose slot had a
 * count before the origin. "Last week" is the latest of those.
 */
export function backtest(data: ForecastData, request: BacktestRequest): Backtest {
  const { station } = data;
  const { since = defaultStart(station), until = MAX_TIME } = request;
  const input = inputOf(data, { ...request, origin: since }, until);
  const { minutes } = input.grid;
  const horizon = Math.max(request.horizon, minutes);
  const counts = input.counts
    .filter(({ start }) => start < until)
    .map((count) => ({ ...count, isFaulty: input.isFaulty(count.start) }));
  const slots = new Map<Slot, { samples: number; sum: number; latest: number }>();
  const sums = { counts: 0, faulty: 0, volume: 0, error: 0, slotMean: 0, lastWeek: 0, in80: 0, in95: 0 };
  const origins = new Set<Minute>();

  for (let origin = since, next = 0; next < counts.length; origin += DAY) {
    for (let count = counts[next]; count && count.start + minutes <= origin; count = counts[++next]) {
      const { samples = 0, sum = 0 } = slots.get(slotOf(count.start)) ?? {};
      if (!count.isFaulty)
        slots.set(slotOf(count.start), { samples: samples + 1, sum: sum + count.volume, latest: count.volume });
    }
    const forecaster = input.forecasterAt(origin);
    for (let at = next; at < counts.length && counts[at]!.start < origin + horizon; at++) {
      const { start, volume, isFaulty } = counts[at]!;
      const slot = slots.get(slotOf(start));
      const prediction = slot && start >= origin ? forecaster.predict(start) : undefined;
      if (!slot || !prediction) continue;
      sums[isFaulty ? 'faulty' : 'counts']++;
      if (isFaulty) continue;
      origins.add(origin);
      sums.volume += volume;
      sums.error += Math.abs(volume - prediction.forecast);
      sums.slotMean += Math.abs(volume - slot.sum / slot.samples);
      sums.lastWeek += Math.abs(volume - slot.latest);
      sums.in80 += Number(volume >= prediction.low80 && volume <= prediction.high80);
      sums.in95 += Number(volume >= prediction.low95 && volume <= prediction.high95);
    }
  }
  if (sums.counts === 0)
    throw new Failure(
      `${quoted(station.id)} has nothing to test from ${formatMoment(since)}: that takes valid counts whose weekday and ` +
        'time were counted in an earlier week. Check --since and --until',
    );
  return {
    station: station.id,
    first: formatTime([...origins][0]!),
    last: formatTime([...origins].at(-1)!),
    origins: origins.size,
    hours: horizon / 60,
    minutes,
    holidays: input.holidays,
    counts: sums.counts,
    faulty: sums.faulty,
    meanVolume: sums.volume / sums.counts,
    mae: sums.error / sums.counts,
    slotMeanMae: sums.slotMean / sums.counts,
    lastWeekMae: sums.lastWeek / sums.counts,
    coverage80: sums.in80 / sums.counts,
    coverage95: sums.in95 / sums.counts,
  };
}
