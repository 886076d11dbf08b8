import { BLANK } from '../../src/domain/day-counts.js';
import type { Minute } from '../../src/domain/time.js';
import { indexFrom, type StationState } from './station-state.js';

/** How far counts lay from what was expected of them as their day began. */
export interface ExpectationErrors {
  counts: number;
  absolute: number;
}

/** Adds the errors of today's counts from a time on. A holiday has a range and no one expectation, so it is left out. */
export function addErrors(errors: ExpectationErrors, scene: StationState, from: Minute): void {
  const { cells, volumes, isHoliday } = scene;
  const due = scene.weather?.due ?? scene.expected.subarray(cells);
  for (let at = Math.max(cells, indexFrom(scene, from)); at < 2 * cells && !isHoliday; at++) {
    if (volumes[at] === BLANK || Number.isNaN(due[at - cells])) continue;
    errors.counts++;
    errors.absolute += Math.abs(volumes[at]! - due[at - cells]!);
  }
}
