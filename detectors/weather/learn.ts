import { BLANK } from '../../src/domain/day-counts.js';
import { isWeekend } from '../../src/domain/time.js';
import type { StationState } from '../incidents/station-state.js';
import { hourOf, weatherFactor, weatherless } from './expect.js';
import { KINDS_OF_DAY, meanOf } from './features.js';
import { dot, observe } from './regression.js';
import { inputsAt, PARTS, type Response } from './response.js';

/** The share of each day in the recent and in the usual features. The first is about the gain of the norm's level. */
const [RECENT, USUAL] = [0.25, 0.03];
/** Errors follow Student's t with so many degrees of freedom, so a closure in the rain teaches next to nothing. */
const FREEDOM = 6;
/** So many parts of one day tell as much as one that stands alone. */
const ALIKE = 3;

/** Returns whether any part of the day had counts and an expectation. */
function learnParts(
  response: Response,
  scene: StationState,
  sound: Int32Array,
  features: readonly number[][],
): boolean {
  const { weights, recent } = response;
  const { due } = scene.weather!;
  const [before, isDayOff] = [weights.slice(), isWeekend(scene.start)];
  let [cell, hasLearned] = [0, false];
  for (const { from, until } of PARTS) {
    let [counted, expected] = [0, 0];
    for (; cell < scene.cells && hourOf(scene, cell) < until; cell++) {
      if (sound[cell] === BLANK || Number.isNaN(due[cell])) continue;
      counted += sound[cell]!;
      expected += due[cell]!;
    }
    if (expected === 0) continue;
    // The level has taken up what the weights missed of the last days' weather, so only the change since then shows.
    const inputs = inputsAt(from, isDayOff, meanOf(features.slice(from, until)), recent);
    const error = Math.log((counted + 1) / (expected + 1)) + dot(before, inputs) - dot(weights, inputs);
    const variance = response.variance + 1 / (expected + 1);
    let square = 0;
    observe(response, inputs, error, (doubt) => {
      square = error ** 2 / (variance + doubt);
      return (ALIKE * variance * (FREEDOM + square)) / (FREEDOM + 1);
    });
    response.parts = Math.min(response.parts + 1, 500);
    response.variance *= 1 + (Math.min(square, 6) - 1) / (response.parts + 10);
    hasLearned = true;
  }
  return hasLearned;
}

/** Learns from today's sound counts. Gives them, and what was due, without the weather: that is for the norm to learn. */
export function learnWeather(scene: StationState, sound: Int32Array): [sound: Int32Array, due: Float32Array] {
  const { response, features, due } = scene.weather!;
  if (features) {
    const { weights, recent, usual, days } = response;
    const mean = meanOf(features);
    if (!scene.norm.isStale && learnParts(response, scene, sound, features))
      for (const [kind, isOne] of Object.entries(KINDS_OF_DAY)) days[kind as keyof typeof days] += Number(isOne(mean));
    const change = dot(weights, inputsAt(8, isWeekend(scene.start), mean, usual));
    response.sway += (Math.abs(change) - response.sway) / Math.min(days.all + 1, 60);
    for (const [at, value] of mean.entries()) {
      recent[at]! += RECENT * (value - recent[at]!);
      usual[at]! += USUAL * (value - usual[at]!);
    }
  }
  return [weatherless(scene, sound), due.map((volume, cell) => volume / weatherFactor(scene, cell))];
}
