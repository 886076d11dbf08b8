import { InputError } from '../../refusal.js';
import { type Columns, field } from './columns.js';
import {
  directionOf,
  isWeekday,
  namesOnlyAPart,
  saysClassOrBin,
  saysNoMotor,
  saysStreet,
  saysTotal,
  saysVolume,
  tellingWords,
} from './vocabulary.js';

const HALF = /^(am|pm|morning|afternoon)$/;
const OF_A_VEHICLE = /^(veh|vehicle)?(speed|axles|class|length|headway|gap)/;
const SECONDS = /:\d\d:(?!00)\d\d/;

function isVehicleList(columns: Columns, counted: readonly number[]): boolean {
  const { keys, sample } = columns;
  const isCount = (column: number) =>
    !columns.profile(column).isIndex && tellingWords(field(columns.headings, column)).every(directionOf);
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
  const classes = counted.filter((column) => saysClassOrBin(heading(column)) && !saysStreet(columns.words(column)));
  const isPart = (column: number) => namesOnlyAPart(tellingWords(heading(column)));
  // "Van Ness" and "Bus Station" are places, unless a plain "Buses" stands beside them.
  const arePlain = classes.some((column) => isPart(column) || isNextBin(heading(column), heading(column - 1)));
  const hasTotal = counted.some((column) => {
    const words = columns.words(column);
    const isOfAll = saysVolume(words) && !classes.includes(column) && !saysNoMotor(words);
    return isOfAll || saysTotal(words) || words[0] === 'all';
  });
  return classes.length > 2 && classes.length * 2 > counted.length && arePlain && !classes.every(isPart) && !hasTotal
    ? classes
    : [];
}

/** Refuses a table whose columns of numbers look like counters, and are something else. */
export function refuseUnreadShapes(columns: Columns, counted: readonly number[], leftOut: readonly number[]): void {
  const days = counted.filter((column) => isWeekday(field(columns.headings, column)));
  if (days.length > 1)
    throw new InputError(`its columns ${columns.shown(...days)} are days with no dates; head each with its whole date`);
  const minutes = counted.filter((column) => /^\s*:\d\d\s*$/.test(field(columns.headings, column)));
  if (minutes.length > 0)
    throw new InputError(
      `its columns ${columns.shown(...minutes)} are parts of an hour; give one column for every part, and a row for each station and hour`,
    );
  const halfOf = (column: number) => columns.words(column).find((word) => HALF.test(word));
  const restOf = (column: number) => `${columns.words(column).filter((word) => !HALF.test(word))}`;
  const halves = counted
    .filter(halfOf)
    .filter((column, _, all) =>
      all.some((other) => halfOf(other) !== halfOf(column) && restOf(other) === restOf(column)),
    );
  if (halves.length > 0)
    throw new InputError(
      `its columns ${columns.shown(...halves)} are halves of the day, which is a layout that is not read; put the afternoon's rows under the morning's`,
    );
  if (isVehicleList(columns, counted))
    throw new InputError('it seems to have a row for each vehicle; export it as volumes for each interval');
  const classes = classesAmong(
    columns,
    [...counted, ...leftOut].sort((a, b) => a - b),
  );
  if (classes.length > 0)
    throw new InputError(
      `its columns ${columns.shown(...classes)} are classes of vehicle or speed, and none is their total; add a column headed Total, or give --volume-column for each that is a station`,
    );
}
