import { BLANK, type DayCounts } from '../../src/domain/day-counts.js';
import type { Period } from '../../src/domain/incident.js';
import { oppositeOf } from '../../src/domain/station.js';
import { DAY, HOUR, MIN_TIME, type Minute } from '../../src/domain/time.js';
import { dayTypeOf } from '../incidents/calendar.js';
import { type AreaState, followEvent, learnSpread, newAreaState, usualSpread } from './area-event.js';
import { MIN_SITES, Samples } from './common-factor.js';
import { medianOf, regroup } from './groups.js';
import {
  fitsHours,
  learnMember,
  type Member,
  type MemberDay,
  memberDay,
  newMember,
  sharedByMembers,
  trendOf,
} from './member.js';
import { type GroupDay, HOURS, type NetworkDay, STEPS } from './network-day.js';

/** So many stations stand for a network of any size. Their factor's error is about an eighth of one station's noise. */
const PANEL_SIZE = 64;
/** A member that has sent nothing for so long makes way for another. */
const MAX_ABSENCE = 14 * DAY;
const REGROUP_EVERY = 7 * DAY;
/** A change of the factor is believed by half when its square is so many times its variance. */
const SHRINKAGE = 1;
/** The share of each hour in the dispersion, and the hours over which its usual value is learned. */
const [DISPERSION_GAIN, DISPERSION_MEMORY] = [0.5, 500];
/** A dispersion counts from so many times its own chance variation above the usual. */
const DISPERSION_MARGIN = 0.3;
/** Stations that part ways have long tails, so their dispersion is raised to this power. */
const DISPERSION_POWER = 1.8;

/** What the panel reads of a network. */
export interface NetworkSource {
  /** Every threshold of evidence is multiplied by it. */
  readonly strictness: number;
  isHoliday(day: Minute): boolean;
  /** The ids of the stations with counts on a date. It is asked only while the panel has room. */
  countingOn(day: Minute): readonly string[];
  countsOf(station: string, day: Minute): DayCounts | undefined;
  excludedAt(station: string): readonly Period[];
}

interface GroupState {
  readonly area: AreaState;
  /** For hours and for quarters: the latest log of the factor, the recent and the usual squared distance from it, and the steps in that. */
  readonly series: readonly { change: number; recent: number; usual: number; steps: number }[];
}

/** The stations that stand for the network, and all that is remembered of them between two days. It is plain data. */
export interface Panel {
  members: Member[];
  readonly groups: readonly GroupState[];
  groupedOn: Minute;
}

const newSeries = () => ({ change: 0, recent: 1.3, usual: 1.3, steps: 12 });
const newGroup = () => ({ area: newAreaState(), series: [newSeries(), newSeries()] });
export const newPanel = (): Panel => ({ members: [], groups: [newGroup(), newGroup()], groupedOn: MIN_TIME });

/** FNV-1a with a last mixing step. Ids in order often follow one road, and a panel should be spread over all. */
function rankOf(id: string): number {
  let hash = 0x811c9dc5;
  for (let at = 0; at < id.length; at++) hash = Math.imul(hash ^ id.charCodeAt(at), 0x01000193);
  return Math.imul(hash ^ (hash >>> 15), 0x85ebca6b) >>> 0;
}

function fillVacancies(panel: Panel, source: NetworkSource, day: Minute): void {
  const members = panel.members.filter(({ lastDay }) => day - lastDay <= MAX_ABSENCE);
  panel.members = members;
  if (members.length === PANEL_SIZE) return;
  const seated = new Set(members.map(({ id }) => id));
  const candidates = source.countingOn(day).flatMap((id) => (seated.has(id) ? [] : { id, rank: rankOf(id) }));
  if (candidates.length === 0) return;
  const larger = Number(2 * members.filter(({ group }) => group === 1).length > members.length);
  for (const { id } of candidates.sort((a, b) => a.rank - b.rank || (a.id < b.id ? -1 : 1))) {
    if (members.length === PANEL_SIZE) break;
    const counts = source.countsOf(id, day);
    if (counts && fitsHours(counts)) members.push(newMember(id, [id, oppositeOf(id) ?? id].sort()[0]!, larger, counts));
  }
  members.sort((a, b) => (a.site === b.site ? 0 : a.site < b.site ? -1 : 1));
}

const [ordinary, allowed] = [new Samples(PANEL_SIZE), new Samples(PANEL_SIZE)];

/** Adds a member's hours, and its quarters if it has them. */
function addMember(samples: Samples, site: number, { volumes, noise, total }: MemberDay, expected: Float32Array): void {
  const parts = (volumes.length / HOURS) | 0;
  for (let hour = 0, cell = 0; hour < HOURS; hour++) {
    let counted = 0;
    let predicted = 0;
    let variance = 0;
    let known = 0;
    for (const end = cell + parts; cell < end; cell++) {
      if (volumes[cell] === BLANK || Number.isNaN(expected[cell])) continue;
      if (parts > 1) samples.add(HOURS + cell, site, volumes[cell]!, expected[cell]!, noise[cell]!, 0);
      counted += volumes[cell]!;
      predicted += expected[cell]!;
      variance += noise[cell]!;
      known++;
    }
    if (known === parts) samples.add(hour, site, counted, predicted, variance / parts, predicted / total);
  }
}

function fill(samples: Samples, days: readonly MemberDay[], against: 'expected' | 'allowed'): void {
  samples.clear();
  for (let at = 0, site = 0; at < days.length; at++) {
    if (at > 0 && days[at]!.member.site !== days[at - 1]!.member.site) site++;
    addMember(samples, site, days[at]!, days[at]![against]);
  }
}

/** Three decimals are finer than any factor is known, and spare stations a change that could not show. */
const rounded = (value: number) => Math.round(value * 1000) / 1000;

function groupDay(
  { area, series }: GroupState,
  days: readonly MemberDay[],
  day: Minute,
  { strictness }: NetworkSource,
  isOrdinary: boolean,
): GroupDay | null {
  if (days.length < MIN_SITES) return null;
  const steps = days.some(({ volumes }) => volumes.length > HOURS) ? STEPS : HOURS;
  const changes: number[] = Array(steps).fill(Number.NaN);
  const dispersions = changes.slice();
  const events = Array(HOURS).fill(null);
  const spread = rounded(usualSpread(area, day));
  fill(ordinary, days, 'expected');
  if (!isOrdinary) fill(allowed, days, 'allowed');
  for (let step = 0; step < steps; step++) {
    const time = day + step * HOUR;
    if (ordinary.sites[step]! < MIN_SITES) {
      if (step < HOURS) events[step] = followEvent(area, time, 1, 0, strictness);
      continue;
    }
    const own = series[Number(step >= HOURS)]!;
    const { factor, variance, distance } = ordinary.estimate(step);
    const size = ordinary.sizes[step]!;
    const move = Math.log(factor) - own.change;
    own.change += (move * move * move) / (move ** 2 + SHRINKAGE * variance);
    own.recent += (distance ** 2 - own.recent) * DISPERSION_GAIN;
    const margin = 1 + DISPERSION_MARGIN / Math.sqrt(size);
    changes[step] = rounded(own.change);
    dispersions[step] = rounded(Math.max(1, own.recent / own.usual / margin) ** DISPERSION_POWER);
    if (step < HOURS) {
      // A day off is an event only where it goes beyond what such a day allows.
      const beyond = isOrdinary ? factor : allowed.estimate(step).factor;
      events[step] = followEvent(area, time, beyond, ordinary.shares[step]! / size, strictness);
    }
    if (!isOrdinary) continue;
    if (step < HOURS) learnSpread(area, time, factor);
    own.steps = Math.min(own.steps + 1, DISPERSION_MEMORY);
    own.usual = Math.max(0.3, own.usual + (Math.min(distance ** 2, 3 * own.usual) - own.usual) / own.steps);
  }
  if (changes.every(Number.isNaN)) return null;
  const trends = days.map((own) => trendOf(own, day)).filter((trend) => trend > 0);
  const trend = trends.length < MIN_SITES ? Number.NaN : rounded(medianOf(trends));
  return { changes, dispersions, spread, trend, events };
}

/** Gives what each group shared on a date, and learns from it. Give dates in order; those without counts may be left out. */
export function addNetworkDay(panel: Panel, source: NetworkSource, day: Minute): NetworkDay | undefined {
  fillVacancies(panel, source, day);
  const type = dayTypeOf(day, source.isHoliday);
  const days = panel.members.flatMap((member) => {
    const counts = source.countsOf(member.id, day);
    return counts && fitsHours(counts) ? memberDay(member, counts, type, source.excludedAt(member.id)) : [];
  });
  if (days.length === 0) return undefined;
  if (day - panel.groupedOn >= REGROUP_EVERY) {
    regroup(panel.members);
    panel.groupedOn = day;
  }
  const groupCount = panel.members.some(({ group }) => group === 1) ? 2 : 1;
  const groups = panel.groups.slice(0, groupCount).map((state, number) => {
    const known = days.filter(({ member, isKnown }) => isKnown && member.group === number);
    return groupDay(state, known, day, source, type === 'ordinary');
  });
  if (type === 'ordinary') {
    for (const { changes } of panel.members) {
      changes.shift();
      changes.push(Number.NaN);
    }
    const sharedBy = groups.map(sharedByMembers);
    for (const own of days) learnMember(own, day, sharedBy[own.member.group]!(own.volumes.length));
  }
  return groups.some(Boolean) ? groups : undefined;
}
