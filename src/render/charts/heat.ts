import { html } from '../html/markup.js';
import { wholeCell } from '../text.js';
import type { Key } from './figure.js';

const LEVELS = 7;

/** Shades for the values from `least` to `most`, in even steps, and their legend. Those beyond take the end's. */
export function heatScale(min: number, max: number): { look: (value: number) => string; keys: Key[] } {
  const step = (max - min) / LEVELS;
  const level = (value: number) =>
    step > 0 ? Math.max(0, Math.min(LEVELS - 1, Math.floor((value - min) / step))) : Math.floor(LEVELS / 2);
  const shades = Array.from(
    { length: LEVELS },
    (_, at) => html`<rect class="heat${at}" x="${at * 14}" width="14" height="12"/>`,
  );
  return {
    look: (value) => `heat${level(value)}`,
    keys: step > 0 ? [[`${wholeCell(min)} to ${wholeCell(max)} vehicles`, html`${shades}`, LEVELS * 14]] : [],
  };
}
