import { SIGMA_DECIMALS } from '../../../detectors/sigma.js';
import { dividesDay } from '../../domain/day-counts.js';
import { KINDS } from '../../domain/incident.js';
import { parseSlot } from '../../domain/slot.js';
import { parseMoment } from '../../domain/time.js';
import { compileDateFormat } from '../../formats/values/date-format.js';

/** A kind of value that an option takes. */
export interface ValueKind<T> {
  /** What stands for it in the help. A switch has none. */
  readonly placeholder?: string;
  /** What it must be, to follow "must be" in a message. */
  readonly expected: string;
  /** All the values that there are, where they are few. */
  readonly choices?: readonly string[];
  /** What it can be in JSON, if not only text. */
  readonly types?: readonly ('string' | 'number' | 'boolean' | 'array')[];
  /** Undefined if the text is no such value. */
  parse(text: string): T | undefined;
}

const numberThat = (placeholder: string, expected: string, isValid: (value: number) => boolean): ValueKind<number> => ({
  placeholder,
  expected,
  types: ['number'],
  parse: (text) =>
    /^(\d+\.?\d*|\.\d+)(e\+?\d+)?$/i.test(text.trim()) && isValid(Number(text)) ? Number(text) : undefined,
});

const unlessNaN = (value: number) => (Number.isNaN(value) ? undefined : value);

export const text = (placeholder: string): ValueKind<string> => ({
  placeholder,
  expected: 'some text',
  parse: (given) => given || undefined,
});

export const onOrOff: ValueKind<boolean> = {
  expected: 'true or false',
  types: ['boolean'],
  parse: (given) => (/^(true|yes|on|1)$/i.test(given) ? true : /^(false|no|off|0)$/i.test(given) ? false : undefined),
};

export const wholeFrom = (min: number): ValueKind<number> =>
  numberThat('N', `a whole number, ${min} or more`, (value) => Number.isSafeInteger(value) && value >= min);

export const positive = numberThat('N', 'a number above 0', (value) => value > 0 && Number.isFinite(value));

export const seconds = numberThat('SECONDS', 'a number of seconds from 0 to 86400', (value) => value <= 86_400);

export const sigmas = numberThat(
  'K',
  `a number above 0 and up to 1000, with at most ${SIGMA_DECIMALS} decimals`,
  (value) => value > 0 && value <= 1000 && Number(value.toFixed(SIGMA_DECIMALS)) === value,
);

export const intervalMinutes = numberThat(
  'MINUTES',
  'a number of minutes that divides a day, such as 5, 15 or 60',
  dividesDay,
);

export const periodOrOff: ValueKind<number> = {
  placeholder: 'MINUTES',
  expected: `${intervalMinutes.expected}, or off`,
  types: ['number', 'string'],
  parse: (given) => (/^(off|none|false|0)$/i.test(given) ? 0 : intervalMinutes.parse(given)),
};

export const dateFormat: ValueKind<string> = {
  placeholder: 'FORMAT',
  expected: 'a format with a year, a month and a day, made of YYYY, YY, MM, MMM, DD, HH, mm, ss and A',
  parse: (given) => compileDateFormat(given) && given,
};

export const moment: ValueKind<number> = {
  placeholder: 'DATE',
  expected: 'a date such as 2024-03-01, or a time such as 2024-03-01T08:00',
  parse: (given) => unlessNaN(parseMoment(given)),
};

export const slot: ValueKind<number> = {
  placeholder: 'SLOT',
  expected: 'a weekday and a time, such as "Mon 12:00"',
  parse: (given) => unlessNaN(parseSlot(given)),
};

export const oneOf = <const T extends string>(placeholder: string, choices: readonly T[]): ValueKind<T> => ({
  placeholder,
  expected: `one of ${choices.join(', ')}`,
  choices,
  parse: (given) => choices.find((choice) => choice === given.toLowerCase()),
});

const listIn = (given: string) => (/^(none)?$/i.test(given.trim()) ? [] : given.trim().split(/\s*,\s*/));

const DETECTOR_NAMES = ['sigma', ...KINDS, 'svm'];

/** The rule gives every count its verdict, so it is in every list. */
export const detectorList: ValueKind<readonly string[]> = {
  placeholder: 'LIST',
  expected: `a list, with commas, from: ${DETECTOR_NAMES.join(', ')}; or incidents for all of those but svm`,
  types: ['array', 'string'],
  parse(given) {
    const names = listIn(given.toLowerCase()).flatMap((name) => (name === 'incidents' ? KINDS : name));
    return names.length > 0 && names.every((name) => DETECTOR_NAMES.includes(name))
      ? DETECTOR_NAMES.filter((name) => name === 'sigma' || names.includes(name))
      : undefined;
  },
};

export const list = (placeholder: string): ValueKind<readonly string[]> => ({
  placeholder,
  expected: 'a list, with commas',
  types: ['array', 'string'],
  parse: listIn,
});

const isHolidayDate = (date: string) =>
  /^(\d{4}-)?\d\d-\d\d$/.test(date) && !Number.isNaN(parseMoment(date.padStart(10, '2000-')));

export const holidayDates: ValueKind<readonly string[]> = {
  placeholder: 'DATES',
  expected: 'a list, with commas, of dates such as 2024-07-05, or 12-26 for every year',
  types: ['array', 'string'],
  parse: (given) => (listIn(given).every(isHolidayDate) ? listIn(given).sort() : undefined),
};

const SENSITIVITIES: Readonly<Record<string, number>> = { low: 0.5, normal: 1, high: 2 };

export const sensitivity: ValueKind<number> = {
  placeholder: 'LEVEL',
  expected: 'low, normal, high, or a number from 0.1 to 10',
  types: ['number', 'string'],
  parse: (given) =>
    Object.hasOwn(SENSITIVITIES, given.toLowerCase())
      ? SENSITIVITIES[given.toLowerCase()]
      : numberThat('', '', (value) => value >= 0.1 && value <= 10).parse(given),
};

export const region: ValueKind<string> = {
  placeholder: 'REGION',
  expected: 'a region such as US, US-NY or AU-VIC, or none',
  parse: (given) =>
    /^none$/i.test(given) ? 'none' : /^[a-z]{2}(-[a-z\d]{1,5}){0,2}$/i.test(given) ? given.toUpperCase() : undefined,
};

export const clusterName: ValueKind<string> = {
  placeholder: 'NAME',
  expected: 'a name of up to 32 letters, digits and hyphens',
  parse: (given) => (/^[a-z\d][a-z\d-]{0,31}$/i.test(given) ? given : undefined),
};

export const timeZone: ValueKind<string> = {
  placeholder: 'ZONE',
  expected: 'a time zone such as America/New_York',
  parse(given) {
    try {
      return new Intl.DateTimeFormat('en-US', { timeZone: given }).resolvedOptions().timeZone;
    } catch {
      return undefined;
    }
  },
};

export const port = numberThat('N', 'a port from 0 to 65535', (value) => Number.isInteger(value) && value < 2 ** 16);

export const origin: ValueKind<string> = {
  placeholder: 'URL',
  expected: 'a URL with no path, such as https://traffic.example.org',
  parse: (given) => (/^https?:\/\/[^/?#@]+\/?$/i.test(given) ? URL.parse(given)?.origin : undefined),
};

/** Its host goes into the content security policy, so that may hold nothing but a name and a port. */
export const tileUrl: ValueKind<string> = {
  placeholder: 'URL',
  expected: 'a URL such as https://tiles.example.org/{z}/{x}/{y}.png',
  parse: (given) =>
    /^https?:\/\/(\{s\}\.)?[\w.-]+(:\d+)?\/([^\s{}]|\{([xyzr]|-y)\})+$/.test(given) && given.includes('{z}')
      ? given
      : undefined,
};
