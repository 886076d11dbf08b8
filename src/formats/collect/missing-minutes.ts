import { BLANK, type DayCounts } from '../../domain/day-counts.js';
import { dayStart, HOUR, type Minute, timeOfDay } from '../../domain/time.js';
import type { Row } from './typical-volumes.js';

// NYC's rows with their MM column cut off. Some copies keep only each hour's first quarter, and some keep any or all.

/** NYC's own files give some hours twice. More rows than that are the hour's quarters. */
const MAX_REPEATS = 2;

const REMEDY = 'export the file with its MM column';

/** Whether another volume is stored for an hour's first quarter, beside others that only a file with minutes can give. */
function clashes({ start, volume }: Row, { minutes, volumes }: DayCounts): boolean {
  const cell = timeOfDay(start) / minutes;
  const [first = BLANK, ...others] = volumes.subarray(cell, cell + HOUR / minutes);
  return volume > BLANK && first !== BLANK && first !== volume && others.some((other) => other !== BLANK);
}

/** The hours whose rows may be of another quarter than the first, each with the reason. */
export function doubtfulHours(rows: readonly Row[], stored: readonly DayCounts[]): Map<Minute, string> {
  const days = new Map(stored.filter(({ minutes }) => minutes < HOUR).map((day) => [day.start, day]));
  const volumes = new Map<Minute, number[]>();
  const doubtful = new Map<Minute, string>();
  for (const row of rows) {
    const { start, volume } = row;
    volumes.get(start)?.push(volume) ?? volumes.set(start, [volume]);
    const day = days.get(dayStart(start));
    if (day && clashes(row, day))
      doubtful.set(
        start,
        `it has no minute, and another volume is stored for :00; ${REMEDY}, or give --interval 60 if it is the hour's sum`,
      );
  }
  for (const [start, own] of volumes)
    if (own.length > MAX_REPEATS && new Set(own).size > 1)
      doubtful.set(start, `its hour has ${own.length} rows, and nothing says which quarter each is; ${REMEDY}`);
  return doubtful;
}
