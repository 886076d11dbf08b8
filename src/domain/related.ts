import { maxOf, minOf, sum } from '../util/aggregate.js';
import { grouped } from '../util/text.js';
import type { Located } from './station.js';
import { metresBetween, placeOf } from './station.js';
import { type Searchable, searchStations } from './station-search.js';
import type { Minute } from './time.js';
import { DAY, dayStart, formatClock, formatDate, formatMoment, HOUR, timeOfDay } from './time.js';
import { type Measure, readingsOf, type WeatherOn } from './weather.js';

/** A crash, closure or parade. One with neither place nor streets concerns every station. */
export interface RoadEvent extends Located {
  readonly kind: string;
  /** On the local clock. They are the same for an event that has no length. */
  readonly start: Minute;
  readonly end: Minute;
  /** A station's id, or words from its name. They stand in where the event or the station has no place. */
  readonly streets: string;
  readonly text: string;
}

/** How near to an incident a road event must be to be named in it. */
export interface Nearness {
  readonly metres: number;
  readonly minutes: number;
}

export const DEFAULT_NEARNESS: Nearness = { metres: 500, minutes: 60 };

/** What else is known of an incident's time and place. Nearness is no proof, so it is only ever "possibly related". */
export interface Related {
  /** `12 mm of rain, 4 to 7 °C` */
  readonly weather: string | null;
  /** The nearest few: `crash at 07:40, 120 m away (EXAMPLE AVENUE at 1 STREET, 2 injured)` */
  readonly events: readonly string[];
}

export const UNRELATED: Related = { weather: null, events: [] };

const EVENTS_NAMED = 3;
/** A road is still wet, and its traffic still thin, for so long after rain. */
const AFTER_RAIN = 2 * HOUR;

const amount = (value: number) => (value < 10 ? String(Number(value.toFixed(1))) : grouped(Math.round(value)));

/** The weather of `[since, until)` in words. Where only whole days were read, it is that of the days. */
export function weatherText(weatherOn: WeatherOn, since: Minute, until: Minute): string | null {
  let isDaily = false;
  const readings = (measure: Measure, from: Minute) => {
    const found: number[] = [];
    for (let day = dayStart(from); day < until; day += DAY) {
      const known = weatherOn(day);
      if (!known || (known.isDaily && day < dayStart(since))) continue;
      isDaily ||= known.isDaily;
      const isWithin = (hour: number) => known.isDaily || (day + (hour + 1) * HOUR > from && day + hour * HOUR < until);
      found.push(
        ...readingsOf(known.readings, measure).filter((value, hour) => !Number.isNaN(value) && isWithin(hour)),
      );
    }
    return found;
  };
  const wet = readings('precipitation', since - AFTER_RAIN);
  const [snow, depth] = [sum(readings('snowfall', since - AFTER_RAIN)), maxOf(readings('snowDepth', since))];
  const degrees = [...readings('low', since), ...readings('high', since)];
  const [low, high] = [-Math.round(-minOf(degrees)), Math.round(maxOf(degrees))];
  const parts = [
    snow >= 0.1 && `${amount(snow)} cm of snow`,
    sum(wet) >= 0.1 && `${amount(sum(wet))} mm of ${snow >= 0.1 || high <= 1 ? 'precipitation' : 'rain'}`,
    wet.length > 0 && sum(wet) < 0.1 && snow < 0.1 && 'dry',
    depth >= 1 && `${amount(depth)} cm of snow on the ground`,
    degrees.length > 0 && `${low === high ? low : `${low} to ${high}`} °C`,
  ].filter(Boolean);
  const days = dayStart(until - 1) > dayStart(since) ? ' over those days' : ' that day';
  return parts.length === 0 ? null : parts.join(', ') + (isDaily ? days : '');
}

function when({ start, end }: RoadEvent, day: Minute): string {
  const moment = (time: Minute) => (dayStart(time) === day ? formatClock(time) : formatMoment(time));
  if (start === end) return `at ${moment(start)}`;
  if (timeOfDay(start) !== 0 || timeOfDay(end) !== 0) return `from ${moment(start)} to ${moment(end)}`;
  return end - start === DAY ? `on ${formatDate(start)}` : `from ${formatDate(start)} to ${formatDate(end - DAY)}`;
}

/** Of the events around an incident's time, those that are near its station, in words. */
export function eventTexts(
  events: readonly RoadEvent[],
  station: Searchable & Located,
  start: Minute,
  nearness: Nearness,
): string[] {
  const here = placeOf(station);
  const near = events.flatMap((event) => {
    const there = placeOf(event);
    const metres = here && there ? metresBetween(here, there) : undefined;
    const isByName = () => (event.streets === '' ? !there : searchStations([station], event.streets).length > 0);
    if (!(metres === undefined ? isByName() : metres <= nearness.metres)) return [];
    // Out of reach in space and in time count alike. What concerns every station comes last.
    const rank =
      (metres ?? (event.streets === '' ? 2 * nearness.metres : 0)) / (nearness.metres + 1) +
      Math.min(1, Math.abs(event.start - start) / (2 * nearness.minutes + 1));
    const distance = metres === undefined ? '' : `, ${grouped(Math.round(metres / 10) * 10)} m away`;
    return {
      rank,
      text: `${event.kind} ${when(event, dayStart(start))}${distance}${event.text && ` (${event.text})`}`,
    };
  });
  const texts = [
    ...new Set(near.sort((a, b) => a.rank - b.rank || (a.text < b.text ? -1 : 1)).map(({ text }) => text)),
  ];
  return texts.length > EVENTS_NAMED
    ? [...texts.slice(0, EVENTS_NAMED), `${grouped(texts.length - EVENTS_NAMED)} more`]
    : texts;
}

/** All of it in one line, or null if nothing is known. */
export const relatedText = ({ weather, events }: Related): string | null =>
  [...events, ...(weather === null ? [] : [`weather: ${weather}`])].join('; ') || null;

/** An incident's sentence, and after it what is possibly related. */
export function explained({ summary, related }: { readonly summary: string; readonly related: Related }): string {
  const text = relatedText(related);
  return text === null ? summary : `${summary}. Possibly related: ${text}`;
}
