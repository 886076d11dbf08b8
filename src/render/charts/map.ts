import type { Place } from '../../domain/station.js';
import { maxOf, minOf } from '../../util/aggregate.js';
import { roundStep } from '../../util/ticks.js';
import { html, type Markup } from '../html/markup.js';
import { type Chart, FULL_WIDTH, figure, type Key, LETTER, pixels, tip } from './figure.js';

/** A ring, a disc or a diamond. They are drawn in this order, so that what matters most is on top. */
const SYMBOLS = ['plain', 'measured', 'flagged'] as const;
type MapSymbol = (typeof SYMBOLS)[number];

export interface MapPoint extends Place {
  readonly symbol: MapSymbol;
  /** From 0 to 1. The symbol's area grows with it. */
  readonly size: number;
  readonly tip: string;
  readonly href?: string | undefined;
}

interface MapChart extends Chart {
  /** At least one. */
  readonly points: readonly MapPoint[];
  /** Names to write on the map. One that would cover an earlier one is left out. */
  readonly labels: readonly (Place & { readonly text: string })[];
  /** What each symbol stands for. */
  readonly symbols: Readonly<Partial<Record<MapSymbol, string>>>;
}

const KM_PER_DEGREE = 111.2;
const MARGIN = 36;
const CROWD = 100;
/** So that a lone station still has a scale. */
const MIN_KM = 0.5;

export const kmEast = (degrees: number, lat: number): number =>
  degrees * KM_PER_DEGREE * Math.cos((lat * Math.PI) / 180);
export const kmNorth = (degrees: number): number => degrees * KM_PER_DEGREE;

/** A point so many times farther from the middle than nine in ten are probably has wrong coordinates. */
const OUTLIER_FACTOR = 3;

/** Those that would shrink all the rest to a dot. Among fewer than 30, none is. */
export function outlyingPoints<Point extends Place>(points: readonly Point[]): Set<Point> {
  if (points.length < 30) return new Set();
  const quantile = (values: number[], share: number) =>
    values.sort((a, b) => a - b)[Math.floor(share * values.length)]!;
  const median = (values: number[]) => quantile(values, 0.5);
  const [lon, lat] = [median(points.map(({ lon }) => lon)), median(points.map(({ lat }) => lat))];
  const km = (point: Place) => Math.hypot(kmEast(point.lon - lon, lat), kmNorth(point.lat - lat));
  const reach = OUTLIER_FACTOR * Math.max(MIN_KM, quantile(points.map(km), 0.9));
  return new Set(points.filter((point) => km(point) > reach));
}

function shape(symbol: MapSymbol, x: number, y: number, radius: number, text?: string): Markup {
  const reach = pixels(1.25 * radius);
  return symbol === 'flagged'
    ? html`<path class="pale alert" d="M${x} ${y}m0 -${reach}l${reach} ${reach} -${reach} ${reach} -${reach} -${reach}z">${tip(text)}</path>`
    : html`<circle class="${symbol === 'plain' ? 'hollow muted' : 'pale main'}" cx="${x}" cy="${y}" r="${radius}">${tip(text)}</circle>`;
}

function extent(values: readonly number[]) {
  const [min, max] = [minOf(values), maxOf(values)];
  return { middle: (min + max) / 2, span: max - min };
}

/** Points on an equirectangular plane, north up, with a grid and a scale bar. It needs no tiles, so it works offline. */
export function mapChart({ title, points, labels, symbols, width = FULL_WIDTH, height = 560 }: MapChart): Markup {
  const [lons, lats] = [extent(points.map(({ lon }) => lon)), extent(points.map(({ lat }) => lat))];
  const perKm = Math.min(
    (width - 2 * MARGIN) / Math.max(MIN_KM, kmEast(lons.span, lats.middle)),
    (height - 2 * MARGIN) / Math.max(MIN_KM, kmNorth(lats.span)),
  );
  const x = (lon: number) => pixels(width / 2 + perKm * kmEast(lon - lons.middle, lats.middle));
  const y = (lat: number) => pixels(height / 2 - perKm * kmNorth(lat - lats.middle));

  const km = roundStep(50 / perKm);
  const square = pixels(km * perKm);
  const grid = Array.from({ length: Math.ceil(Math.max(width, height) / square) }, (_, line) => {
    const [across, up] = [pixels(14 + line * square), pixels(height - 14 - line * square)];
    return (across < width ? `M${across} 0V${height}` : '') + (up > 0 ? `M0 ${up}H${width}` : '');
  });
  // In a crowd, smaller symbols hide fewer of their neighbours.
  const shrunk = Math.min(1, (CROWD / points.length) ** 0.25);
  const dots = points
    .toSorted((a, b) => SYMBOLS.indexOf(a.symbol) - SYMBOLS.indexOf(b.symbol) || b.size - a.size)
    .map(({ symbol, lon, lat, size, tip: text, href }) => {
      const dot = shape(symbol, x(lon), y(lat), pixels(Math.max(1.7, shrunk * Math.sqrt(6 + 75 * size))), text);
      return href === undefined ? dot : html`<a href="${href}">${dot}</a>`;
    });
  const placed: { across: number; down: number; half: number }[] = [];
  const names = labels.map(({ lon, lat, text }) => {
    const half = (text.length * LETTER) / 2 + 4;
    const [across, down] = [pixels(Math.max(half, Math.min(width - half, x(lon)))), pixels(y(lat) - 14)];
    if (placed.some((other) => Math.abs(other.across - across) < other.half + half && Math.abs(other.down - down) < 15))
      return false;
    placed.push({ across, down, half });
    return html`<text class="halo" x="${across}" y="${down}" text-anchor="middle">${text}</text>`;
  });
  const keys = SYMBOLS.filter((symbol) => points.some((point) => point.symbol === symbol))
    .toReversed()
    .map((symbol): Key => [symbols[symbol] ?? symbol, shape(symbol, 14, 6, symbol === 'plain' ? 3 : 4.5)]);
  return figure({ title, width, height }, keys, [
    html`<rect class="ground" width="${width}" height="${height}" rx="6"/><path class="grid" d="${grid}"/>`,
    dots,
    names,
    html`<path class="axis" d="M14 ${height - 19}v5h${square}v-5M${width - 20} 44V26m-4 6l4 -6 4 6"/>
<text x="19" y="${height - 20}">${km < 1 ? `${Math.round(km * 1000)} m` : `${km} km`}</text><text x="${width - 20}" y="21" text-anchor="middle">N</text>`,
  ]);
}
