import { useMemo } from 'preact/hooks';
import type { MapStation, Overview } from '../api.js';
import { STATES, StateLabel, SYMBOLS } from '../parts/symbols.js';
import { stationPath } from '../router.js';
import type { Pin } from './dots.js';
import { type Memory, PinMap } from './pin-map.js';

/** For when the operator comes back from a station. */
const memory: Memory = {};

const pinOf = ([id, name, area, lon, lat, state]: MapStation): Pin => ({
  lat: lat ?? 0,
  lon: lon ?? 0,
  name: name.split(',')[0] || id,
  area,
  href: stationPath(id),
  shape: SYMBOLS[state],
  depth: STATES.indexOf(state) - STATES.indexOf('acknowledged'),
  describe: () => (
    <a key={id} class="pin" href={stationPath(id)}>
      <b>{id}</b> <StateLabel state={state} /> <small>{name}</small>
    </a>
  ),
});

interface Props {
  /** Those that have a place. */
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
    memory={memory}
  />
);
