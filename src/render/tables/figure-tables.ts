import { CHECK_TITLES, type Check } from '../../analytics/figures/checks.js';
import type { MonthFigures } from '../../analytics/figures/months.js';
import { daysIn, type PeriodFigures } from '../../analytics/figures/period.js';
import type { Hourly, Profile } from '../../analytics/figures/profile.js';
import type { DayFigures } from '../../analytics/figures/station-figures.js';
import { sideOf, zOf } from '../../domain/anomaly-text.js';
import { WEEKDAY_NAMES } from '../../domain/calendar.js';
import { explained } from '../../domain/related.js';
import { formatSlot, slotOf } from '../../domain/slot.js';
import { formatClock, formatTime, HOUR } from '../../domain/time.js';
import type { Anomaly } from '../../domain/verdict.js';
import type { StoredIncident } from '../../store/incidents.js';
import { firstFew } from '../../util/text.js';
import { completeness } from '../headlines.js';
import { type ColumnOf, type Table, tableOf } from './table.js';

/** `2019-10-06 14:15` */
const spacedTime = (time: number): string => formatTime(time).replace('T', ' ');

export const YEAR_COLUMNS: readonly ColumnOf<PeriodFigures>[] = [
  ['Year', 'text', ({ period }) => period],
  ['Days', 'whole', daysIn],
  ['Usable', 'whole', ({ days }) => days.usable],
  ['Complete', 'percent', completeness],
  ['AADT', 'whole', ({ aadt }) => aadt],
  ['ADT, unadjusted', 'whole', ({ adt }) => adt],
  ['Mon–Fri', 'whole', ({ weekdayAdt }) => weekdayAdt],
  ['Sat–Sun', 'whole', ({ weekendAdt }) => weekendAdt],
  ['Change', 'change', ({ change }) => change?.percent],
  ['AM peak', 'text', ({ amPeak }) => amPeak?.start],
  ['AM volume', 'whole', ({ amPeak }) => amPeak?.volume],
  ['AM PHF', 'factor', ({ amPeak }) => amPeak?.phf],
  ['PM peak', 'text', ({ pmPeak }) => pmPeak?.start],
  ['PM volume', 'whole', ({ pmPeak }) => pmPeak?.volume],
  ['PM PHF', 'factor', ({ pmPeak }) => pmPeak?.phf],
  ['K30', 'percent', ({ k30 }) => k30 && 100 * k30],
  ['Split', 'percent', ({ split }) => split?.percent],
];

export const yearTable = (years: readonly PeriodFigures[]): Table => tableOf('Years', years, YEAR_COLUMNS);

export const monthTable = (months: readonly MonthFigures[]): Table =>
  tableOf('Months', months, [
    ['Month', 'text', ({ month }) => month],
    ['Usable days', 'whole', ({ days }) => days],
    ['ADT', 'whole', ({ adt }) => adt],
    ['MADT', 'whole', ({ madt }) => madt],
    ['Factor', 'factor', ({ factor }) => factor],
    ['On year before', 'change', ({ changePercent }) => changePercent],
  ]);

export const weekdayTable = ({ weekdays }: PeriodFigures): Table =>
  tableOf('Days of the week', weekdays, [
    ['Day', 'text', ({ weekday }) => weekday],
    ['Usable days', 'whole', ({ days }) => days],
    ['Average', 'whole', ({ adt }) => adt],
    ['Factor', 'factor', ({ factor }) => factor],
  ]);

export function hourTable({ weekday, weekend, week }: Profile): Table {
  const column = (heading: string, hours: Hourly): ColumnOf<number> => [heading, 'whole', (hour) => hours?.[hour]];
  return tableOf(
    'Hours',
    [...(weekday ?? weekend ?? []).keys()],
    [
      ['Hour', 'text', (hour) => formatClock(hour * HOUR)],
      column('Mon–Fri', weekday),
      column('Sat–Sun', weekend),
      ...WEEKDAY_NAMES.map((name, at) => column(name, week[at]!)),
    ],
  );
}

const RESULTS = { passed: 'passed', flagged: 'FLAGGED', untested: 'not testable' };

const NEEDS: Partial<Record<Check['check'], string>> = {
  weekday: 'needs counts over 28 days or more',
  split: 'needs the other direction, on the same days',
  month: 'needs the same month a year before',
};

export const checkTable = ({ checks }: PeriodFigures): Table =>
  tableOf('Quality checks', checks, [
    ['Check', 'text', ({ check }) => CHECK_TITLES[check]],
    ['Result', 'text', ({ result }) => RESULTS[result]],
    [
      'Findings',
      'prose',
      ({ check, result, findings }) => (result === 'untested' ? NEEDS[check] : firstFew(findings, 6)),
    ],
  ]);

export const dayTable = (title: string, days: readonly DayFigures[]): Table =>
  tableOf(title, days, [
    ['Date', 'time', ({ date }) => date],
    ['Day', 'text', ({ weekday }) => weekday],
    ['Volume', 'whole', ({ volume }) => volume],

    ...(days.some(({ usable }) => usable)
      ? [['Usable', 'text', ({ usable }) => (usable ? 'yes' : 'no')] satisfies ColumnOf<DayFigures>]
      : []),
    ['Reason', 'prose', ({ reason }) => reason],
  ]);

export const incidentsTable = (incidents: readonly StoredIncident[], withStation = false): Table =>
  tableOf('Incidents', incidents, [
    ...(withStation ? [['Station', 'station', ({ station }) => station] satisfies ColumnOf<StoredIncident>] : []),
    ['Start', 'time', ({ start }) => spacedTime(start)],
    ['Kind', 'text', ({ kind }) => kind],
    ['Severity', 'text', ({ severity }) => severity],
    ['Status', 'text', ({ status }) => status],
    ['What happened', 'prose', (own) => [explained(own), ...own.notes.map(({ text }) => text)].join('. Note: ')],
  ]);

export const anomalyTable = (anomalies: readonly Anomaly[], sigma: number): Table =>
  tableOf('Worst anomalies', anomalies, [
    ['Time', 'time', ({ start }) => spacedTime(start)],
    ['Slot', 'text', ({ start }) => formatSlot(slotOf(start))],
    ['Side', 'text', sideOf],
    ['Volume', 'whole', ({ volume }) => volume],
    ['Expected', 'whole', ({ mean }) => mean],
    ['Normal from', 'whole', ({ mean, stddev }) => Math.max(0, Math.ceil(mean - sigma * stddev))],
    ['Normal to', 'whole', ({ mean, stddev }) => Math.floor(mean + sigma * stddev)],
    ['Samples', 'whole', ({ samples }) => samples],
    ['z', 'decimal', zOf],
  ]);
