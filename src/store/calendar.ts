import { ownHolidays, unitedStatesHolidays } from '../domain/holidays.js';
import { dayStart, type Minute, MS_PER_MINUTE, yearStart } from '../domain/time.js';
import type { VerdictSettings } from '../domain/verdict.js';
import { regionalHolidays } from './regional-holidays.js';
import type { Sql } from './sql.js';

type Choice = Pick<VerdictSettings, 'holidays' | 'holidayDates'>;

/** Holidays. A region's are kept in the state, so that they are looked up once and only a migration changes them. */
export class Calendar {
  private unsaved: [region: string, year: number, dates: string][] = [];
  private memo = { choice: '', years: new Map<Minute, Set<Minute>>() };

  constructor(private readonly sql: Sql) {}

  /** Says of a time whether its day is a holiday. */
  of({ holidays, holidayDates }: Choice): (time: Minute) => boolean {
    const choice = `${holidays} ${holidayDates}`;
    if (choice !== this.memo.choice) this.memo = { choice, years: new Map() };
    const { years } = this.memo;
    return (time) => {
      const start = yearStart(time);
      let dates = years.get(start);
      if (!dates) {
        const year = new Date(start * MS_PER_MINUTE).getUTCFullYear();
        dates = new Set([...this.official(holidays, year), ...ownHolidays(holidayDates, year)]);
        years.set(start, dates);
      }
      return dates.has(dayStart(time));
    };
  }

  /** Throws if a region is unknown. */
  check(region: string): void {
    if (!this.sql.get('SELECT 1 FROM holidays WHERE region = ?', region)) this.official(region, 2000);
  }

  /** Writes the years looked up since the last call. */
  save(): void {
    for (const row of this.unsaved.splice(0)) this.sql.run('INSERT OR IGNORE INTO holidays VALUES (?, ?, ?)', ...row);
  }

  private official(region: string | null, year: number): Minute[] {
    if (region === null || region === 'none') return [];
    const federal = /^US\b/.test(region) ? unitedStatesHolidays(year) : [];
    if (region === 'US') return federal;
    let [dates] = this.sql.column<string>('SELECT dates FROM holidays WHERE region = ? AND year = ?', region, year);
    if (dates === undefined) {
      dates = JSON.stringify(regionalHolidays(region, year));
      this.unsaved.push([region, year, dates]);
    }
    return [...federal, ...JSON.parse(dates)];
  }
}
