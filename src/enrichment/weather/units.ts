import { HOUR } from '../../domain/time.js';
import { InputError } from '../../formats/errors.js';
import type { UnitSystem } from '../hints.js';
import type { Quantity } from './headings.js';

/** Each lies a little beyond the world's record. An amount has one limit for an hour and one for longer. */
const RANGES = {
  temperature: { noun: 'a temperature', unit: '°C', min: -90, max: [60, 60] },
  precipitation: { noun: 'precipitation', unit: 'mm', min: 0, max: [420, 1900] },
  snowfall: { noun: 'snowfall', unit: 'cm', min: 0, max: [60, 300] },
  snowDepth: { noun: 'a snow depth', unit: 'cm', min: 0, max: [1200, 1200] },
} as const;

/** The reason to reject a reading that is out of range. `minutes` is its interval. */
export function rangeProblem(quantity: Quantity, value: number, minutes: number): string | undefined {
  const { noun, unit, min, max } = RANGES[quantity === 'low' || quantity === 'high' ? 'temperature' : quantity];
  const isOut = value < min || value > max[minutes > HOUR ? 1 : 0];
  return isOut ? `${noun} of ${Number(value.toFixed(1))} ${unit} is impossible` : undefined;
}

type Family = 'temperature' | 'precipitation' | 'snow';
export type Convert = (value: number) => number;

const familyOf = (quantity: Quantity): Family =>
  quantity === 'precipitation' ? quantity : quantity.startsWith('snow') ? 'snow' : 'temperature';

const MILLIMETRES: Readonly<Record<string, number>> = { tenths: 0.1, mm: 1, cm: 10, m: 1000, in: 25.4, ft: 304.8 };
const DEGREES: Readonly<Record<string, Convert>> = {
  c: (value) => value,
  f: (value) => (value - 32) / 1.8,
  k: (value) => value - 273.15,
  tenths: (value) => value / 10,
};

const SYSTEMS: Readonly<Record<UnitSystem, Record<Family, string>>> = {
  metric: { temperature: 'c', precipitation: 'mm', snow: 'cm' },
  us: { temperature: 'f', precipitation: 'in', snow: 'in' },
  tenths: { temperature: 'tenths', precipitation: 'tenths', snow: 'mm' },
};

/** A column's values as they are written, and the unit that its heading states. */
interface RawColumn {
  readonly quantity: Quantity;
  readonly unit: string | undefined;
  readonly values: readonly number[];
}

function converter(family: Family, written: string): Convert | undefined {
  const unit = written.replace(/^inch(es)?$/, 'in').replace(/^(c)elsius$|^(f)ahrenheit$|^(k)elvin$/, '$1$2$3');
  if (family === 'temperature') return DEGREES[unit];
  const size = MILLIMETRES[unit];
  return size === undefined ? undefined : (value) => (value * size) / (family === 'snow' ? 10 : 1);
}

const valuesOf = (columns: readonly RawColumn[], family: Family) =>
  columns
    .filter(({ quantity }) => familyOf(quantity) === family)
    .flatMap(({ values }) => values.filter(Number.isFinite));
const hasFraction = (values: readonly number[], scale = 1) =>
  values.some((value) => Math.abs(value * scale - Math.round(value * scale)) > 1e-6);
/** More than a stray few of them. */
const oftenAbove = (values: readonly number[], max: number) =>
  values.filter((value) => value > max).length > values.length / 50;
const isKelvin = (degrees: readonly number[]) =>
  degrees.length > 0 && degrees.filter((value) => value > 200 && value < 335).length > 0.9 * degrees.length;

/** NOAA writes °F whole and inches to two decimals; °C and mm to one decimal; and tenths whole. */
function ghcnSystem(columns: readonly RawColumn[]): UnitSystem {
  const [degrees, wet] = [valuesOf(columns, 'temperature'), valuesOf(columns, 'precipitation')];
  if (hasFraction(wet, 10)) return 'us';
  if (hasFraction(degrees) && !oftenAbove(degrees, 57)) return 'metric';
  if (oftenAbove(degrees, 135) || (!hasFraction(wet) && wet.filter((value) => value > 0).length > 10)) return 'tenths';
  if (degrees.length > 10 && hasFraction(wet)) return 'us';
  throw new InputError('its values do not show which units NOAA wrote it in; give --units metric, us or tenths');
}

/** The system that the headings of other columns state, if they agree. */
function statedSystem(columns: readonly RawColumn[]): UnitSystem | undefined {
  const isUs = columns.flatMap(({ unit }) => (unit === undefined || unit === 'tenths' ? [] : /^(f|in)/.test(unit)));
  return new Set(isUs).size === 1 ? (isUs[0] ? 'us' : 'metric') : undefined;
}

/** The units that a file's temperatures and other headings show. Those that they leave open are undefined. */
function inferredUnits(columns: readonly RawColumn[], unstated: readonly RawColumn[], hasSummer: boolean) {
  const degrees = valuesOf(unstated, 'temperature');
  const stated = statedSystem(columns);
  if (isKelvin(degrees)) {
    // Kelvin is OpenWeather's default, whose rain and snow are both in mm.
    const amount = stated === 'us' ? undefined : 'mm';
    return { temperature: 'k', precipitation: amount, snow: amount };
  }
  if (oftenAbove(degrees, 135)) return {};
  // Where °F is used, summer passes 50 °F. In winter the two scales overlap.
  const inferred = oftenAbove(degrees, 50) ? 'us' : hasSummer && degrees.length > 0 ? 'metric' : undefined;
  if (inferred && stated && inferred !== stated) return { temperature: SYSTEMS[inferred].temperature };
  const system = inferred ?? stated;
  // Metric files have snow in cm or in mm.
  return system ? { ...SYSTEMS[system], ...(system === 'metric' && { snow: undefined }) } : {};
}

const unitText = (family: Family, unit: string) =>
  family !== 'temperature' ? unit.replace('in', 'inches') : unit === 'k' ? 'kelvin' : `°${unit.toUpperCase()}`;

/** How to bring each column to °C, mm and cm. Throws an InputError if a unit is neither stated, given nor shown by the values. */
export function convertersFor(
  columns: readonly RawColumn[],
  { given, isGhcn, hasSummer }: { given: UnitSystem | undefined; isGhcn: boolean; hasSummer: boolean },
  warn: (message: string) => void,
): Convert[] {
  const stated = columns.map(({ quantity, unit }) => (unit === undefined ? unit : converter(familyOf(quantity), unit)));
  const unstated = columns.filter((_, at) => !stated[at]);
  if (unstated.length === 0) return stated as Convert[];

  const system = given ?? (isGhcn ? ghcnSystem(unstated) : undefined);
  const units: { [family in Family]?: string | undefined } = system
    ? { ...SYSTEMS[system] }
    : inferredUnits(columns, unstated, hasSummer);
  // NOAA's metric files have snow in mm.
  if (isGhcn && system === 'metric') units.snow = 'mm';
  if (!isGhcn && given !== 'tenths' && isKelvin(valuesOf(unstated, 'temperature'))) units.temperature = 'k';

  // No rain or snow is the same in any unit.
  const families = [...new Set(unstated.map(({ quantity }) => familyOf(quantity)))].filter((family) =>
    valuesOf(unstated, family).some((value) => value !== 0 || family === 'temperature'),
  );
  const unknown = families.filter((family) => !units[family]);
  if (unknown.length > 0)
    throw new InputError(
      `it does not show the unit of its ${unknown.join(' and ')}; give --units metric (°C, mm, snow in cm) or ` +
        '--units us (°F, inches), or put each unit in its heading, as in "snow (mm)"',
    );
  if (!system && families.length > 0)
    warn(
      `by its values and other headings, it has ${families.map((family) => `${family} in ${unitText(family, units[family]!)}`).join(', ')}; ` +
        '--units, or a heading such as "snow (mm)", says otherwise',
    );
  return columns.map(({ quantity }, at) => {
    const family = familyOf(quantity);
    return stated[at] ?? converter(family, units[family] ?? SYSTEMS.metric[family])!;
  });
}
