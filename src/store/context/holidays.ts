import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';
import type Holidays from 'date-holidays';
import { customHolidays, unitedStatesHolidays } from '../../domain/holidays.js';
import { DAY, dayStart, type Minute, MS_PER_MINUTE, parseMoment, yearStart } from '../../domain/time.js';
import type { VerdictSettings } from '../../domain/verdict.js';
import { codeOf, Failure, UsageError } from '../../util/errors.js';

/** It takes up to a second to load, and is an optional dependency. */
function library(region: string): typeof Holidays {
  try {
    // Its CommonJS build throws for every country that keeps the Chinese calendar, so this loads its ES module.
    return createRequire(import.meta.url)(fileURLToPath(import.meta.resolve('date-holidays'))).default;
  } catch (error) {
    if (codeOf(error) !== 'ERR_MODULE_NOT_FOUND') throw error;
    throw new Failure(
      `the holidays of ${region} need the package date-holidays. Install it beside atrwatch, or give --holidays none and list them with --holiday-dates`,
    );
  }
}

/** The library would take an unknown country for one without holidays, and an unknown state for its country. */
function rulesOf(region: string): Holidays {
  const rules = new (library(region))();
  const [country = '', state, part] = region.split('-');
  const codes = (names: object | undefined) => Object.keys(names ?? {}).map((code) => code.toUpperCase());
  const refuseUnless = (code: string | undefined, known: string[], advice: string) => {
    if (code !== undefined && !known.includes(code))
      throw new UsageError(`no holidays are known for ${region}. ${advice}: ${known.join(', ') || 'none'}`);
  };
  refuseUnless(country, codes(rules.getCountries()), 'The countries are');
  refuseUnless(state, codes(rules.getStates(country)), `${country} has these parts`);
  if (state !== undefined) refuseUnless(part, codes(rules.getRegions(country, state)), `${country}-${state} has these`);
  rules.init(country, state, part);
  return rules;
}

const rulesByRegion = new Map<string, Holidays>();

/** Countries that leave days which nearly everyone has off, such as the August bank holiday, to their parts. */
const DEVOLVED = ['AU', 'CA', 'ES', 'GB'];

function cachedRules(region: string): Holidays {
  return rulesByRegion.get(region) ?? rulesByRegion.set(region, rulesOf(region)).get(region)!;
}

function daysOff(region: string, year: number): Set<Minute> {
  const dates = cachedRules(region)
    .getHolidays(year)
    .filter(({ type }) => type === 'public' || type === 'bank')
    .flatMap(({ date, start, end }) => {
      const days = Math.max(1, Math.round((end.getTime() - start.getTime()) / (DAY * MS_PER_MINUTE)));
      return Array.from({ length: days }, (_, day) => parseMoment(date.slice(0, 10)) + day * DAY);
    });
  return new Set(dates);
}

/** A region's public and bank holidays in a year, with the days that stand in for them. */
export function regionalHolidays(region: string, year: number): Minute[] {
  const dates = daysOff(region, year);
  const codes = DEVOLVED.includes(region) ? Object.keys(cachedRules(region).getStates(region)) : [];
  const parts = codes.map((code) => daysOff(`${region}-${code}`, year));
  for (const date of parts.flatMap((days) => [...days]))
    if (parts.filter((days) => days.has(date)).length > parts.length / 2) dates.add(date);
  return [...dates].sort((a, b) => a - b);
}

export type HolidaySettings = Pick<VerdictSettings, 'holidays' | 'holidayDates'>;

/** The holidays under some settings, a year at a time. */
export class Calendar {
  /** The years that were not stored, and that the library computed. */
  readonly computed: [region: string, year: number, dates: Minute[]][] = [];
  private memo = { key: '', years: new Map<Minute, Set<Minute>>() };

  constructor(private readonly stored: (region: string, year: number) => Minute[] | undefined) {}

  of({ holidays, holidayDates }: HolidaySettings): (time: Minute) => boolean {
    const key = `${holidays} ${holidayDates}`;
    if (key !== this.memo.key) this.memo = { key, years: new Map() };
    const { years } = this.memo;
    return (time) => {
      const start = yearStart(time);
      let dates = years.get(start);
      if (!dates) {
        const year = new Date(start * MS_PER_MINUTE).getUTCFullYear();
        dates = new Set([...this.official(holidays, year), ...customHolidays(holidayDates, year)]);
        years.set(start, dates);
      }
      return dates.has(dayStart(time));
    };
  }

  official(region: string | null, year: number): Minute[] {
    if (region === null || region === 'none') return [];
    const federal = /^US\b/.test(region) ? unitedStatesHolidays(year) : [];
    if (region === 'US') return federal;
    let dates = this.stored(region, year);
    if (!dates) {
      dates = regionalHolidays(region, year);
      this.computed.push([region, year, dates]);
    }
    return [...federal, ...dates];
  }
}
