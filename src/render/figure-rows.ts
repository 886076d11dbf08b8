import { averagedDayCount, type PeriodFigures } from '../analytics/figures/period.js';
import { stationTraffic } from '../analytics/figures/station-figures.js';
import { within } from '../analytics/within.js';
import type { Period } from '../domain/incident.js';
import { DAY, parseMoment } from '../domain/time.js';
import type { CountedStation } from '../store/stations.js';
import type { Store } from '../store/store.js';
import { type Fields, VERDICT_FIELDS } from './rows.js';
import { type Table, tableOf } from './tables/table.js';

/** A station's year or period, with the verdicts of that time. */
interface FigureRow extends PeriodFigures {
  readonly station: CountedStation;
}

/** A row for the period, or without one for each year. Give stations that have counts in it. */
export const figureRows = (store: Store, stations: readonly CountedStation[], period?: Period): FigureRow[] =>
  stations.flatMap((station) => {
    const traffic = stationTraffic(store, station, period);
    if (period) return { ...traffic.figures(), station };
    return traffic.years().map((year) => {
      const own = { since: parseMoment(year.first), until: parseMoment(year.last) + DAY };
      return { ...year, station: within(store, station, own) ?? station };
    });
  });

const asInReport = (...names: string[]): Fields<FigureRow> =>
  Object.fromEntries(names.map((name) => [name, ({ station }: FigureRow) => VERDICT_FIELDS[name]!(station)]));

/** Scripts rely on these names: add to them, never change them. */
export const FIGURE_FIELDS: Fields<FigureRow> = {
  ...asInReport('station', 'name'),
  period: ({ period }) => period,
  first: ({ first }) => first,
  last: ({ last }) => last,
  aadt: ({ aadt }) => aadt,
  aadtSimple: ({ aadtSimple }) => aadtSimple,
  adt: ({ adt }) => adt,
  weekdayAdt: ({ weekdayAdt }) => weekdayAdt,
  weekendAdt: ({ weekendAdt }) => weekendAdt,
  amPeakStart: ({ amPeak }) => amPeak?.start ?? null,
  amPeakVolume: ({ amPeak }) => amPeak?.volume ?? null,
  amPeakPhf: ({ amPeak }) => amPeak?.phf ?? null,
  pmPeakStart: ({ pmPeak }) => pmPeak?.start ?? null,
  pmPeakVolume: ({ pmPeak }) => pmPeak?.volume ?? null,
  pmPeakPhf: ({ pmPeak }) => pmPeak?.phf ?? null,
  hour30: ({ hour30 }) => hour30,
  k30: ({ k30 }) => k30,
  splitPercent: ({ split }) => split?.percent ?? null,
  changeOnPreviousPercent: ({ change }) => change?.percent ?? null,
  completenessPercent: ({ completenessPercent }) => completenessPercent,
  usableDays: ({ days }) => days.usable,
  partialDays: ({ days }) => days.partial,
  zeroDays: ({ days }) => days.zeros,
  faultDays: ({ days }) => days.fault,
  missingDays: ({ days }) => days.missing,
  flaggedChecks: ({ checks }) => checks.flatMap(({ check, result }) => (result === 'flagged' ? check : [])).join(' '),
  ...asInReport('history', 'anomalies', 'normal', 'unscored', 'anomalyPercent', 'incidents'),
  excludedDays: ({ days }) => days.excluded,
};

/** As much of them as a terminal has room for. */
export const figureRowTable = (rows: readonly FigureRow[]): Table =>
  tableOf('Figures', rows, [
    ['station', 'text', ({ station }) => station.id],
    ['name', 'prose', ({ station }) => station.name],
    ['period', 'text', ({ period }) => period],
    ['days', 'whole', averagedDayCount],
    ['AADT', 'whole', ({ aadt }) => aadt],
    ['unadj. ADT', 'whole', ({ adt }) => adt],
    ['change', 'change', ({ change }) => change?.percent],
    ['AM', 'text', ({ amPeak }) => amPeak?.start],
    ['PM', 'text', ({ pmPeak }) => pmPeak?.start],
  ]);
