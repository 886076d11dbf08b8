import { BLANK, type DayCounts } from '../../src/domain/day-counts.js';
import type { Period } from '../../src/domain/incident.js';
import { DAY, HOUR, type Minute, timeOfDay, weekdayOf } from '../../src/domain/time.js';
import { newFloat32s, newInt32s } from '../../src/util/array-pool.js';
import type { DayType } from '../incidents/calendar.js';
import { addDay, dayRatio, dayVolume, meanOfSimilarDays, newWeek, type Week } from '../incidents/day-totals.js';
import {
  forecast,
  learn,
  nearestOnDayOff,
  newSeasonalModel,
  regrid,
  resetLevel,
  type SeasonalModel,
  type Shared,
  similarDayCount,
} from '../incidents/seasonal-model.js';
import type { Grouped } from './groups.js';
import { type GroupDay, QUARTER } from './network-day.js';
import { applyGroup, newShared } from './sensitivity.js';

/** The days by which stations are grouped, and the weeks against which a day's trend is measured. */
const [GROUPING_DAYS, TREND_WEEKS] = [42, 10];
/** A zero where so many vehicles were due is a dead counter or padding, and says nothing of the traffic. */
const DEAD_IF_DUE = 8;

/** One of the stations that stand for the network. */
export interface Member extends Grouped {
  readonly id: string;
  /** Its directions are one site. */
  readonly site: string;
  readonly changes: number[];
  lastDay: Minute;
  readonly model: SeasonalModel;
  readonly usual: Week;
}

/** The length of the steps into which a member's counts are summed. */
const stepOf = ({ minutes }: DayCounts) => (QUARTER % minutes === 0 ? QUARTER : HOUR);

export const newMember = (id: string, site: string, group: number, day: DayCounts): Member => ({
  id,
  site,
  group,
  changes: Array(GROUPING_DAYS).fill(Number.NaN),
  lastDay: day.start,
  model: newSeasonalModel(DAY / stepOf(day)),
  usual: newWeek(),
});

/** A member's day, by the quarter of an hour or by the hour. */
export interface MemberDay {
  readonly member: Member;
  readonly volumes: Int32Array;
  /** What its own history leads one to expect of an ordinary day. */
  readonly expected: Float32Array;
  /** The same, but on a day off the nearest volume that such a day allows. */
  readonly allowed: Float32Array;
  readonly noise: Float32Array;
  /** The vehicles of an ordinary such day. */
  readonly total: number;
  /** Whether its expectation rests on enough days to count. */
  readonly isKnown: boolean;
}

/** Whether a day's counts sum to whole hours. */
export const fitsHours = ({ start, minutes }: DayCounts): boolean => HOUR % minutes === 0 && timeOfDay(start) === 0;

export function memberDay(member: Member, day: DayCounts, type: DayType, excluded: readonly Period[]): MemberDay {
  const { model } = member;
  const minutes = stepOf(day);
  const cells = DAY / minutes;
  const parts = minutes / day.minutes;
  const weekday = weekdayOf(day.start);
  if (model.cells !== cells) regrid(model, cells);
  const volumes = newInt32s(cells);
  const expected = newFloat32s(cells);
  const noise = newFloat32s(cells);
  forecast(model, weekday, expected, noise, 0);
  let total = 1;
  for (let cell = 0; cell < cells; cell++) {
    total += expected[cell]! || 0;
    let sum = 0;
    for (let part = cell * parts; part < (cell + 1) * parts && sum !== BLANK; part++)
      sum = day.volumes[part] === BLANK ? BLANK : sum + day.volumes[part]!;
    volumes[cell] = sum === 0 && !(expected[cell]! < DEAD_IF_DUE) ? BLANK : sum;
  }
  for (const { since, until } of excluded) {
    const [from, to] = [Math.floor((since - day.start) / minutes), Math.ceil((until - day.start) / minutes)];
    volumes.fill(BLANK, Math.max(0, from), Math.max(0, to));
  }
  const allowed =
    type === 'ordinary'
      ? expected
      : expected.map((usual, cell) => nearestOnDayOff(model, type, cell, usual, volumes[cell]!));
  member.lastDay = day.start;
  return { member, volumes, expected, allowed, noise, total, isKnown: similarDayCount(model, weekday) >= 2 };
}

/** The day's traffic as a multiple of that on like days in the weeks before. */
export const trendOf = ({ member, volumes, expected }: MemberDay, day: Minute): number =>
  dayVolume(volumes, expected) / meanOfSimilarDays(member.usual, weekdayOf(day));

/** Gives how a group's day bears on those of its members that have so many cells. It is the same for all. */
export function sharedByMembers(group: GroupDay | null): (cells: number) => Shared | undefined {
  const byCells = new Map<number, Shared>();
  return (cells) => {
    if (group && !byCells.has(cells)) {
      byCells.set(cells, newShared(cells));
      applyGroup(byCells.get(cells)!, group, 1, group.spread, 0);
    }
    return byCells.get(cells);
  };
}

/** Learns from an ordinary day as every station does, so that what the members' expectations miss, all miss. */
export function learnMember(own: MemberDay, day: Minute, shared: Shared | undefined): void {
  const { member, volumes, expected, noise } = own;
  const { model, usual, changes } = member;
  const weekday = weekdayOf(day);
  changes[changes.length - 1] = Math.log(dayRatio(volumes, expected));
  const volume = dayVolume(volumes, expected);
  if (volume > 0) {
    if (usual[7 + weekday]! >= TREND_WEEKS) addDay(usual, weekday, -meanOfSimilarDays(usual, weekday), -1);
    addDay(usual, weekday, volume);
  }
  const ratio = dayRatio(volumes, expected, shared?.factors);
  if (!(ratio > 0 && resetLevel(model, ratio))) learn(model, weekday, volumes, expected, noise, shared);
}
