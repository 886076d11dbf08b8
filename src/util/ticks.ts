import { grouped } from './text.js';

interface Tick {
  readonly at: number;
  readonly label: string;
}

export interface Axis {
  readonly from: number;
  readonly to: number;
  readonly ticks: readonly Tick[];
  /** Each label names what begins at its tick, such as a day, and so stands after it. */
  readonly namesSpans?: boolean;
}

/** The least of 1, 2 or 5 times a power of ten that is at least so large. */
export function roundStep(min: number): number {
  const power = 10 ** Math.floor(Math.log10(min));
  return power * ([1, 2, 5].find((step) => step * power >= min) ?? 10);
}

/** From zero, or below it if need be, to a round number that holds all the values. */
export function valueAxis(values: readonly (number | null)[], unit = '', steps = 5): Axis {
  const min = values.reduce<number>((low, value) => Math.min(low, value ?? 0), 0);
  const max = values.reduce<number>((high, value) => Math.max(high, value ?? 0), 0);
  const areWhole = values.every((value) => Number.isInteger(value ?? 0));
  const step = Math.max(areWhole ? 1 : 0, roundStep((max - min || 1) / steps));
  const [first, last] = [Math.floor(min / step), Math.max(Math.ceil(max / step), min < 0 ? 0 : 1)];
  const ticks = Array.from({ length: last - first + 1 }, (_, index) => {
    const at = Number(((first + index) * step).toPrecision(12));
    return { at, label: (step < 1 ? String(at) : grouped(at)) + unit };
  });
  return { from: first * step, to: last * step, ticks };
}
