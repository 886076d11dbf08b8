import {
  control,
  geoJSON,
  type LatLngBounds,
  type Layer,
  type Map as LeafletMap,
  latLngBounds,
  map as newMap,
  popup,
  tileLayer,
  tooltip,
} from 'leaflet';
import { render } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import { feature } from 'topojson-client';
import { html } from '../../../render/html/markup.js';
import type { Overview } from '../api.js';
import { navigate } from '../router.js';
import { isDark, useSignal } from '../signal.js';
import { type Pin, PinLayer } from './pin-layer.js';

type Topology = Parameters<typeof feature>[0];
type Polygon = ReturnType<typeof polygonsIn>[number];

function polygonsIn(topology: Topology, name: string) {
  const found = feature(topology, topology.objects[name]!);
  // Land that crosses the 180th meridian would be drawn right across the map, so each island is taken on its own.
  return ('features' in found ? found.features : []).flatMap(({ geometry }) =>
    geometry?.type === 'MultiPolygon'
      ? geometry.coordinates
      : geometry?.type === 'Polygon'
        ? [geometry.coordinates]
        : [],
  );
}

const polygonBounds = ([ring = []]: Polygon) => latLngBounds(ring.map(([lon = 0, lat = 0]) => [lat, lon]));

async function loadOutlines(name: string): Promise<Polygon[]> {
  const response = await fetch(`${location.origin}/assets/${name}.json`);
  return polygonsIn(await response.json(), name);
}

const NORTH_AMERICA = latLngBounds([17, -180], [72, -64]);

/** The counties round some stations in the United States, and elsewhere the countries. They ship with the page. */
async function outlinesNear(stations: LatLngBounds): Promise<Layer> {
  const [centre, near] = [stations.getCenter(), stations.pad(2).extend(stations.getCenter().toBounds(600_000))];
  const counties = NORTH_AMERICA.contains(centre) ? await loadOutlines('counties') : [];
  const isCovered = counties.some((polygon) => polygonBounds(polygon).intersects(stations));
  const polygons = (isCovered ? counties : await loadOutlines('countries')).filter((polygon) =>
    polygonBounds(polygon).intersects(near),
  );
  const outlines = polygons.map((coordinates) => ({ type: 'Polygon' as const, coordinates }));
  return geoJSON(outlines, { interactive: false, pane: 'outlines', style: { className: 'land' } });
}

const LISTED = 6;
/** Nearer than this, the outlines are too coarse to be true. */
const OUTLINE_ZOOM = 12.5;

/** Where the operator left a map. */
export interface SavedView {
  view?: Parameters<LeafletMap['setView']>;
}

/** A few pins with a wrong position must not shrink all the rest to a speck. */
function boundsOf(pins: readonly Pin[]) {
  const cut = Math.floor(pins.length / 200);
  const [lons, lats] = (['lon', 'lat'] as const).map((axis) => pins.map((pin) => pin[axis]).sort((a, b) => a - b));
  return latLngBounds([lats![cut]!, lons![cut]!], [lats!.at(-1 - cut)!, lons!.at(-1 - cut)!]);
}

function listOf(pins: readonly Pin[]): HTMLElement {
  const element = document.createElement('div');
  const rows = pins.slice(0, LISTED).map((pin) => pin.describe());
  render([...rows, pins.length > LISTED && `and ${pins.length - LISTED} more; zoom in`], element);
  return element;
}

function addBaseLayers(map: LeafletMap, pins: readonly Pin[], tiles: Overview['tiles']): () => void {
  let isRemoved = false;
  map.createPane('outlines').style.zIndex = '150';
  const toggleNear = () => map.getContainer().classList.toggle('near', map.getZoom() > OUTLINE_ZOOM);
  map.on('zoomend', toggleNear);
  toggleNear();
  // They lie under the tiles, and so show wherever a tile cannot be had.
  outlinesNear(boundsOf(pins)).then(
    (layer) => isRemoved || layer.addTo(map),
    () => {},
  );
  if (tiles) tileLayer(tiles.url, { attribution: String(html`${tiles.credit}`), maxZoom: 18 }).addTo(map);
  return () => {
    isRemoved = true;
  };
}

interface Props {
  /** The first view takes in all of them. */
  readonly all: readonly Pin[];
  readonly shown: readonly Pin[];
  readonly tiles: Overview['tiles'];
  readonly label: string;
  readonly saved?: SavedView;
}

export function PinMap({ all, shown, tiles, label, saved = {} }: Props) {
  const element = useRef<HTMLDivElement>(null);
  const [instance, setInstance] = useState<{ map: LeafletMap; layer: PinLayer }>();
  const fit = (map: LeafletMap, pins: readonly Pin[]) =>
    map.fitBounds(boundsOf(pins), {
      padding: pins.length > 60 ? [20, 20] : [70, 70],
      maxZoom: 15,
      animate: false,
    });

  useEffect(() => {
    const options = {
      zoomAnimation: false,
      zoomSnap: tiles ? 1 : 0.25,
      minZoom: 2,
      maxZoom: 18,
      attributionControl: false,
    };
    const map = newMap(element.current!, options);
    if (saved.view) map.setView(...saved.view);
    else fit(map, all);
    control.scale().addTo(map);
    if (tiles) control.attribution({ prefix: false }).addTo(map);
    const [layer, hint, removeLayers] = [
      new PinLayer(map),
      tooltip({ direction: 'auto', offset: [10, 0] }),
      addBaseLayers(map, all, tiles),
    ];
    map.on('mousemove', ({ containerPoint, latlng }) => {
      const found = layer.near(containerPoint);
      map.getContainer().classList.toggle('over', found.length > 0);
      if (found.length === 0) hint.remove();
      else hint.setLatLng(latlng).setContent(listOf(found)).addTo(map);
    });
    map.on('mouseout popupopen', () => hint.remove());
    map.on('click', ({ containerPoint, latlng }) => {
      const found = layer.near(containerPoint);
      if (found.length === 1 && found[0]!.href) navigate(found[0]!.href);
      else if (found.length > 0) popup({ closeButton: false }).setLatLng(latlng).setContent(listOf(found)).openOn(map);
    });
    map.on('moveend', () => {
      saved.view = [map.getCenter(), map.getZoom()];
    });
    const sizes = new ResizeObserver(() => map.invalidateSize());
    sizes.observe(element.current!);
    setInstance({ map, layer });
    return () => {
      removeLayers();
      sizes.disconnect();
      map.remove();
    };
  }, []);
  useEffect(() => instance?.layer.show(shown), [instance, shown, useSignal(isDark)]);

  return (
    <div class="map">
      <div ref={element} role="application" aria-label={label} />
      <button type="button" disabled={shown.length === 0} onClick={() => instance && fit(instance.map, shown)}>
        Fit
      </button>
    </div>
  );
}
