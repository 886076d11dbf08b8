import { sum } from '../analytics/figures/averages.js';
import type { Peak } from '../analytics/figures/peaks.js';
import { averagedDayCount, daysIn, type PeriodFigures } from '../analytics/figures/period.js';
import { anomalyPercent, countsOf } from '../domain/tally.js';
import { formatMoment, formatTime } from '../domain/time.js';
import type { CountedStation } from '../store/stations.js';
import { counted, grouped } from '../util/text.js';
import { percentCell, signedPercent, wholeCell } from './text.js';

export interface Headline {
  readonly label: string;
  readonly value: string;
  readonly remark: string;
}

const line = (label: string, value: string, remark: string): Headline => ({ label, value, remark });

const peakLine = (label: string, peak: Peak | null) =>
  peak &&
  line(label, wholeCell(peak.volume), `from ${peak.start}${peak.phf === null ? '' : `, PHF ${peak.phf.toFixed(2)}`}`);

/** One lost hour in a year must not round to 100%. */
export const completeness = ({ completenessPercent }: PeriodFigures): number =>
  completenessPercent === 100 ? 100 : Math.min(99.9, completenessPercent);

const yearsOf = (first: string, last: string) => [...new Set([first.slice(0, 4), last.slice(0, 4)])].join('–');

/** The figures that the counts support, in the words that every format uses. */
export function headlines(figures: PeriodFigures): Headline[] {
  const { aadt, aadtSimple, adt, weekdayAdt, weekendAdt, k30, hour30, split, change, days } = figures;
  const among = (from: number, until: number) =>
    aadt === null && days.partial > 0
      ? 'unadjusted'
      : `mean of ${counted(sum(figures.weekdays.slice(from, until).map((own) => own.days)), 'day')}`;
  return [
    aadt === null
      ? adt !== null && line('ADT', wholeCell(adt), `unadjusted, ${counted(averagedDayCount(figures), 'day')}`)
      : line('AADT', wholeCell(aadt), `AASHTO; simple ${wholeCell(aadtSimple)}`),
    weekdayAdt !== null && line('Mon–Fri', wholeCell(weekdayAdt), among(0, 5)),
    weekendAdt !== null && line('Sat–Sun', wholeCell(weekendAdt), among(5, 7)),
    change &&
      line('Change', signedPercent(change.percent), `on ${yearsOf(change.first, change.last)}, same ${change.basis}`),
    peakLine('AM peak', figures.amPeak),
    peakLine('PM peak', figures.pmPeak),
    k30 !== null && line('K30', percentCell(100 * k30), `30th hour ${wholeCell(hour30)}`),
    split && line('Split', `${Math.round(split.percent)}/${100 - Math.round(split.percent)}`, `with ${split.opposite}`),
    line('Complete', percentCell(completeness(figures)), `of ${counted(daysIn(figures), 'day')}`),
  ].filter((headline) => headline !== false && headline !== null);
}

/** How many days the averages rest on, and what was left out. */
export function basisSentence(figures: PeriodFigures): string {
  const { days, first, last, adt, whyNoAadt } = figures;
  const partial = days.partial > 0 && counted(days.partial, 'partial day');
  const usesPartial = averagedDayCount(figures) > days.usable;
  const used = [days.usable > 0 && counted(days.usable, 'usable day'), usesPartial && partial].filter(Boolean);
  const out = [
    !usesPartial && partial,
    days.zeros > 0 && `${counted(days.zeros, 'day')} with a run of zeros`,
    days.fault > 0 && `${counted(days.fault, 'day')} with a counter fault`,
    days.excluded > 0 && counted(days.excluded, 'excluded day'),
    days.missing > 0 && `${counted(days.missing, 'day')} without counts`,
  ].filter(Boolean);
  return [
    `${used.join(' and ') || 'No usable day'} ${first === last ? `on ${first}` : `from ${first} to ${last}`}.`,
    out.length > 0 && `Left out: ${out.join(', ')}.`,
    adt !== null && whyNoAadt !== null && `No AADT: ${whyNoAadt}.`,
  ]
    .filter(Boolean)
    .join(' ');
}

export const placeText = ({ area, lon, lat }: CountedStation): string =>
  [area, lon !== null && lat !== null && `lat ${lat.toFixed(5)}, lon ${lon.toFixed(5)}`].filter(Boolean).join(', ');

export const holdingsText = ({ tally, volume, first, last }: CountedStation): string =>
  `${counted(countsOf(tally), 'count')} of ${counted(volume, 'vehicle')}, ${formatTime(first)} to ${formatTime(last)}`;

export function verdictSentence({ tally, cutoff }: CountedStation): string {
  const percent = anomalyPercent(tally);
  return (
    `${counted(tally.anomalies, 'anomaly', 'anomalies')}${percent === null ? '' : ` (${percentCell(percent)})`}, ` +
    `${grouped(tally.normal)} normal, ${grouped(tally.unscored)} unscored` +
    (tally.history === 0 ? '.' : `; ${grouped(tally.history)} history before ${formatMoment(cutoff)}.`)
  );
}
