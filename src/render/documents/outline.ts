import { sum } from '../../analytics/figures/averages.js';
import { allFigures } from '../../analytics/figures/station-figures.js';
import type { NetworkReport } from '../../analytics/network-report.js';
import type { StationReport } from '../../analytics/station-report.js';
import { datesText } from '../../domain/calendar.js';
import { anomalyPercent, countsOf, sumTallies } from '../../domain/tally.js';
import { MAX_TIME, MIN_TIME } from '../../domain/time.js';
import { findsIncidents, type StateSettings } from '../../domain/verdict.js';
import { counted, grouped } from '../../util/text.js';
import { caveats } from '../caveats.js';
import { basisSentence, type Headline, headlines, placeText, verdictSentence } from '../headlines.js';
import * as one from '../tables/figure-tables.js';
import * as many from '../tables/network-tables.js';
import type { Table } from '../tables/table.js';
import { WEATHER_REMARK, weatherTable } from '../tables/weather-table.js';
import { percentCell, share } from '../text.js';

/** A report without its pictures: what Markdown and a workbook hold, and a page begins with. */
export interface Outline {
  readonly title: string;
  readonly subtitle: string;
  /** Of what time the headlines speak. */
  readonly heading: string;
  readonly headlines: readonly Headline[];
  readonly notes: readonly string[];
  readonly method: string;
  /** `inFull` is for a workbook, which has room for every day and year. */
  tables(inFull: boolean): readonly Table[];
}

const method = ({ sigma, resample }: StateSettings): string =>
  `An anomaly is a ${resample === 0 ? 'count' : `${resample}-minute sum`} outside the mean ± ${sigma} standard deviations of the station's history for the same ` +
  'weekday and time. Averages are of usable days: whole, with no counter fault and no unusual run of seven zero hours. ' +
  "AADT is AASHTO's average of averages, given only where each weekday of each month has a usable day; without it, ADT " +
  'uses the hours of partial days too, weighs each weekday once, and is adjusted for no season. Volumes are of one station, so as a rule of one direction. Times are local. ';

export function stationOutline(report: StationReport): Outline {
  const { station, settings, worst, weatherEffects } = report;
  const [{ figures, profile, years, days }, incidents] = [allFigures(report.traffic), report.incidents()];
  return {
    title: station.name || station.id,
    subtitle: [
      station.name && station.id,
      station.area,
      `${counted(countsOf(station.tally), 'count')}, ${datesText(station.first, station.last)}`,
    ]
      .filter(Boolean)
      .join(' · '),
    heading: `Traffic, ${figures.period}`,
    headlines: headlines(figures),
    notes: [
      basisSentence(figures),
      verdictSentence(station),
      ...caveats([station], settings),
      ...(weatherEffects.length > 0 ? [`What weather does: ${WEATHER_REMARK}`] : []),
      ...(station.lat === null ? [] : [`Location: ${placeText(station)}.`]),
    ],
    method: method(settings),
    tables: (inFull) => [
      one.incidentsTable(incidents),
      one.yearTable(years),
      one.monthTable(inFull ? years.flatMap(({ months }) => months) : figures.months),
      one.weekdayTable(figures),
      one.hourTable(profile),
      ...(weatherEffects.length > 0 ? [weatherTable(weatherEffects)] : []),
      one.checkTable(figures),
      one.anomalyTable(worst, settings.sigma),
      inFull
        ? one.dayTable('Days', days)
        : one.dayTable(
            'Days left out',
            days.filter(({ averaged }) => !averaged),
          ),
    ],
  };
}

export function networkOutline(report: NetworkReport): Outline {
  const { settings, incidents, incidentSummary } = report;
  const stations = report.stations.map(({ station }) => station);
  const tally = sumTallies(stations.map((station) => station.tally));
  const [percent, toJudge] = [anomalyPercent(tally), tally.anomalies + tally.normal + tally.unscored];
  const first = stations.reduce((min, station) => Math.min(min, station.first), MAX_TIME);
  const last = stations.reduce((max, station) => Math.max(max, station.last), MIN_TIME);
  const having = (test: (own: NetworkReport['stations'][number]) => boolean) => report.stations.filter(test).length;
  const found = findsIncidents(settings);
  const all: (readonly [label: string, value: number, remark: string] | false)[] = [
    [
      'Stations',
      stations.length,
      `${grouped(having(({ station }) => anomalyPercent(station.tally) !== null))} with counts judged`,
    ],
    ['Counts', countsOf(tally), `${grouped(tally.history)} of them history`],
    found && [
      'Incidents',
      incidents.length,
      `at ${counted(
        having((own) => own.incidents.length > 0),
        'station',
      )}`,
    ],
    ['Anomalies', tally.anomalies, percent === null ? 'nothing was judged' : `${percentCell(percent)} of those judged`],
    toJudge > 0 && ['Unscored', tally.unscored, `${share(tally.unscored, toJudge)} of those to judge`],
  ];
  return {
    title: `Traffic counts at ${counted(stations.length, 'station')}`,
    subtitle: `${counted(sum(stations.map(({ volume }) => volume)), 'vehicle')}, ${datesText(first, last)}`,
    heading: 'Summary',
    headlines: all
      .filter((own) => own !== false)
      .map(([label, value, remark]) => ({ label, value: grouped(value), remark })),
    notes: [...(found ? [incidentSummary] : []), ...caveats(stations, settings, tally)],
    method: method(settings),
    tables: (inFull) => [
      many.lookTable(report),
      many.boroughTable(report),
      many.stationTable(report, inFull),
      ...(inFull ? [many.stationYearTable(report), one.incidentsTable(incidents, true)] : []),
    ],
  };
}
