import { control, type Map as LeafletMap, latLngBounds, map as newMap, popup, tileLayer, tooltip } from 'leaflet';
import { render } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import { html } from '../../../render/html/markup.js';
import type { Overview } from '../api.js';
import { isDark, useCell } from '../cell.js';
import { go } from '../router.js';
import { Dots, type Pin } from './dots.js';
import { outlinesNear } from './outlines.js';

const LISTED = 6;
/** Nearer than this, the outlines are too coarse to be true. */
const OUTLINE_ZOOM = 12.5;

/** Where the operator left a map. */
export interface Memory {
  view?: Parameters<LeafletMap['setView']>;
}

/** A few pins with a wrong place must not shrink all the rest to a speck. */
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

function addGround(map: LeafletMap, pins: readonly Pin[], tiles: Overview['tiles']): () => void {
  let isGone = false;
  map.createPane('outlines').style.zIndex = '150';
  const mark = () => map.getContainer().classList.toggle('near', map.getZoom() > OUTLINE_ZOOM);
  map.on('zoomend', mark);
  mark();
  // They lie under the tiles, and so show wherever a tile cannot be had.
  outlinesNear(boundsOf(pins)).then(
    (layer) => isGone || layer.addTo(map),
    () => {},
  );
  if (tiles) tileLayer(tiles.url, { attribution: String(html`${tiles.credit}`), maxZoom: 18 }).addTo(map);
  return () => {
    isGone = true;
  };
}

interface Props {
  /** The first view takes in all of them. */
  readonly all: readonly Pin[];
  readonly shown: readonly Pin[];
  readonly tiles: Overview['tiles'];
  readonly label: string;
  readonly memory?: Memory;
}

export function PinMap({ all, shown, tiles, label, memory = {} }: Props) {
  const element = useRef<HTMLDivElement>(null);
  const [made, setMade] = useState<{ map: LeafletMap; dots: Dots }>();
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
    if (memory.view) map.setView(...memory.view);
    else fit(map, all);
    control.scale().addTo(map);
    if (tiles) control.attribution({ prefix: false }).addTo(map);
    const [dots, hint, leave] = [
      new Dots(map),
      tooltip({ direction: 'auto', offset: [10, 0] }),
      addGround(map, all, tiles),
    ];
    map.on('mousemove', ({ containerPoint, latlng }) => {
      const found = dots.near(containerPoint);
      map.getContainer().classList.toggle('over', found.length > 0);
      if (found.length === 0) hint.remove();
      else hint.setLatLng(latlng).setContent(listOf(found)).addTo(map);
    });
    map.on('mouseout popupopen', () => hint.remove());
    map.on('click', ({ containerPoint, latlng }) => {
      const found = dots.near(containerPoint);
      if (found.length === 1 && found[0]!.href) go(found[0]!.href);
      else if (found.length > 0) popup({ closeButton: false }).setLatLng(latlng).setContent(listOf(found)).openOn(map);
    });
    map.on('moveend', () => {
      memory.view = [map.getCenter(), map.getZoom()];
    });
    const sizes = new ResizeObserver(() => map.invalidateSize());
    sizes.observe(element.current!);
    setMade({ map, dots });
    return () => {
      leave();
      sizes.disconnect();
      map.remove();
    };
  }, []);
  useEffect(() => made?.dots.show(shown), [made, shown, useCell(isDark)]);

  return (
    <div class="map">
      <div ref={element} role="application" aria-label={label} />
      <button type="button" disabled={shown.length === 0} onClick={() => made && fit(made.map, shown)}>
        Fit
      </button>
    </div>
  );
}
