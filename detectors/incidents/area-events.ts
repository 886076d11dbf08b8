import { oppositeOf } from '../../src/domain/station.js';
import { HOUR, type Minute } from '../../src/domain/time.js';

/** A stretch of road. Its directions are one site, since a closure of both is no area-wide event. */
export interface Site {
  readonly site: string;
  readonly lon: number | null;
  readonly lat: number | null;
}

export interface LocatedIncident extends Site {
  readonly id: string;
  /** Only those of one kind are linked. */
  readonly kind: string;
  readonly start: Minute;
  readonly until: Minute;
}

/** An event takes so many sites, and such a share of those that were counting in the network or within so many km. */
const [MIN_SITES, MIN_SHARE, NEAR_KM] = [3, 0.2, 3];
/** Its incidents begin within so long of the first. */
const SPREAD = 4 * HOUR;
const KM_A_DEGREE = 111.2;

const sitesIn = (some: readonly Site[]) =>
  new Set(some.map(({ site }) => [site, oppositeOf(site) ?? site].sort()[0])).size;

const isNear = (a: Site, b: Site) =>
  a.lat !== null &&
  b.lat !== null &&
  Math.hypot(a.lat - b.lat, (a.lon! - b.lon!) * Math.cos((a.lat * Math.PI) / 180)) * KM_A_DEGREE <= NEAR_KM;

/** Those of some incidents, all under way at one moment, that are too many for chance. */
function eventAmong(
  together: LocatedIncident[],
  first: LocatedIncident,
  counting: () => readonly Site[],
): LocatedIncident[] {
  const areMany = (some: LocatedIncident[], isAround: (site: Site) => boolean) =>
    sitesIn(some) >= MIN_SITES && sitesIn(some) >= MIN_SHARE * sitesIn([...some, ...counting().filter(isAround)]);
  if (areMany(together, () => true)) return together;
  const near = together.filter((member) => isNear(first, member));
  return areMany(near, (site) => isNear(first, site)) ? near : [];
}

/** Links incidents, given in order of start, into area-wide events. Each event is named by its first incident. */
export function areaEvents(members: readonly LocatedIncident[], counting: () => readonly Site[]): Map<string, string> {
  const links = new Map<string, string>();
  for (const [at, first] of members.entries()) {
    if (links.has(first.id)) continue;
    const latest = Math.min(first.start + SPREAD, first.until);
    const together: LocatedIncident[] = [];
    for (let next = at; next < members.length && members[next]!.start <= latest; next++)
      if (members[next]!.kind === first.kind && !links.has(members[next]!.id)) together.push(members[next]!);
    const event = eventAmong(together, first, counting);
    for (const { id } of event) links.set(id, first.id);
    // Those that the event reached later, while half of it was still under way.
    const halfOver = event.map(({ until }) => until).sort((a, b) => a - b)[event.length >> 1] ?? first.start;
    const isWide = event.length === together.length;
    for (const late of event.length > 0 ? members.slice(at) : [])
      if (late.kind === first.kind && late.start < Math.min(halfOver, first.start + 2 * SPREAD) && !links.has(late.id))
        if (isWide || isNear(first, late)) links.set(late.id, first.id);
  }
  return links;
}
