import zoneOfPlace from '@photostructure/tz-lookup';
import { type Located, placeOf } from '../domain/distance.js';
import type { Place } from '../domain/station.js';
import { Zone } from '../domain/time-zone.js';
import type { Store } from '../store/store.js';

/** The zone of the stations' clocks around a place, if that can be known. */
export type ZoneAt = (place: Place | undefined) => Zone | undefined;

/** The zone given, else the state's, else the place's, else the one in which all the stations lie. */
export function localZones(store: Store, given: string | undefined, arriving: readonly Located[] = []): ZoneAt {
  const stated = given ?? (store.settings.get().timezone || undefined);
  const lookUp = ({ lat, lon }: Place) => zoneOfPlace(lat, lon);
  let shared: string[] | undefined;
  return (place) => {
    if (stated !== undefined || place) return Zone.named(stated ?? lookUp(place!));
    shared ??= [
      ...new Set([...store.stations.counted(), ...arriving].flatMap((station) => placeOf(station) ?? []).map(lookUp)),
    ];
    return shared.length === 1 ? Zone.named(shared[0]!) : undefined;
  };
}
