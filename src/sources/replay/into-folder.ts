import { existsSync, mkdirSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { BLANK, cellStart } from '../../domain/day-counts.js';
import { formatTime } from '../../domain/time.js';
import { csvLine } from '../../util/csv.js';
import { Failure, messageOf } from '../../util/errors.js';
import type { Step } from './stream.js';

const HEADER = 'station,timestamp,minutes,volume,direction,name,area,lon,lat';

function inFolder(folder: string, work: () => void): void {
  try {
    work();
  } catch (error) {
    throw new Failure(`cannot write to ${folder}; give --into a folder that can be written (${messageOf(error)})`);
  }
}

export const makeOutputFolder = (folder: string): void =>
  inFolder(folder, () => mkdirSync(folder, { recursive: true }));

/** Writes a step of a stream as one plain file, which appears whole. Returns how many counts it holds. */
export function writeStep(folder: string, { from, days }: Step): number {
  const rows: { start: number; line: string }[] = [];
  for (const { station, day } of days) {
    const id = csvLine([station.id]);
    const details = csvLine([
      station.direction,
      station.name,
      station.area,
      station.place?.lon ?? null,
      station.place?.lat ?? null,
    ]);
    day.volumes.forEach((volume, cell) => {
      const start = cellStart(day, cell);
      if (volume !== BLANK)
        rows.push({ start, line: `${id},${formatTime(start)},${day.minutes},${volume},${details}\n` });
    });
  }
  const text = `${HEADER}\n${rows
    .sort((a, b) => a.start - b.start)
    .map(({ line }) => line)
    .join('')}`;

  const stem = join(folder, `replay-${formatTime(from).replace(':', '')}`);
  let path = `${stem}.csv`;
  // A file from another replay may not have been ingested yet. `_` sorts after `.`, so path order stays time order.
  for (let copy = 2; existsSync(path); copy++) path = `${stem}_${copy}.csv`;
  inFolder(folder, () => {
    writeFileSync(`${path}.part`, text);
    renameSync(`${path}.part`, path);
  });
  return rows.length;
}
