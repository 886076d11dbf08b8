import { FORMAT_NAMES, USUAL_EXTENSIONS } from '../../render/export/format.js';
import { type Options, STATION } from './options.js';
import * as is from './values.js';

const fipsCode: is.ValueKind<string> = {
  placeholder: 'CODE',
  expected: "a state's FIPS code of one or two digits, such as 36",
  parse: (given) => (/^\d\d?$/.test(given) ? given.padStart(2, '0') : undefined),
};

const functionalClass: is.ValueKind<string> = {
  placeholder: 'CLASS',
  expected: 'a digit from 1 to 7, then R for rural or U for urban, such as 3U',
  parse: (given) => (/^[1-7][RU]$/i.test(given) ? given.toUpperCase() : undefined),
};

export const EXPORT_OPTIONS = {
  station: STATION,
  since: { kind: is.moment, help: 'Only rows that begin at or after this date or time' },
  until: { kind: is.moment, help: 'Only rows that begin before this date or time, which is itself left out' },
  per: { kind: is.oneOf('hour|day', ['hour', 'day']), help: 'Sum the counts of each hour, or of each day' },
  clean: { kind: is.onOrOff, help: 'Leave out the counts within counter faults and excluded periods' },
  fill: { kind: is.onOrOff, help: 'Estimate the counts in gaps of up to a week, and mark each estimate' },
  out: {
    kind: is.text('FILE'),
    help: `Write to a file: ${USUAL_EXTENSIONS.join(', ')}, or one of those and .gz`,
    otherwise: 'standard output',
  },
  format: {
    kind: is.oneOf('FORMAT', FORMAT_NAMES),
    help: `The form of the output: ${FORMAT_NAMES.join(', ')}`,
    otherwise: "by --out's extension, else csv",
  },
  fips: { kind: fipsCode, help: "For TMG records: the state's FIPS code, where a station's id does not begin with it" },
  functionalClass: { kind: functionalClass, help: "For TMG records: the road's class, such as 3U", otherwise: 'blank' },
  tmgId: { kind: is.text('ID'), help: 'For TMG records of one station: its id and direction there, such as 301-WB' },
} as const satisfies Options;
