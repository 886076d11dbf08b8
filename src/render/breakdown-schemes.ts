// What `inspect` says of a file's classes and speeds.

import type { Scheme, SpeedBin } from '../domain/breakdown.js';
import { counted, firstFew, printable } from '../util/text.js';

type Stations = readonly { readonly schemes: readonly Scheme[] }[];

const CLASSES_SHOWN = 16;

/** All the classes, and the first scheme of each kind of speed. */
export function schemesObject(stations: Stations) {
  const all = [...new Set(stations.flatMap(({ schemes }) => schemes))];
  const speeds = all.find((scheme) => scheme.kind === 'speeds');
  const mean = all.find((scheme) => scheme.kind === 'meanSpeed');
  return {
    classes: [...new Set(all.flatMap((scheme) => (scheme.kind === 'classes' ? scheme.classes : [])))],
    speedBins: speeds?.bins ?? [],
    hasMeanSpeed: mean !== undefined,
    speedUnit: speeds?.unit ?? mean?.unit ?? null,
  };
}

function binsText(bins: readonly SpeedBin[]): string {
  const { from, to } = bins.at(-1)!;
  return `${counted(bins.length, 'bin')} from ${bins[0]!.from} to ${to ?? `above ${from}`}`;
}

export function schemeFacts(stations: Stations): { classes: string; speeds: string } {
  const { classes, speedBins, hasMeanSpeed, speedUnit } = schemesObject(stations);
  const speeds = [...(speedBins.length > 0 ? [binsText(speedBins)] : []), ...(hasMeanSpeed ? ['the mean'] : [])];
  const unit = speedUnit ? `, in ${speedUnit}` : '. The file names no unit: give --speed-unit mph or km/h';
  return {
    classes: classes.length === 0 ? '' : printable(firstFew(classes, CLASSES_SHOWN)),
    speeds: speeds.length === 0 ? '' : speeds.join(' and ') + unit,
  };
}
