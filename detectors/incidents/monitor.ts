import type { DayBreakdown } from '../../src/domain/breakdown.js';
import { BLANK, cellStart, type DayCounts } from '../../src/domain/day-counts.js';
import type { Incident } from '../../src/domain/incident.js';
import {
  DAY,
  dayStart,
  formatDate,
  HOUR,
  MAX_TIME,
  MIN_TIME,
  type Minute,
  timeOfDay,
  weekdayOf,
} from '../../src/domain/time.js';
import { advanceBreakdowns, breakdownLists, learnBreakdowns } from '../breakdowns/day.js';
import { addDropSpeeds, withDropReason } from '../breakdowns/drop-reason.js';
import type { CountHandler, DetectorConfig, IncidentDetector, StationSummary } from '../detector.js';
import type { NetworkDay } from '../network/network-day.js';
import { followNetwork, groupOf, learnSensitivity, updateNetworkDay } from '../network/sensitivity.js';
import { followShare } from '../network/shares.js';
import { weatherEffects } from '../weather/effects.js';
import { expectWeather, snowVolume, weatherFactor } from '../weather/expect.js';
import { learnWeather } from '../weather/learn.js';
import { dayTypeOf } from './calendar.js';
import { dayRatio } from './day-totals.js';
import { endOf, INCIDENT_MEMORY, isRoadEvent, type OpenIncident } from './open-incidents.js';
import { latestLength, mayRecur } from './recurrence.js';
import { discountHistory, forecast, learn, nearestOnDayOff, regrid, resetLevel } from './seasonal-model.js';
import {
  advanceTo,
  cellFrom,
  eventCells,
  LONG_BREAK,
  newStationState,
  type StationState,
  timeAt,
  usableCounts,
} from './station-state.js';
import { learnWeeklyEvents } from './weekly-events.js';

/** Raise it with any change to what the detectors find or remember. Older checkpoints are then thrown away. */
export const CHECKPOINT_VERSION = 7;

/** What every threshold is multiplied by. Doubling the sensitivity lowers each by a fifth. */
export const strictnessOf = (sensitivity: number): number => sensitivity ** (-1 / 3);

/** All that the detectors know between two days. It is plain data. */
export interface Checkpoint {
  readonly station: StationState;
  readonly states: readonly unknown[];
}

/** A drop or surge this long is kept out of what is normal, until it has lasted so long that it must be. */
const isLasting = (incident: OpenIncident) =>
  incident.isOpen && isRoadEvent(incident) && latestLength(incident) >= 12 * HOUR && latestLength(incident) < 8 * DAY;

/** Clocks go forward early on a Sunday in one of four months, and many systems write zeros for the hour that never was. */
const mayBeSkipped = (time: Minute) =>
  weekdayOf(time) === 6 &&
  timeOfDay(time) >= HOUR &&
  timeOfDay(time) < 3 * HOUR &&
  /-(03|04|09|10)-/.test(formatDate(time));

function volumeIn(day: DayCounts, cell: number): number {
  const volume = day.volumes[cell]!;
  return volume === 0 && day.minutes <= HOUR && mayBeSkipped(cellStart(day, cell)) ? BLANK : volume;
}

/** Moves the incidents that can no longer change to another list. A gap of over a day in the counts closes all. */
function archive(incidents: OpenIncident[], archived: OpenIncident[], day: Minute, gap: number): void {
  for (let at = incidents.length - 1; at >= 0; at--) {
    const incident = incidents[at]!;
    if (gap > DAY) incident.isOpen = false;
    if (!incident.isOpen && endOf(incident) < dayStart(day) - INCIDENT_MEMORY)
      archived.push(...incidents.splice(at, 1));
  }
}

/** Snow and days off allow a range of volumes. Makes the one nearest to a count its usual volume. */
function adjustUsual(station: StationState, cell: number, volume: number): void {
  const { cells, usual, dayType } = station;
  const at = cells + cell;
  if (station.weather) usual[at] = snowVolume(station, cell, volume);
  if (dayType === 'ordinary' || station.network?.shared.known[cell]) return;
  const factor = weatherFactor(station, cell);
  usual[at] = factor * nearestOnDayOff(station.model, dayType, cell, usual[at]! / factor, volume / factor);
}

const rounded = (value: number, scale = 1) => (Number.isFinite(value) ? Math.round(value * scale) / scale : null);

/** Runs the incident detectors over one station's days, count by count. Each count is scored before it is learned. */
export class Monitor {
  private readonly state: Checkpoint;
  private readonly handlers: readonly CountHandler[];
  private readonly onCounts: readonly CountHandler['onCount'][];
  private readonly takeQuiets: readonly CountHandler['takeQuiet'][];
  /** For each of those, the index of the next count that it must see. */
  private readonly nextCounts: Int32Array;
  private readonly onBreakdowns: readonly CountHandler['onCount'][];
  private readonly archived: OpenIncident[] = [];
  private readonly archivedShares: OpenIncident[] = [];

  constructor(
    private readonly detectors: readonly IncidentDetector[],
    private readonly config: DetectorConfig,
    from: Checkpoint | { readonly minutes: number },
  ) {
    this.state =
      'station' in from
        ? from
        : { station: newStationState(from.minutes), states: detectors.map((own) => own.newState()) };
    const { station, states } = this.state;
    this.handlers = detectors.map((detector, at) => detector.start(states[at], station, config));
    const ofCounts = this.handlers.filter((_, at) => !detectors[at]!.needsBreakdowns);
    this.onCounts = ofCounts.map(({ onCount }) => onCount);
    this.takeQuiets = ofCounts.map(({ takeQuiet }) => takeQuiet);
    this.nextCounts = new Int32Array(ofCounts.length);
    this.onBreakdowns = this.handlers.filter((handler) => !ofCounts.includes(handler)).map(({ onCount }) => onCount);
  }

  get station(): StationState {
    return this.state.station;
  }

  /** Ask between days. It changes as the monitor goes on, so copy it at once. */
  checkpoint(): Checkpoint {
    for (const handler of this.handlers) handler.onCheckpoint?.();
    return this.state;
  }

  private learnToday(): void {
    const { station } = this.state;
    const { model, cells, usual, noise, incidents } = station;
    const shared = station.network?.shared;
    if (station.start === MIN_TIME) return;
    let usable = usableCounts(station, this.config.excluded);
    let predicted = usual.subarray(cells);
    learnSensitivity(station, usable);
    if (station.breakdowns) learnBreakdowns(station, usable);
    if (station.weather) [usable, predicted] = learnWeather(station, usable);
    const ratio = dayRatio(usable, predicted, shared?.factors);
    if (model.isStale) station.trustedFrom = station.start + DAY;
    if (!model.isStale && ratio > 0 && resetLevel(model, ratio)) {
      station.trustedFrom = station.start + DAY;
      for (const incident of incidents) if (isRoadEvent(incident)) incident.isOpen = false;
    } else if (!incidents.some(isLasting)) {
      const weekday = weekdayOf(station.start);
      const events = eventCells(station);
      learn(model, weekday, usable, predicted, noise.subarray(cells), shared, events);
      learnWeeklyEvents(station.weeklyEvents, model, weekday, usable, events);
    }
  }

  private advanceTo(
    day: DayCounts,
    network: NetworkDay | undefined,
    breakdowns: readonly DayBreakdown[] | undefined,
  ): void {
    const { station } = this.state;
    this.learnToday();
    const gap = station.countedUntil === MIN_TIME ? 0 : day.start - station.countedUntil;
    if (gap >= LONG_BREAK) discountHistory(station.model);
    archive(station.incidents, this.archived, day.start, gap);
    archive(station.shares, this.archivedShares, day.start, gap);
    for (const list of breakdownLists(station)) archive(list, this.archived, day.start, gap);
    const follows = advanceTo(station, day);
    if (station.model.cells !== station.cells) regrid(station.model, station.cells);
    station.dayType = dayTypeOf(day.start, this.config.isHoliday);
    station.isHoliday = station.dayType === 'holiday';
    forecast(station.model, weekdayOf(day.start), station.expected, station.noise, station.cells);
    if (this.config.weather) expectWeather(station, this.config.weather);
    station.usual.set(station.expected.subarray(station.cells), station.cells);
    followNetwork(station, network);
    if (breakdowns || station.breakdowns) advanceBreakdowns(station, breakdowns ?? [], follows);
    for (const handler of this.handlers) handler.onDay?.(follows && station.trustedFrom < day.start);
  }

  /** Give days in time order, one for each date, with the other direction's counts and the breakdowns on the same
   * grid and the network's day, if there are any. */
  addDay(day: DayCounts, opposite?: Int32Array, network?: NetworkDay, breakdowns?: readonly DayBreakdown[]): void {
    this.advanceTo(day, network, breakdowns);
    this.addCounts(day, opposite, 0);
  }

  /**
   * Goes on with the present day, which now has more counts. Returns false, and changes nothing, if what it was given
   * for the counts so far is no longer true.
   */
  extendDay(day: DayCounts, opposite: Int32Array | undefined, network: NetworkDay | undefined): boolean {
    const { station } = this.state;
    const { start, minutes, cells, volumes } = station;
    if (day.start !== start || day.minutes !== minutes || station.breakdowns) return false;
    const taken = cellFrom(station, station.countedUntil);
    for (let cell = 0; cell < taken; cell++) {
      const volume = volumeIn(day, cell);
      if (volume !== volumes[cells + cell]) return false;
      if (volume !== BLANK && (opposite ? opposite[cell] : BLANK) !== station.opposite[cells + cell]) return false;
    }
    if (!updateNetworkDay(station, network, taken)) return false;
    this.addCounts(day, opposite, taken);
    return true;
  }

  /** Takes today's counts from a cell on, in runs without a gap. */
  private addCounts(day: DayCounts, opposite: Int32Array | undefined, from: number): void {
    const { station } = this.state;
    const { cells, volumes, expected, usual } = station;
    const factors = station.network?.shared.factors;
    // Where a count changes what is usual, a detector that reads all of today's must not see the next one's change.
    const isAdjusted = station.weather !== undefined || station.dayType !== 'ordinary';
    const hasEvent = station.shares.at(-1)?.isOpen || groupOf(station)?.events.some(Boolean) || false;
    let first = from;
    for (let cell = from; cell < cells; cell++) {
      const volume = volumeIn(day, cell);
      const at = cells + cell;
      if (volume !== BLANK) {
        const common = factors ? factors[cell]! : 1;
        volumes[at] = volume;
        if (opposite) station.opposite[at] = opposite[cell]!;
        if (isAdjusted) adjustUsual(station, cell, volume / common);
        expected[at] = usual[at]! * common;
      }
      if (volume !== BLANK && !isAdjusted && cell < cells - 1) continue;
      this.addRun(cells + first, volume === BLANK ? at : at + 1, hasEvent);
      first = cell + 1;
    }
  }

  /** Has each detector in turn look at each count of a run, but for those that it has taken as quiet. */
  private addRun(from: number, until: number, hasEvent: boolean): void {
    const { station } = this.state;
    const { onCounts, takeQuiets, nextCounts } = this;
    for (let handler = 0; handler < nextCounts.length; handler++) nextCounts[handler] = from;
    for (let at = from; at < until; at++) {
      station.lastSuspectedFrom = station.suspectedFrom;
      station.suspectedFrom = MAX_TIME;
      for (let handler = 0; handler < nextCounts.length; handler++) {
        if (at < nextCounts[handler]!) continue;
        onCounts[handler]!(at);
        const takeQuiet = takeQuiets[handler];
        if (takeQuiet && at + 1 < until) nextCounts[handler] = takeQuiet(at + 1, until);
      }
      if (hasEvent) followShare(station, at, this.config.detectors);
      if (station.breakdowns) this.addBreakdowns(at);
      station.countedUntil = timeAt(station, at + 1);
    }
  }

  private addBreakdowns(at: number): void {
    addDropSpeeds(this.state.station);
    for (const onCount of this.onBreakdowns) onCount(at);
  }

  /** The incidents, but for those that closed before the checkpoint it began from. */
  incidents(): Incident[] {
    const { station } = this.state;
    const shares = new Set([...this.archivedShares, ...station.shares]);
    return [...this.archived, ...station.incidents, ...breakdownLists(station).flat(), ...shares]
      .sort((a, b) => a.openedAt - b.openedAt)
      .map((incident) => {
        const { kind, start, end, minutes, openedAt } = incident;
        const description = this.detectors.find(({ kinds }) => kinds.includes(kind))!.describe(incident);
        return {
          kind,
          start,
          end,
          minutes,
          openedAt,
          isOpen: incident.isOpen || mayRecur(incident, station.countedUntil),
          isHistory: end < this.config.cutoff,
          isShared: shares.has(incident),
          score: rounded(incident.score, 10) ?? 0,
          observed: rounded(incident.observed),
          expected: rounded(incident.expected),
          ...withDropReason(description, incident),
        };
      });
  }

  summary(): StationSummary {
    const summary = { feed: null, weatherEffects: weatherEffects(this.state.station) };
    for (const handler of this.handlers) handler.summarise?.(summary);
    return summary;
  }
}

/** A monitor that resumes on a day gives again every incident that ends at or after this time. */
export const recomputedFrom = (resumed: Minute): Minute => resumed - INCIDENT_MEMORY;
