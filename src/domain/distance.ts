import type { Place } from './station.js';

export const METRES_A_DEGREE = 111_195;

const radians = (degrees: number) => (degrees * Math.PI) / 180;

/** Along the ground, by the haversine formula. */
export function metresBetween(a: Place, b: Place): number {
  const [north, east] = [a.lat - b.lat, a.lon - b.lon].map((apart) => Math.sin(radians(apart) / 2) ** 2) as [
    number,
    number,
  ];
  const half = north + Math.cos(radians(a.lat)) * Math.cos(radians(b.lat)) * east;
  return (2 * Math.asin(Math.sqrt(Math.min(1, half))) * METRES_A_DEGREE) / radians(1);
}

/** Something that may have a place, as the database holds it. */
export interface Located {
  readonly lon: number | null;
  readonly lat: number | null;
}

export const placeOf = ({ lon, lat }: Located): Place | undefined =>
  lon === null || lat === null ? undefined : { lon, lat };
