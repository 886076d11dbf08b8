import { useMemo } from 'preact/hooks';
import type { MapStation, Overview } from '../api.js';
import { STATES, StateLabel, SYMBOLS } from '../components/symbols.js';
import { stationPath } from '../router.js';
import type { Pin } from './pin-layer.js';
import { PinMap, type SavedView } from './pin-map.js';

/** Restores the view on coming back from a station. */
const saved: SavedView = {};

export const StationLink = ({ id, name, state }: { id: string; name: string; state: MapStation[5] }) => (
  <a class="pin" href={stationPath(id)}>
    <b>{id}</b> <StateLabel state={state} /> <small>{name}</small>
  </a>
);

const pinOf = ([id, name, area, lon, lat, state]: MapStation): Pin => ({
  lat: lat ?? 0,
  lon: lon ?? 0,
  name: name.split(',')[0] || id,
  area,
  href: stationPath(id),
  shape: SYMBOLS[state],
  depth: STATES.indexOf(state) - STATES.indexOf('acknowledged'),
  describe: () => <StationLink key={id} id={id} name={name} state={state} />,
});

interface Props {
  /** Those that have coordinates. */
  readonly all: readonly MapStation[];
  readonly shown: readonly MapStation[];
  readonly tiles: Overview['tiles'];
}

export const StationMap = ({ all, shown, tiles }: Props) => (
  <PinMap
    all={useMemo(() => all.map(pinOf), [all])}
    shown={useMemo(() => shown.map(pinOf), [shown])}
    tiles={tiles}
    label="Map of the stations. The Stations view lists the same"
    saved={saved}
  />
);
