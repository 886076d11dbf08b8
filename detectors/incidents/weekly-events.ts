import { BLANK } from '../../src/domain/day-counts.js';
import { normalOver, type SeasonalModel, setNormal } from './seasonal-model.js';

// A drop or surge teaches the seasonal model next to nothing, so that one which comes every few days is still found. These are the
// two cases in which it is the model that is wrong.

/** As masks over the latest weeks: three in a row, and any of the six before the latest. */
const [EVERY_WEEK, RECENT_WEEKS] = [0b111, 0b1111110];
/** A weekday's hour holds an event if it is so many times the median day's, and is without it down to this multiple of that. */
const [WITH_EVENT, WITHOUT_EVENT] = [1.15, 0.6];

/** For each hour of the week, a bit for each of the latest weeks, the lowest for the last. */
export interface WeeklyEvents {
  readonly drops: Uint8Array;
  readonly surges: Uint8Array;
}

export const newWeeklyEvents = (): WeeklyEvents => ({ drops: new Uint8Array(7 * 24), surges: new Uint8Array(7 * 24) });

/** Whether an hour's normal stands out from the other days', and a volume does not. */
function lacksEvent(model: SeasonalModel, weekday: number, from: number, until: number, volume: number): boolean {
  const normals = Array.from({ length: 7 }, (_, day) => normalOver(model, day, from, until));
  const [own, median] = [normals[weekday]!, normals.toSorted((a, b) => a - b)[3]!];
  return own >= WITH_EVENT * median && volume >= WITHOUT_EVENT * median && volume < own;
}

/**
 * Takes an hour's volume as its weekday's normal where a drop or surge has come in that hour three weeks running. The same
 * holds at the second drop in an hour that was learned with an event in it, such as a match on most Sundays.
 */
export function learnWeeklyEvents(
  weekly: WeeklyEvents,
  model: SeasonalModel,
  weekday: number,
  volumes: Int32Array,
  events: Int8Array | undefined,
): void {
  const { drops, surges } = weekly;
  if (model.cells % 24 !== 0) return;
  for (let slot = weekday * 24; slot < (weekday + 1) * 24; slot++) {
    drops[slot]! <<= 1;
    surges[slot]! <<= 1;
  }
  if (events) learnToday(weekly, model, weekday, volumes, events);
}

function learnToday(
  { drops, surges }: WeeklyEvents,
  model: SeasonalModel,
  weekday: number,
  volumes: Int32Array,
  events: Int8Array,
): void {
  const perHour = model.cells / 24;
  for (let hour = 0; hour < 24; hour++) {
    const [slot, from, until] = [weekday * 24 + hour, hour * perHour, (hour + 1) * perHour];
    const side = events.subarray(from, until).find(Boolean);
    if (!side || volumes.subarray(from, until).includes(BLANK)) continue;
    const weeks = side < 0 ? drops : surges;
    weeks[slot]! |= 1;
    const volume = volumes.subarray(from, until).reduce((total, count) => total + count);
    const isSecondDrop = side < 0 && (drops[slot]! & RECENT_WEEKS) > 0;
    if ((weeks[slot]! & EVERY_WEEK) === EVERY_WEEK || (isSecondDrop && lacksEvent(model, weekday, from, until, volume)))
      setNormal(model, weekday, from, volumes.subarray(from, until));
  }
}
