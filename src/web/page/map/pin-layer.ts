import { DomUtil, type Map as LeafletMap, type Point } from 'leaflet';
import type { ComponentChildren } from 'preact';
import type { Shape } from '../components/symbols.js';
import { colour } from '../signal.js';

/** In pixels: how near a pointer must be. */
const HIT_RADIUS = 12;
/** The canvas reaches so far past each edge and moves with the map, so a drag draws nothing until it ends. */
const MARGIN = 320;
/** With more in view, areas are named and not streets. */
const MAX_NAMED = 60;

/** A marker on the map. */
export interface Pin {
  readonly lat: number;
  readonly lon: number;
  readonly shape: Shape;
  /** The lowest is drawn on top. Below 0, it covers the names too. */
  readonly depth: number;
  readonly name?: string;
  readonly area?: string;
  /** Where a click leads. */
  readonly href?: string;
  describe(): ComponentChildren;
}

interface Dot {
  readonly pin: Pin;
  readonly x: number;
  readonly y: number;
}

/** All the pins on one canvas. Thousands of elements would make panning stutter. */
export class PinLayer {
  private readonly canvas: HTMLCanvasElement;
  /** The least urgent first, as they are drawn. Each with its place on the map at zoom 0. */
  private placed: { pin: Pin; at: Point }[] = [];
  private visible: Dot[] = [];
  private areas: { name: string; at: Point }[] = [];

  constructor(private readonly map: LeafletMap) {
    this.canvas = DomUtil.create('canvas', '', map.getPane('overlayPane'));
    map.on('moveend zoom resize', () => this.draw());
  }

  show(pins: readonly Pin[]): void {
    this.placed = pins
      .map((pin) => ({ pin, at: this.map.project([pin.lat, pin.lon], 0) }))
      .sort((a, b) => b.pin.depth - a.pin.depth);
    const names = [...new Set(pins.map(({ area = '' }) => area))].filter(Boolean);
    this.areas = (names.length > 1 && names.length <= 12 ? names : []).map((name) => {
      const own = this.placed.filter(({ pin }) => pin.area === name).map(({ at }) => at);
      return { name, at: own.reduce((sum, at) => sum.add(at)).divideBy(own.length) };
    });
    this.draw();
  }

  /** The nearest pin, and those that it covers, such as the other directions of its road. */
  near(pointer: Point): Pin[] {
    const distance = ({ x, y }: { x: number; y: number }, to = pointer as { x: number; y: number }) =>
      Math.hypot(x - to.x, y - to.y);
    const close = this.visible.filter((dot) => distance(dot) <= HIT_RADIUS).reverse();
    const [nearest] = close.toSorted((a, b) => distance(a) - distance(b));
    return close.filter((dot) => distance(dot, nearest) <= HIT_RADIUS / 3).map(({ pin }) => pin);
  }

  private draw(): void {
    const { map, canvas } = this;
    const [size, ratio, scale] = [map.getSize(), devicePixelRatio, 2 ** map.getZoom()];
    const corner = map.getPixelBounds().getTopLeft();
    DomUtil.setPosition(canvas, map.containerPointToLayerPoint([-MARGIN, -MARGIN]));
    Object.assign(canvas, { width: (size.x + 2 * MARGIN) * ratio, height: (size.y + 2 * MARGIN) * ratio });
    Object.assign(canvas.style, { width: `${size.x + 2 * MARGIN}px`, height: `${size.y + 2 * MARGIN}px` });
    this.visible = this.placed
      .map(({ pin, at }) => ({ pin, x: at.x * scale - corner.x, y: at.y * scale - corner.y }))
      .filter(({ x, y }) => x > -MARGIN && y > -MARGIN && x < size.x + MARGIN && y < size.y + MARGIN);

    const ctx = canvas.getContext('2d')!;
    ctx.translate(Math.round(MARGIN * ratio), Math.round(MARGIN * ratio));
    const paper = colour('paper');
    // A crowd is drawn smaller, so that what is urgent still stands out in it.
    const pixelScale =
      ratio *
      (this.visible.length > 5000 ? 0.55 : this.visible.length > 500 ? 0.8 : this.visible.length > 60 ? 1.1 : 1.5);
    const half = Math.ceil(9 * pixelScale);
    const shapes = [...new Set(this.visible.map(({ pin }) => pin.shape))];
    const sprites = new Map(shapes.map((shape) => [shape, spriteOf(shape, pixelScale, half, paper)]));
    const drawDot = ({ pin, x, y }: Dot) =>
      ctx.drawImage(sprites.get(pin.shape)!, Math.round(x * ratio) - half, Math.round(y * ratio) - half);
    const isQuiet = ({ pin }: Dot) => pin.depth >= 0;
    this.visible.filter(isQuiet).forEach(drawDot);
    const labels =
      this.visible.length > MAX_NAMED
        ? this.areas.map(({ name, at }) => ({ text: name, x: at.x * scale - corner.x, y: at.y * scale - corner.y }))
        : this.visible.toReversed().flatMap(({ pin: { name }, x, y }) => (name ? { text: name, x, y: y - 17 } : []));
    drawLabels(ctx, labels, size.x);
    this.visible.filter((dot) => !isQuiet(dot)).forEach(drawDot);
  }
}

/** A label that would cover an earlier one is left out. */
function drawLabels(
  ctx: CanvasRenderingContext2D,
  labels: readonly { text: string; x: number; y: number }[],
  width: number,
): void {
  ctx.save();
  ctx.scale(devicePixelRatio, devicePixelRatio);
  Object.assign(ctx, {
    font: '600 11.5px system-ui, sans-serif',
    textAlign: 'center',
    lineWidth: 4,
    lineJoin: 'round',
  });
  Object.assign(ctx, { fillStyle: colour('ink'), strokeStyle: colour('paper') });
  const occupied: { x: number; y: number; half: number }[] = [];
  for (const { text, x: wanted, y } of labels) {
    const half = ctx.measureText(text).width / 2 + 4;
    const x = Math.max(half, Math.min(width - half, wanted));
    if (
      Math.abs(x - wanted) > half ||
      occupied.some((other) => Math.abs(other.x - x) < other.half + half && Math.abs(other.y - y) < 18)
    )
      continue;
    occupied.push({ x, y, half });
    ctx.strokeText(text, x, y);
    ctx.fillText(text, x, y);
  }
  ctx.restore();
}

function spriteOf(symbol: Shape, pixelScale: number, half: number, paper: string) {
  const sprite = Object.assign(document.createElement('canvas'), { width: 2 * half, height: 2 * half });
  const [ctx, path, own] = [sprite.getContext('2d')!, new Path2D(symbol.path), colour(symbol.colour)];
  ctx.setTransform(pixelScale, 0, 0, pixelScale, half, half);
  Object.assign(
    ctx,
    symbol.isHollow
      ? { fillStyle: paper, strokeStyle: own, lineWidth: 2.8 }
      : { fillStyle: own, strokeStyle: paper, lineWidth: 1.6 },
  );
  ctx.stroke(path);
  ctx.fill(path);
  return sprite;
}
