import { DAY } from '../../../domain/time.js';
import { CLOCK_ALONE } from './profile.js';

// The ways in which a time of day is written in a column of its own.

export const whole = (text: string) => text.trim().replace(/[.,]0+$/, '');
export const twoDigits = (value: number | string) => String(value).padStart(2, '0');

/** `815`, `081500`, `08.15` and `0.34375` are 8:15, as loggers and spreadsheets write it. */
function clockOfNumber(text: string): string {
  if (/^\d{1,4}$/.test(text)) return `${Math.floor(Number(text) / 100)}:${twoDigits(Number(text) % 100)}`;
  const [, hour, minute] = /^(\d\d?)(\d\d)00$/.exec(text) ?? /^(\d\d|[1-9])\.([0-5]\d)$/.exec(text) ?? [];
  if (minute !== undefined) return `${hour}:${minute}`;
  const minutes = /^0?[.,]\d+$/.test(text) ? Math.round(Number(text.replace(',', '.')) * DAY) : Number.NaN;
  return Number.isNaN(minutes) ? text : `${Math.floor(minutes / 60)}:${twoDigits(minutes % 60)}`;
}

/** The two ends of `8:00-8:15 PM`, each with its half of the day; or one time of day. */
export function clockRange(text: string): [from: string, until?: string] {
  const [, from = clockOfNumber(text), until] = CLOCK_ALONE.exec(text.replace(/(?<=\d)h(?=\d\d)/gi, ':')) ?? [];
  const half = /[ap](?=\.?m)/i.exec(until ?? '')?.[0].toLowerCase();
  if (until === undefined) return [from];
  if (!half || /m\.?$/i.test(from)) return [from, until];
  const crossesTwelve = Number.parseInt(from, 10) % 12 > Number.parseInt(until, 10) % 12;
  return [`${from} ${(half === 'p') !== crossesTwelve ? 'pm' : 'am'}`, until];
}
