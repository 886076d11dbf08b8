import type { MonthFigures } from '../../analytics/figures/factors.js';
import { CHECK_TITLES, type Check, daysIn, type PeriodFigures } from '../../analytics/figures/period.js';
import type { DayFigures } from '../../analytics/figures/station-figures.js';
import type { Hourly, Profile } from '../../analytics/figures/time-of-day.js';
import {
  type FigureRow,
  type NetworkReport,
  type NetworkStation,
  type ReviewRow,
  stationsToReview,
} from '../../analytics/reports.js';
import { sideOf, zOf } from '../../domain/log-lines.js';
import { explained } from '../../domain/related.js';
import { formatSlot, slotOf } from '../../domain/slot.js';
import { formatClock, formatDate, formatTime, HOUR, WEEKDAY_NAMES } from '../../domain/time.js';
import type { Anomaly } from '../../domain/verdict.js';
import { anomalyPercent, sumTallies, type Tally } from '../../domain/verdict.js';
import type { WeatherEffect } from '../../domain/weather.js';
import type { StoredIncident } from '../../store/incidents/types.js';
import { groupedBy, mean, sumBy } from '../../util/aggregate.js';
import { formatPercent } from '../../util/format-number.js';
import { byText, counted, firstFew } from '../../util/text.js';
import { completeness } from '../key-figures.js';
import { type ColumnOf, type Table, tableOf } from './table.js';

export const WEATHER_NOTE = 'Daily volume beside a dry day of 15 °C, ± two standard deviations.';

export const weatherTable = (effects: readonly WeatherEffect[]): Table =>
  tableOf('What weather does', effects, [
    ['Weather', 'text', ({ weather }) => weather],
    ['Working day', 'change', ({ workingDay }) => workingDay?.percent],
    ['Working ±', 'decimal', ({ workingDay }) => workingDay?.margin],
    ['Day off', 'change', ({ dayOff }) => dayOff?.percent],
    ['Day off ±', 'decimal', ({ dayOff }) => dayOff?.margin],
    ['Like days seen', 'whole', ({ days }) => days],
  ]);

/** `2019-10-06 14:15` */
const spacedTime = (time: number): string => formatTime(time).replace('T', ' ');

const YEAR_COLUMNS: readonly ColumnOf<PeriodFigures>[] = [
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
  const column = (heading: string, means: Hourly): ColumnOf<number> => [heading, 'whole', (hour) => means?.[hour]];
  const hours = [...(weekday ?? weekend ?? []).keys()];
  return tableOf('Hours', hours, [
    ['Hour', 'text', (hour) => formatClock(hour * HOUR)],
    column('Mon–Fri', weekday),
    column('Sat–Sun', weekend),
    ...WEEKDAY_NAMES.map((name, at) => column(name, week[at]!)),
  ]);
}

const RESULTS = { passed: 'passed', flagged: 'FLAGGED', untested: 'not testable' };

const NEEDS: Partial<Record<Check['check'], string>> = {
  weekday: 'needs counts over 28 days or more',
  split: 'needs the other direction, on the same days',
  month: 'needs the same month a year before',
};

const findingsText = ({ check, result, findings }: Check) =>
  result === 'untested' ? NEEDS[check] : firstFew(findings, 6);

export const checkTable = ({ checks }: PeriodFigures): Table =>
  tableOf('Quality checks', checks, [
    ['Check', 'text', ({ check }) => CHECK_TITLES[check]],
    ['Result', 'text', ({ result }) => RESULTS[result]],
    ['Findings', 'prose', findingsText],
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
    ['What happened', 'prose', (one) => [explained(one), ...one.notes.map(({ text }) => text)].join('. Note: ')],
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

export const leftOutTable = (days: readonly DayFigures[]): Table =>
  dayTable(
    'Days left out',
    days.filter(({ averaged }) => !averaged),
  );

const REVIEW_ROWS = 12;

const NAME_COLUMNS: readonly ColumnOf<Pick<NetworkStation, 'station'>>[] = [
  ['Station', 'station', ({ station }) => station.id],
  ['Name', 'prose', ({ station }) => station.name],
];

const verdicts = <Item>(tallyOf: (item: Item) => Tally): ColumnOf<Item>[] => [
  ['Anomalies', 'whole', (item) => tallyOf(item).anomalies],
  ['Normal', 'whole', (item) => tallyOf(item).normal],
  ['Unscored', 'whole', (item) => tallyOf(item).unscored],
  ['Anomaly %', 'percent', (item) => anomalyPercent(tallyOf(item))],
];

/** `inFull` adds what only a spreadsheet has room for. */
export function stationTable({ stations }: NetworkReport, inFull = false): Table {
  const more: ColumnOf<NetworkStation>[] = [
    ['History', 'whole', ({ station }) => station.tally.history],
    ['Borough', 'text', ({ station }) => station.area],
    ['Latitude', 'degrees', ({ station }) => station.lat],
    ['Longitude', 'degrees', ({ station }) => station.lon],
  ];
  return tableOf('Stations', stations, [
    ...NAME_COLUMNS,
    ['Period', 'text', ({ figures }) => figures.period],
    ['AADT', 'whole', ({ figures }) => figures.aadt],
    ['ADT, unadjusted', 'whole', ({ figures }) => figures.adt],
    ['Change', 'change', ({ figures }) => figures.change?.percent],
    ['Incidents', 'whole', ({ incidents }) => incidents.length],
    ...verdicts(({ station }: NetworkStation) => station.tally),
    ...(inFull ? more : []),
  ]);
}

export function stationYearTable({ stations }: NetworkReport): Table {
  const rows = stations.flatMap(({ station, years }) => years.map((figures) => ({ ...figures, station })));
  return tableOf<FigureRow>('Years', rows, [...NAME_COLUMNS, ...YEAR_COLUMNS]);
}

/** Empty where no file named a borough. */
export function boroughTable({ stations }: NetworkReport): Table {
  const named = [...groupedBy(stations, ({ station }) => station.area)].sort(
    ([a], [b]) => Number(a === '') - Number(b === '') || byText(a, b),
  );
  const groups = named.length > 1 ? [...named, ['All', stations] as const] : named.filter(([area]) => area !== '');
  const rows = groups.map(([area, group]) => ({
    area,
    group,
    tally: sumTallies(group.map(({ station }) => station.tally)),
  }));
  return tableOf('Boroughs', rows, [
    ['Borough', 'text', ({ area }) => area || 'Not given'],
    ['Stations', 'whole', ({ group }) => group.length],
    ['Vehicles', 'whole', ({ group }) => sumBy(group, ({ station }) => station.volume)],
    ['Mean ADT', 'whole', ({ group }) => mean(group.flatMap(({ figures }) => figures.adt ?? []))],
    ['Incidents', 'whole', ({ group }) => sumBy(group, ({ incidents }) => incidents.length)],
    ...verdicts(({ tally }: (typeof rows)[number]) => tally),
  ]);
}

const reviewReason = ({ station: { tally }, incident }: ReviewRow): string =>
  (incident && explained(incident)) ??
  `${counted(tally.anomalies, 'anomaly', 'anomalies')}, ${formatPercent(anomalyPercent(tally))} of the counts judged`;

export const reviewTable = (report: NetworkReport): Table =>
  tableOf('Most in need of a look', stationsToReview(report).slice(0, REVIEW_ROWS), [
    ...NAME_COLUMNS,
    ['From', 'time', ({ incident }) => incident && formatDate(incident.start)],
    ['Incident', 'text', ({ incident }) => incident && `${incident.kind}, ${incident.severity}`],
    ['Why', 'prose', reviewReason],
    ['Other incidents', 'whole', ({ incidents }) => (incidents.length > 1 ? incidents.length - 1 : null)],
  ]);
