// Volumes that a working counter would not give: spikes, runs of zeros and runs of one number.
import type { Count } from '../../domain/day-counts.js';
import { isMidday } from '../../domain/padding.js';
import { HOUR, type Minute } from '../../domain/time.js';
import { minOf, sumBy } from '../../util/aggregate.js';
import { formatWhole } from '../../util/format-number.js';
import {
  durationText,
  type Finding,
  flagged,
  passed,
  type Subject,
  untested,
  usualReference,
  whenText,
} from './check.js';
import { isClockChange } from './coverage.js';
import { areAdjacent, hourOf, lengthOf, lowMedian, nearbyDays, periodOfCounts, runsOf, type Series } from './series.js';

/** A spike is so many times its comparison. A peak that no similar day can vouch for is allowed more. */
const [SPIKE_FACTOR, LONE_SPIKE_FACTOR] = [3, 5];
/** It is also this far above it, in Poisson standard deviations and in vehicles, so that a passing group is none. */
const [SPIKE_SIGMAS, SPIKE_VEHICLES] = [6, 25];

const volumesAt = (series: Series, times: readonly Minute[]) => times.flatMap((time) => series.at(time) ?? []);

/** The highest but one, where there are enough, so that two spikes do not hide each other. */
const nearlyHighest = (volumes: readonly number[]) => volumes.toSorted((a, b) => b - a)[volumes.length > 2 ? 1 : 0];

/** What a count is compared with, if it is a spike. */
function spikeOver({ usual, dayType }: Subject, series: Series, { start, minutes, volume }: Count): number | undefined {
  const exceeds = (level: number, factor: number) =>
    volume > factor * level && volume > level + SPIKE_SIGMAS * Math.sqrt(level) + SPIKE_VEHICLES;
  const around = (steps: readonly number[]) => steps.map((step) => start + step * minutes);
  const neighbours = volumesAt(series, around([-2, -1, 1, 2]));
  if (neighbours.length < 2 || !exceeds(nearlyHighest(neighbours)!, SPIKE_FACTOR)) return undefined;
  const otherDays = nearbyDays(start).filter((time) => series.at(time) !== undefined);
  const earlier = usual(start);
  const level = Math.max(
    nearlyHighest(neighbours)!,
    nearlyHighest(volumesAt(series, otherDays)) ?? 0,
    ((earlier ?? 0) * minutes) / HOUR,
  );
  const hasSimilarDay = earlier !== undefined || otherDays.some((time) => dayType(time) === dayType(start));
  return exceeds(level, hasSimilarDay ? SPIKE_FACTOR : LONE_SPIKE_FACTOR) ? level : undefined;
}

export function checkSpikes(subject: Subject): Finding {
  const { series, counts, hourly, hours } = subject;
  if (counts.length < 3) return untested('There are too few counts to compare.');
  const spikesIn = (among: Series, all: readonly Count[]) =>
    all.flatMap((count) => {
      const level = spikeOver(subject, among, count);
      return level === undefined ? [] : { count, level };
    });
  const short = spikesIn(series, counts);
  const spikes = short.length > 0 || series.minutes >= HOUR ? short : spikesIn(hourly, hours);
  const [highest] = spikes.sort((a, b) => b.count.volume - a.count.volume);
  if (!highest) return passed('No count stands far above its neighbours and the same time on other days.');
  return flagged(
    `${formatWhole(highest.count.volume)} vehicles were counted ${whenText(periodOfCounts([highest.count]))}, where the ` +
      `counts around it and those of other days suggest about ${formatWhole(highest.level)} at most.`,
    spikes.map(({ count }) => periodOfCounts([count])),
    usualReference(subject),
  );
}

const equalRuns = (counts: readonly Count[]) =>
  runsOf(counts, (previous, next) => areAdjacent(previous, next) && previous.volume === next.volume);

/** Zeros are a fault where so many vehicles were expected. Under an hour of them may be a queue, so that takes more. */
const [MIN_EXPECTED, MIN_EXPECTED_BRIEF] = [25, 100];

/** A low estimate of the vehicles that were expected in a run of zeros. */
function expectedIn({ series, usual, dayType }: Subject, run: readonly Count[]): number {
  const { since, until } = periodOfCounts(run);
  const beside = volumesAt(series, [since - series.minutes, until]);
  const edge = beside.length === 0 ? 0 : minOf(beside);
  return sumBy(run, ({ start, minutes }) => {
    const similarDays = nearbyDays(start).filter((time) => dayType(time) === dayType(start));
    const others = volumesAt(
      series,
      similarDays.filter((time) => time < since || time >= until),
    );
    const earlier = usual(start);
    const known = lowMedian(earlier === undefined ? others : [...others, (earlier * minutes) / HOUR]);
    // By day the counts on either side speak for the time between. By night they do so only for a short while.
    if (isMidday(hourOf(start))) return earlier === undefined ? Math.max(known ?? 0, edge) : known!;
    return known ?? (start < since + HOUR ? edge : 0);
  });
}

export function checkZeros(subject: Subject): Finding {
  const { counts, padding, stored } = subject;
  if (counts.every(({ volume }) => volume === 0))
    return stored.recent.length >= 24 && sumBy(stored.recent, ({ volume }) => volume) < stored.recent.length / 4
      ? passed('Every count is zero, and the earlier counts had next to no traffic either.')
      : flagged('Every count is zero.', [periodOfCounts(counts)], usualReference(subject));
  const faults = equalRuns(counts)
    .filter((run) => run[0]!.volume === 0)
    .map((run) => ({ ...periodOfCounts(run), expected: expectedIn(subject, run) }))
    .filter((run) => run.expected >= (lengthOf(run) < HOUR ? MIN_EXPECTED_BRIEF : MIN_EXPECTED) && !isClockChange(run))
    .sort((a, b) => b.expected - a.expected);
  const [worst] = faults;
  if (worst)
    return flagged(
      `Nothing was counted for ${durationText(lengthOf(worst))} ${whenText(worst)}, when about ${formatWhole(worst.expected)} vehicles were expected.`,
      faults,
      usualReference(subject),
    );
  const padded = ` The ${durationText(sumBy(padding, lengthOf))} of zeros that fill out its first or last day are left out.`;
  return passed(`There are no zeros where traffic was expected.${padding.length > 0 ? padded : ''}`);
}

/** A run of one number is a fault if it is this long, and chance would put one in under a thousandth of such series. */
const [MIN_STUCK_COUNTS, MAX_STUCK_CHANCE] = [4, 1e-3];

export function checkStuck(subject: Subject): Finding {
  if (subject.counts.length < MIN_STUCK_COUNTS) return untested('There are too few counts to compare.');
  // A Poisson count takes its likeliest value v about once in √(2πv) times.
  const isStuck = (run: readonly Count[]) =>
    run.length >= MIN_STUCK_COUNTS &&
    (2 * Math.PI * run[0]!.volume) ** ((1 - run.length) / 2) < MAX_STUCK_CHANCE / subject.counts.length;
  const runs = equalRuns(subject.counts).filter(isStuck);
  const [longest] = runs.sort((a, b) => b.length - a.length);
  if (!longest) return passed('No volume repeats more often in a row than chance allows.');
  return flagged(
    `${longest.length} counts in a row are all ${formatWhole(longest[0]!.volume)}, ${whenText(periodOfCounts(longest))}.`,
    runs.map(periodOfCounts),
    usualReference(subject),
  );
}
