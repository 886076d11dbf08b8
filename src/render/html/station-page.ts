import type { PeriodFigures } from '../../analytics/figures/period.js';
import { allFigures } from '../../analytics/figures/station-figures.js';
import { type Series, seriesOf } from '../../analytics/series.js';
import { slotFigures } from '../../analytics/slot.js';
import { incidentsAt, type StationReport } from '../../analytics/station-report.js';
import { formatSlot, slotOf } from '../../domain/slot.js';
import { DAY, formatMoment, yearStart } from '../../domain/time.js';
import { FEW_SAMPLES, findsIncidents } from '../../domain/verdict.js';
import type { CountedStation } from '../../store/stations.js';
import type { Store } from '../../store/store.js';
import { counted } from '../../util/text.js';
import { caveats } from '../caveats.js';
import { calendarChart } from '../charts/calendar-chart.js';
import { FULL_WIDTH, HALF_WIDTH } from '../charts/figure.js';
import { profileChart, slotChart } from '../charts/traffic-charts.js';
import { weekChart } from '../charts/week-chart.js';
import { stationOutline } from '../documents/outline.js';
import { basisSentence, verdictSentence } from '../headlines.js';
import { incidentSentence } from '../incidents.js';
import * as tables from '../tables/figure-tables.js';
import type { Table } from '../tables/table.js';
import { WEATHER_REMARK, weatherTable } from '../tables/weather-table.js';
import { wholeCell } from '../text.js';
import { isPlaced, locationMap } from './location.js';
import { type Content, html } from './markup.js';
import { beside, page, prose, section, smallPrint, tiles } from './page.js';
import { type Links, tableHtml } from './table.js';
import { volumeCharts } from './volume-section.js';

const INCIDENTS_SHOWN = 8;
const MONTHS_SHOWN = 24;
/** More would not fit a sheet of paper. */
const CALENDAR_YEARS = 12;

interface Surroundings {
  readonly stations: readonly CountedStation[];
  /** Where the page is one of a site's. */
  readonly site?: { readonly index: string; readonly links: Links };
}

const titled = (table: Table, shown?: number): Content =>
  table.rows.length > 0 && [html`<h3>${table.title}</h3>`, tableHtml(table, shown === undefined ? {} : { shown })];

const factorTables = (figures: PeriodFigures): Content =>
  beside(titled(tables.weekdayTable(figures)), titled(tables.monthTable(figures.months), MONTHS_SHOWN));

/** The slot asked for; else that of the worst anomaly; else that of the highest count. */
function slotPart(store: Store, { station, slot, worst }: StationReport, series: Series): Content {
  const example = worst[0] ?? { ...series, ...series.points.reduce((a, b) => (b.volume > a.volume ? b : a)) };
  const at = slot?.at ?? slotOf(example.start);
  const all = slot?.figures ?? slotFigures(store, station, at);
  const figures = all.find(({ minutes }) => minutes === example.minutes) ?? all[0];
  if (!figures?.histogram.length) return slot && prose(`No count at this station begins on ${formatSlot(at)}.`);
  const { band, history, minutes, until } = figures;
  // So few counts have no distribution to speak of.
  if (!slot && !band && history.length + figures.judged.length < FEW_SAMPLES) return false;
  const why = slot ? '' : `The slot of the ${worst[0] ? 'worst anomaly' : 'highest count'}. `;
  const normal = band
    ? `normal is ${wholeCell(Math.max(0, Math.ceil(band.low)))} to ${wholeCell(Math.floor(band.high))}`
    : 'too few for a band';
  return [
    slotChart(
      `${formatSlot(at)}: how often each ${minutes}-minute volume occurs`,
      figures,
      isPlaced(station) ? HALF_WIDTH : FULL_WIDTH,
    ),
    smallPrint(`${why}${counted(history.length, 'sample')} before ${formatMoment(until)}: ${normal}.`),
  ];
}

/** Call it within `store.read`. */
export function stationPage(store: Store, report: StationReport, { stations, site }: Surroundings): string {
  const { station, period, settings, traffic, worst } = report;
  const [{ figures, profile, years, days }, incidents] = [allFigures(traffic), report.incidents()];
  const outline = stationOutline(report);
  // Unless a period is asked for: the latest year, and early in a year the judged months before it too.
  const since = period?.since ?? Math.min(yearStart(station.last), Math.max(station.cutoff, station.last - 365 * DAY));
  const [series] = seriesOf(store, station, { since, until: period?.until ?? station.last + DAY });
  const slot = series && slotPart(store, report, series);
  // Month factors need a whole year, which the latest seldom is.
  const whole = figures.aadt === null ? years.findLast(({ aadt }) => aadt !== null) : undefined;
  const firstDrawn = years.at(-CALENDAR_YEARS)?.first ?? '';
  const leftOut = days.filter(({ averaged, date }) => !averaged && date >= figures.first && date <= figures.last);

  return page({
    kicker: [
      site && html`<a class="screen" href="${site.index}">All stations</a><span class="screen"> / </span>`,
      'Station report',
    ],
    title: outline.title,
    subtitle: outline.subtitle,
    footer: [outline.method, !isPlaced(station) && " There is no map, since no file gave this station's place."],
    body: [
      section(
        outline.heading,
        tiles(outline.headlines),
        prose([
          basisSentence(figures),
          whole && html` The latest AADT is <b>${wholeCell(whole.aadt)}</b>, for ${whole.period}.`,
        ]),
      ),
      findsIncidents(settings) &&
        section(
          'Incidents',
          prose(incidentSentence(store, incidentsAt(report)) + (incidents.length > 1 ? ' The worst come first.' : '')),
          tableHtml(tables.incidentsTable(incidents), { shown: INCIDENTS_SHOWN }),
        ),
      section(
        'Counts against their history',
        prose(verdictSentence(station)),
        series && volumeCharts(series, incidents, worst),
        caveats([station], settings).map(smallPrint),
        isPlaced(station) ? beside(slot, locationMap(station, stations, site?.links)) : slot,
        titled(tables.anomalyTable(worst, settings.sigma), 5),
      ),
      figures.adt !== null &&
        section(
          `Days and months, ${figures.period}`,
          (profile.weekday ?? profile.weekend) &&
            beside(
              profileChart('The average day, in vehicles an hour', profile),
              weekChart({ title: 'The average week', week: profile.week }),
            ),
          factorTables(figures),
        ),
      whole && section(`Factors from ${whole.period}, the latest whole year`, factorTables(whole)),
      report.weatherEffects.length > 0 &&
        section('What weather does', tableHtml(weatherTable(report.weatherEffects)), smallPrint(WEATHER_REMARK)),
      section(
        'Year by year',
        tableHtml(tables.yearTable(years)),
        calendarChart({ title: 'Vehicles a day', days: days.filter(({ date }) => date >= firstDrawn) }),
      ),
      section(
        `Quality checks, ${figures.period}`,
        tableHtml(tables.checkTable(figures)),
        titled(tables.dayTable('Days left out', leftOut), 10),
      ),
    ],
  });
}
