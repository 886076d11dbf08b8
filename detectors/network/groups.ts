import { MIN_SITES, medianAmong } from './common-factor.js';

/** Two groups part if their days typically differ by this much, as a log, and stay apart down to the second. */
const [TO_PART, TO_STAY] = [0.06, 0.025];
const ROUNDS = 4;
/** Fewer days than this say nothing of which stations move together. */
const MIN_DAYS = 6;

export interface Grouped {
  group: number;
  /** For each of the latest days, the log of its traffic over what was expected. NaN where that is not known. */
  readonly changes: readonly number[];
}

let scratch = new Float64Array(0);

/** Of the values that are not NaN. */
export function medianOf(values: readonly number[]): number {
  if (scratch.length < values.length) scratch = new Float64Array(values.length);
  let size = 0;
  for (const value of values) if (!Number.isNaN(value)) scratch[size++] = value;
  return size === 0 ? Number.NaN : medianAmong(scratch, size);
}

const centreOf = (members: readonly Grouped[]) =>
  members[0]!.changes.map((_, day) => medianOf(members.map(({ changes }) => changes[day]!)));

const errorOf = ({ changes }: Pick<Grouped, 'changes'>, centre?: readonly number[]) =>
  medianOf(changes.map((change, day) => Math.abs(change - (centre?.[day] ?? 0))));

/** k-medians for two groups, begun from the steadiest stations and the least steady. Undefined if either is too small. */
function split(members: readonly Grouped[]): Grouped[][] | undefined {
  const swings = new Map(members.map((member) => [member, errorOf(member)]));
  const bySwing = members.toSorted((a, b) => swings.get(a)! - swings.get(b)!);
  let parts = [bySwing.slice(0, MIN_SITES), bySwing.slice(-MIN_SITES)];
  for (let round = 0; round < ROUNDS; round++) {
    const [first, second] = parts.map(centreOf);
    parts = [[], []];
    for (const member of members) parts[Number(errorOf(member, second) < errorOf(member, first))]!.push(member);
    if (parts.some(({ length }) => length < MIN_SITES)) return undefined;
  }
  return parts;
}

/** Puts stations in one group, or in two where some move together and unlike the rest, as bicycles do beside cars. */
export function regroup(all: readonly Grouped[]): void {
  const members = all.filter(({ changes }) => changes.filter((change) => !Number.isNaN(change)).length >= MIN_DAYS);
  const parts = members.length >= 2 * MIN_SITES ? split(members) : undefined;
  const limit = all.some(({ group }) => group === 1) ? TO_STAY : TO_PART;
  const [first, second] = parts?.map(centreOf) ?? [];
  if (!parts || !first || !second || errorOf({ changes: first }, second) < limit) {
    for (const member of all) member.group = 0;
    return;
  }
  // Stations learn their sensitivity by the group's number, so as few as possible change theirs.
  const moved = parts.flatMap((part, number) => part.filter(({ group }) => group !== number)).length;
  if (2 * moved > members.length) parts.reverse();
  for (const [number, part] of parts.entries()) for (const member of part) member.group = number;
}
