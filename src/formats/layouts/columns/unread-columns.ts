import { InputError } from '../../errors.js';
import type { Columns } from './columns.js';
import { field } from './columns.js';
import {
  directionOf,
  hasNonMotorWord,
  hasStreetWord,
  hasTotalWord,
  hasVolumeWord,
  isClassOrBin,
  isContextHeading,
  isIdHeading,
  isPartOnly,
  isWeekday,
  keywordsOf,
} from './vocabulary.js';

/** Of `among`, the columns of whole numbers that are not `taken`, and whose headings do not explain them. */
export function warnOfUnread(
  columns: Columns,
  among: readonly number[],
  taken: readonly number[],
  kind: string,
  warn: (message: string) => void,
): void {
  const isKnown = (column: number) => {
    const words = columns.words(column);
    return words.length === 0 || hasTotalWord(words) || isIdHeading(words) || isContextHeading(words);
  };
  const passed = among.filter((at) => !taken.includes(at) && !isKnown(at) && columns.profile(at).kind === 'whole');
  if (passed.length > 0)
    warn(
      `column ${columns.describe(...passed)} holds numbers, and is not read. If it is ${kind}, head it as the others are`,
    );
}

const HALF = /^(am|pm|morning|afternoon)$/;
const OF_A_VEHICLE = /^(veh|vehicle)?(speed|axles|class|length|headway|gap)/;
const SECONDS = /:\d\d:(?!00)\d\d/;

function isVehicleList(columns: Columns, counted: readonly number[]): boolean {
  const { keys, sample } = columns;
  const isCount = (column: number) =>
    !columns.profile(column).isIndex && keywordsOf(field(columns.headings, column)).every(directionOf);
  if (counted.some(isCount)) return false;
  if (keys.filter((key) => OF_A_VEHICLE.test(key)).length < 2 || keys.some((key) => /vol|count|flow|total/.test(key)))
    return false;
  return sample.filter((row) => row.some((cell) => SECONDS.test(cell))).length * 2 > sample.length;
}

/** `16-30` follows `1-15`, as no station `101-2` follows `101-1`. */
function isNextBin(heading: string, before = ''): boolean {
  const [[from, until] = [], [next] = []] = [before, heading].map((text) =>
    /^\s*(\d+)\s*-\s*(\d+)\s*$/.exec(text)?.slice(1).map(Number),
  );
  return from! < until! && (next === until || next === until! + 1);
}

/** Classes that a file's name would not keep apart from another site's, or of which some would be left out. */
function classesAmong(columns: Columns, counted: readonly number[]): number[] {
  const heading = (column: number) => field(columns.headings, column);
  const classes = counted.filter((column) => isClassOrBin(heading(column)) && !hasStreetWord(columns.words(column)));
  const isPart = (column: number) => isPartOnly(keywordsOf(heading(column)));
  // "Van Ness" and "Bus Station" are places, unless a plain "Buses" stands beside them.
  const arePlain = classes.some((column) => isPart(column) || isNextBin(heading(column), heading(column - 1)));
  const hasTotal = counted.some((column) => {
    const words = columns.words(column);
    const isOfAll = hasVolumeWord(words) && !classes.includes(column) && !hasNonMotorWord(words);
    return isOfAll || hasTotalWord(words) || words[0] === 'all';
  });
  return classes.length > 2 && classes.length * 2 > counted.length && arePlain && !classes.every(isPart) && !hasTotal
    ? classes
    : [];
}

/** Refuses a table whose columns of numbers look like counters, and are something else. */
export function checkSupported(columns: Columns, counted: readonly number[], leftOut: readonly number[]): void {
  const days = counted.filter((column) => isWeekday(field(columns.headings, column)));
  if (days.length > 1)
    throw new InputError(
      `its columns ${columns.describe(...days)} are days with no dates; head each with its whole date`,
    );
  const minutes = counted.filter((column) => /^\s*:\d\d\s*$/.test(field(columns.headings, column)));
  if (minutes.length > 0)
    throw new InputError(
      `its columns ${columns.describe(...minutes)} are parts of an hour; give one column for every part, and a row for each station and hour`,
    );
  const halfOf = (column: number) => columns.words(column).find((word) => HALF.test(word));
  const resumePosition = (column: number) => `${columns.words(column).filter((word) => !HALF.test(word))}`;
  const halves = counted
    .filter(halfOf)
    .filter((column, _, all) =>
      all.some((other) => halfOf(other) !== halfOf(column) && resumePosition(other) === resumePosition(column)),
    );
  if (halves.length > 0)
    throw new InputError(
      `its columns ${columns.describe(...halves)} are halves of the day, which is a layout that is not read; put the afternoon's rows under the morning's`,
    );
  if (isVehicleList(columns, counted))
    throw new InputError('it seems to have a row for each vehicle; export it as volumes for each interval');
  const classes = classesAmong(
    columns,
    [...counted, ...leftOut].sort((a, b) => a - b),
  );
  if (classes.length > 0)
    throw new InputError(
      `its columns ${columns.describe(...classes)} are classes of vehicle or speed, and none is their total; add a column headed Total, or give --volume-column for each that is a station`,
    );
}
