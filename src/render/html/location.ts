import type { CountedStation } from '../../store/stations.js';
import { HALF_WIDTH } from '../charts/figure.js';
import { kmEast, kmNorth, type MapPoint, mapChart } from '../charts/map.js';
import { type Content, html } from './markup.js';
import { type Links, smallPrint } from './page.js';

const NEAR_KM = 2;
const MAX_NEIGHBOURS = 60;

type Placed = CountedStation & { readonly lon: number; readonly lat: number };

export const isPlaced = (station: CountedStation): station is Placed => station.lon !== null && station.lat !== null;

export const labelOf = ({ id, name }: CountedStation): string => `${id} ${name}`.trim();

/** The station among its neighbours. */
export function locationMap(station: Placed, all: readonly CountedStation[], links?: Links): Content {
  const { lon, lat } = station;
  const near = all
    .filter(isPlaced)
    .map((other) => ({ other, km: Math.hypot(kmEast(other.lon - lon, lat), kmNorth(other.lat - lat)) }))
    .filter(({ other, km }) => other.key !== station.key && km <= NEAR_KM)
    .sort((a, b) => a.km - b.km)
    .slice(0, MAX_NEIGHBOURS);
  const pointOf = (one: Placed) => ({ lon: one.lon, lat: one.lat, tip: labelOf(one) });
  const points: MapPoint[] = [
    { ...pointOf(station), symbol: 'measured', size: 0.7 },
    ...near.map(({ other }): MapPoint => ({ ...pointOf(other), symbol: 'plain', size: 0.08, href: links?.(other.id) })),
  ];
  const [north, east] = [lat.toFixed(5), lon.toFixed(5)];
  return [
    mapChart({
      title: 'Location',
      width: HALF_WIDTH,
      height: 230,
      points,
      labels: [{ lon, lat, text: station.id }],
      symbols: { measured: 'this station', plain: `others within ${NEAR_KM} km` },
    }),
    smallPrint(
      html`Latitude ${north}, longitude ${east}. <a class="screen" href="https://www.openstreetmap.org/?mlat=${north}&amp;mlon=${east}&amp;zoom=17" rel="noreferrer">Open a street map</a>`,
    ),
  ];
}
