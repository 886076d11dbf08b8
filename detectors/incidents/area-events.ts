import type { AreaEvent, Incident } from '../../src/domain/incident.js';
import { oppositeOf } from '../../src/domain/station.js';
import { DAY, dayStart, HOUR, MIN_TIME, type Minute } from '../../src/domain/time.js';
import { groupedBy, maxOf, minOf, sumBy } from '../../src/util/aggregate.js';
import { withCommonReason } from '../breakdowns/drop-reason.js';
import { areaSummary, lengthOf, severityOfChange, worst } from './description.js';

/** Incidents are linked a day at a time, from an hour at which few events begin. */
export const DAY_BEGINS = 3 * HOUR;

export const eventDay = (start: Minute): Minute => dayStart(start - DAY_BEGINS);

/** A stretch of road. Its directions are one site, since a closure of both is no area-wide event. */
export interface Site {
  readonly site: string;
  readonly lon: number | null;
  readonly lat: number | null;
}

export interface LocatedIncident extends Site, Omit<Incident, 'isHistory' | 'summary'> {
  readonly id: string;
  /** Its station's. */
  readonly key: number;
}

/** An event takes so many sites, and such a share of those that were counting in the network or within so many km. */
const [MIN_SITES, MIN_SHARE, NEAR_KM] = [3, 0.2, 3];
/** Its incidents begin within so long of the first. */
const SPREAD = 4 * HOUR;
const KM_A_DEGREE = 111.2;
/** So many stations that fall silent at one moment share a feed, however few of the network they are. */
const MIN_FEED_STATIONS = 3;
/** A station's change is its own if it goes beyond the event's by this factor, and by so many of the event's standard deviations. */
const [OWN_FACTOR, OWN_SIGMAS] = [1.5, 3];
/** Of a normal distribution. */
const SD_PER_MAD = 1.4826;

const untilOf = ({ end, minutes }: LocatedIncident) => end + minutes;
const median = (values: readonly number[]) => values.toSorted((a, b) => a - b)[values.length >> 1]!;
const keysIn = (some: readonly LocatedIncident[]) => [...new Set(some.map(({ key }) => key))];
const isTrafficChange = (kind: string) => kind === 'drop' || kind === 'surge';

/** One name for both directions. A day's few incidents ask it of every counting site again and again. */
const roads = new WeakMap<Site, string>();

function roadOf(own: Site): string {
  if (!roads.has(own)) roads.set(own, [own.site, oppositeOf(own.site) ?? own.site].sort()[0]!);
  return roads.get(own)!;
}

const isNear = (a: Site, b: Site) =>
  a.lat !== null &&
  b.lat !== null &&
  Math.abs(a.lat - b.lat) * KM_A_DEGREE <= NEAR_KM &&
  Math.hypot(a.lat - b.lat, (a.lon! - b.lon!) * Math.cos((a.lat * Math.PI) / 180)) * KM_A_DEGREE <= NEAR_KM;

/** A test of whether some incidents are too many for chance. */
type AreMany = (some: readonly LocatedIncident[]) => boolean;

/** The ways in which incidents can belong with the first of them, the widest first. */
function reachesFrom(first: LocatedIncident, counting: () => readonly Site[]) {
  const among = (includes: (site: Site) => boolean) => {
    const areMany: AreMany = (some) => {
      const roads = new Set(some.map(roadOf));
      const reached = roads.size;
      if (reached < MIN_SITES) return false;
      for (const site of counting())
        if (includes(site) && reached < MIN_SHARE * roads.add(roadOf(site)).size) return false;
      return true;
    };
    return { includes, areMany };
  };
  const feed = {
    includes: ({ start }: LocatedIncident) => start === first.start,
    areMany: (some: readonly LocatedIncident[]) => first.kind === 'missing' && some.length >= MIN_FEED_STATIONS,
  };
  return [among(() => true), among((site) => isNear(first, site)), feed];
}

/** Leaves out those that outlast most by over a day, and those that go far beyond the rest, as a closed road does in a storm. */
function typicalOf(members: readonly LocatedIncident[]): LocatedIncident[] {
  const latest = median(members.map(untilOf)) + DAY;
  const sizeOf = ({ kind, observed, expected }: LocatedIncident) =>
    isTrafficChange(kind) ? Math.abs(Math.log(Math.max(1, observed ?? 1) / Math.max(1, expected ?? 1))) : 0;
  const sizes = members.map(sizeOf);
  const usual = median(sizes);
  const sd = SD_PER_MAD * median(sizes.map((size) => Math.abs(size - usual)));
  const largest = usual + Math.max(Math.log(OWN_FACTOR), OWN_SIGMAS * sd);
  return members.filter((member) => untilOf(member) <= latest && sizeOf(member) <= largest);
}

/** The moment at which enough of them had opened. */
function openingOf(members: readonly LocatedIncident[], areMany: AreMany): Minute {
  const times = [...new Set(members.map(({ openedAt }) => openedAt))].sort((a, b) => a - b);
  return times.find((time) => areMany(members.filter(({ openedAt }) => openedAt <= time)))!;
}

function eventOf(members: readonly LocatedIncident[], areMany: AreMany): AreaEvent {
  const typical = typicalOf(members);
  const last = typical.reduce((latest, member) => (untilOf(member) > untilOf(latest) ? member : latest));
  const { kind, cause, end, minutes } = last;
  const total = (field: 'observed' | 'expected') =>
    typical.some((member) => member[field] === null) ? null : Math.round(sumBy(typical, (member) => member[field]!));
  const event = {
    kind,
    cause,
    start: minOf(typical.map(({ start }) => start)),
    end,
    minutes,
    openedAt: openingOf(members, areMany),
    isOpen: typical.some(({ isOpen }) => isOpen),
    score: maxOf(typical.map(({ score }) => score)),
    observed: total('observed'),
    expected: total('expected'),
    stations: keysIn(members),
    incidents: typical.map(({ id }) => id),
  };
  const { observed, expected } = event;
  const severity = isTrafficChange(kind)
    ? severityOfChange({ ...event, observed: observed ?? 0, expected: expected ?? 0 })
    : // A fault at many stations at once is never slight.
      typical.map((member) => member.severity).reduce(worst, cause === 'counter' ? 'medium' : 'low');
  const isUneven = typical.some((member) => lengthOf(member) < lengthOf(event));
  return withCommonReason({ ...event, severity, summary: areaSummary(event, isUneven) }, typical);
}

/** The event that begins with the first of some incidents, if there is one. */
function eventFrom(incidents: readonly LocatedIncident[], counting: () => readonly Site[]): AreaEvent | undefined {
  const first = incidents[0]!;
  const together = incidents.filter(({ start }) => start <= Math.min(first.start + SPREAD, untilOf(first)));
  const reach = reachesFrom(first, counting).find(({ includes, areMany }) => areMany(together.filter(includes)));
  if (!reach) return undefined;
  const early = new Set(together.filter(reach.includes));
  // It may reach others later, while half of it is still under way.
  const latest = Math.min(median([...early].map(untilOf)), first.start + 2 * SPREAD);
  const members = incidents.filter((member) => early.has(member) || (member.start < latest && reach.includes(member)));
  return eventOf(members, reach.areMany);
}

function eventsAmong(alike: readonly LocatedIncident[], counting: () => readonly Site[]): AreaEvent[] {
  const events: AreaEvent[] = [];
  for (let rest = alike; rest.length > 0; ) {
    const event = eventFrom(rest, counting);
    if (event) events.push(event);
    const linked = new Set(event ? event.incidents : [rest[0]!.id]);
    rest = rest.filter(({ id }) => !linked.has(id));
  }
  return events;
}

/** The event of which some stations' shares are the parts. It is over at all of them at once, if they still count. */
function sharedEvent(shares: readonly LocatedIncident[]): AreaEvent {
  const until = maxOf(shares.map(untilOf));
  const latest = shares.filter((share) => untilOf(share) === until);
  const { kind, cause, end, minutes } = latest[0]!;
  const event = {
    kind,
    cause,
    start: shares[0]!.start,
    end,
    minutes,
    openedAt: minOf(shares.map(({ openedAt }) => openedAt)),
    isOpen: latest.every(({ isOpen }) => isOpen),
    score: maxOf(shares.map(({ score }) => score)),
    observed: sumBy(shares, ({ observed }) => observed ?? 0),
    expected: sumBy(shares, ({ expected }) => expected ?? 0),
    stations: keysIn(shares),
    incidents: shares.map(({ id }) => id),
  };
  return withCommonReason({ ...event, severity: severityOfChange(event), summary: areaSummary(event) }, shares);
}

/** Parts shares of one kind, given in order of start, where none overlaps the next. Two groups in one storm are one event. */
function overlapping(shares: readonly LocatedIncident[]): LocatedIncident[][] {
  const parts: LocatedIncident[][] = [];
  let until = MIN_TIME;
  for (const share of shares) {
    if (share.start >= until) parts.push([]);
    parts.at(-1)!.push(share);
    until = Math.max(until, untilOf(share));
  }
  return parts;
}

/**
 * Groups stations' incidents, given in order of start, into area-wide events. A shift up is never linked to one down.
 * What a station did beyond its share of the network's event is its own, and is linked only to others like it.
 */
export function areaEvents(incidents: readonly LocatedIncident[], counting: () => readonly Site[]): AreaEvent[] {
  const groupOf = ({ kind, observed, expected, isShared }: LocatedIncident) =>
    kind === 'shift' ? `${kind} ${(observed ?? 0) > (expected ?? 0)}` : `${kind} ${isShared}`;
  return [...groupedBy(incidents, groupOf).values()].flatMap((alike) =>
    alike[0]!.isShared ? overlapping(alike).map(sharedEvent) : eventsAmong(alike, counting),
  );
}
