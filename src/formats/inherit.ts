import type { RowCollector } from './collect/row-collector.js';
import type { Dialect } from './dialect.js';
import type { History } from './history.js';
import { columnsWith, type Findings, TIME_ROLES } from './layouts/layout.js';
import type { TimeMarks } from './read-config.js';
import { InputError } from './refusal.js';
import { type DateOrder, isAmbiguous, readsIn } from './values/date-order.js';
import type { DecimalMark } from './values/volume.js';

// What a station's other files settled holds for a table that is too short to show it.

export type Heritable = 'dateOrder' | 'decimal';

/** One program wrote the whole table, so a few of its stations speak for all. */
const STATIONS_ASKED = 20;
/** Daytime counts may never show how their hours are numbered, and each would else search all those before it. */
const FILES_ASKED = 50;

const plainly = (headings: readonly string[]) =>
  headings
    .map((text) => text.trim().toLowerCase())
    .sort()
    .join('\n');

function attempt<Choice>(settle: () => Choice): Choice | InputError {
  try {
    return settle();
  } catch (error) {
    if (error instanceof InputError) return error;
    throw error;
  }
}

/** Settles the choices of one pass over a table. */
export class Inheritance {
  /** The choices that the table did not show. It passes none of them on, so they go when their file is forgotten. */
  readonly inherited: Heritable[] = [];

  constructor(
    private readonly collected: RowCollector,
    private readonly history: History | undefined,
  ) {}

  async dateOrder(): Promise<DateOrder | undefined> {
    const { table, values } = this.collected;
    const own = attempt(() => values.times.settle(table.layout.dateOrder));
    const dates = values.times.evidence.map(([date]) => date);
    const isOpen = own instanceof InputError;
    // Two dates that happen to run on are too little to set against the same source's other files.
    const mayInherit = isAmbiguous(dates) && (isOpen || dates.length <= 2);
    const shownBy = (other: Dialect) =>
      other.dateOrder &&
      !other.inherited?.includes('dateOrder') &&
      (isOpen || this.hasHeaderOf(other)) &&
      // 03/03/2024 is read in some order, and shows none.
      other.dates?.some(([date]) => !/^0?(\d+)\D0?\1\D/.test(date)) &&
      readsIn(dates, other.dateOrder)
        ? other.dateOrder
        : undefined;
    return this.choose('dateOrder', own, mayInherit ? await this.find(shownBy, isOpen) : undefined);
  }

  async decimal(): Promise<DecimalMark | undefined> {
    const { table, values } = this.collected;
    const own = attempt(() => values.volumes.settle(table.splitting.delimiter));
    if (own === undefined || own === values.volumes.shownMark) return own;
    const isOpen = own instanceof InputError;
    const shownBy = (other: Dialect) => {
      const mark = other.inherited?.includes('decimal') ? undefined : (other.decimal ?? other.decimalShown);
      return isOpen || (this.hasHeaderOf(other) && other.delimiter === table.splitting.delimiter) ? mark : undefined;
    };
    return this.choose('decimal', own, await this.find(shownBy, isOpen));
  }

  /** These belong to a way of writing times, so only files with the same headings over their times pass them on. */
  async timeMarks({ timeMarks, marksOpen }: Findings): Promise<TimeMarks | undefined> {
    if (!marksOpen) return timeMarks;
    const isClock = marksOpen === 'clock' || marksOpen === '24:00';
    const { table, reader } = this.collected;
    const own = plainly(columnsWith(reader.roles, TIME_ROLES).map((column) => table.columns.headings[column] ?? ''));
    const isTime = (role = '') => role.split(' and ').some((name) => TIME_ROLES.some((known) => known === name));
    const shownBy = (other: Dialect) => {
      if (plainly(other.header.filter((_, column) => isTime(other.roles[column]))) !== own) return undefined;
      // The first release did not note whether `start` was shown or only assumed.
      const isShown = other.inherited ? !other.marksOpen : other.timeMarks !== 'start';
      if (isShown) return other.timeMarks;
      // Most feeds never have a reason to say more, and need not be searched back to their first file.
      return isClock && other.timeMarks === 'start' ? 'start' : undefined;
    };
    const found = await this.find(shownBy, !isClock, marksOpen === 'hours' ? FILES_ASKED : undefined);
    if (found || marksOpen !== 'hours from 1') return found ?? timeMarks;
    throw new InputError(
      'its hours begin at 1 and do not reach 24, so hour 1 could begin at 00:00 or at 01:00; ' +
        'give --time-marks end if they run from 1 to 24, or --time-marks start if from 0 to 23',
    );
  }

  private choose<Choice>(name: Heritable, own: Choice | InputError, found: Choice | undefined): Choice {
    if (found === undefined || found === own) {
      if (own instanceof InputError) throw own;
      return own;
    }
    this.inherited.push(name);
    return found;
  }

  private hasHeaderOf({ header }: Dialect): boolean {
    return plainly(header) === plainly(this.collected.table.columns.headings);
  }

  private async find<Choice>(
    shownBy: (other: Dialect) => Choice | undefined,
    mayReadAhead: boolean,
    max = Number.POSITIVE_INFINITY,
  ) {
    const { history, collected } = this;
    if (!history) return undefined;
    const stations = new Set(collected.series.slice(0, STATIONS_ASKED).map(({ station }) => station.id));
    const search = () => {
      for (const station of stations) {
        let asked = 0;
        for (const other of history.dialects(station)) {
          const choice = shownBy(other);
          if (choice !== undefined) return choice;
          if (++asked === max) break;
        }
      }
      return undefined;
    };
    let choice = search();
    while (choice === undefined && mayReadAhead && (await history.readAhead())) choice = search();
    return choice;
  }
}
