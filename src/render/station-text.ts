import { CHECK_TITLES } from '../analytics/figures/checks.js';
import type { StationTraffic } from '../analytics/figures/station-figures.js';
import { incidentsAt, type StationReport } from '../analytics/station-report.js';
import { formatBand, formatZ, sideOf } from '../domain/anomaly-text.js';
import { formatSlot, slotOf } from '../domain/slot.js';
import { formatTime } from '../domain/time.js';
import type { Anomaly } from '../domain/verdict.js';
import type { Store } from '../store/store.js';
import { counted, firstFew } from '../util/text.js';
import { caveats } from './caveats.js';
import { basisSentence, type Headline, headlines, holdingsText, placeText, verdictSentence } from './headlines.js';
import { incidentDigest } from './incidents.js';
import { profileText } from './profile-text.js';
import { slotText } from './slot-text.js';
import { dayTable, monthTable } from './tables/figure-tables.js';
import { tableText } from './tables/table.js';
import { WEATHER_REMARK, weatherTable } from './tables/weather-table.js';
import { type Canvas, type Column, paragraph, sections, table, wholeCell } from './text.js';

/** Of incidents, anomalies and other years, so that a station fits one screen. */
const FEW = 3;

function aligned(all: readonly Headline[]): string[] {
  const widest = (field: keyof Headline) => Math.max(0, ...all.map((headline) => headline[field].length));
  return all.map(
    ({ label, value, remark }) => `  ${label.padEnd(widest('label'))} ${value.padStart(widest('value'))} ${remark}`,
  );
}

/** In two columns where they fit. */
function headlineLines(all: readonly Headline[], canvas: Canvas): string[] {
  const half = Math.ceil(all.length / 2);
  const [left, right] = [aligned(all.slice(0, half)), aligned(all.slice(half))];
  const width = Math.max(...left.map(({ length }) => length));
  const lines = left.map((line, at) => `${line.padEnd(width)}${right[at] ?? ''}`.trimEnd());
  return lines.every(({ length }) => length <= Math.min(80, canvas.width)) ? lines : aligned(all);
}

function figureLines(traffic: StationTraffic, shown: number, canvas: Canvas): string[] {
  const [figures, years] = [traffic.figures(), traffic.volumes()];
  const flagged = figures.checks
    .filter(({ result }) => result === 'flagged')
    .map(({ check, findings }) => `${CHECK_TITLES[check]}: ${firstFew(findings, shown - 1)}.`);

  const others = years
    .filter(({ year }) => year !== figures.period && years.length > 1)
    .map(({ year, isAadt, volume }) => `${year} ${isAadt ? 'AADT' : 'ADT'} ${wholeCell(volume)}`)
    .reverse();
  return [
    canvas.bold(`Traffic, ${figures.period}`),
    ...headlineLines(headlines(figures), canvas),
    ...(others.length > 0 ? paragraph(`By year: ${firstFew(others, shown)}.`, canvas) : []),
    ...paragraph(
      `${basisSentence(figures)} ${flagged.length > 0 ? `Flagged: ${flagged.join(' ')}` : 'No quality check is flagged.'}`,
      canvas,
    ),
  ];
}

function worstTable({ worst: all, settings, station }: StationReport, shown: number, canvas: Canvas): string[] {
  const worst = all.slice(0, shown);
  if (worst.length === 0) return [];
  const columns: Column<Anomaly>[] = [
    { heading: 'time', cell: ({ start }) => formatTime(start) },
    { heading: 'slot', cell: ({ start }) => formatSlot(slotOf(start)) },
    { heading: 'side', cell: (anomaly) => sideOf(anomaly).toUpperCase() },
    { heading: 'volume', cell: ({ volume }) => String(volume), align: 'right' },
    { heading: 'expected', cell: (anomaly) => formatBand(anomaly, settings.sigma), align: 'right' },
    { heading: 'samples', cell: ({ samples }) => String(samples), align: 'right' },
    { heading: 'z', cell: formatZ, align: 'right' },
  ];
  const title = `Worst ${worst.length} of ${counted(station.tally.anomalies, 'anomaly', 'anomalies')}, by vehicles outside the band`;
  return [title, ...table(columns, worst, canvas).map((line) => `  ${line}`)];
}

/** With a slot, that takes the place of the traffic figures. `inFull` goes beyond one screen. */
export function stationText(store: Store, report: StationReport, inFull: boolean, canvas: Canvas): string[] {
  const { station, settings, slot, traffic, weatherEffects } = report;
  const shown = inFull ? Number.POSITIVE_INFINITY : FEW;
  const details = () => [
    tableText(monthTable(traffic.years().flatMap(({ months }) => months)), canvas),
    tableText(
      dayTable(
        'Days left out',
        traffic.days().filter(({ averaged }) => !averaged),
      ),
      canvas,
    ),
  ];
  return sections(
    [
      ...(station.name === '' ? [station.id] : paragraph(`${station.id}  ${station.name}`, canvas)).map(canvas.bold),
      ...[placeText(station), holdingsText(station)].filter(Boolean).flatMap((text) => paragraph(text, canvas)),
    ],
    incidentDigest(store, incidentsAt(report), inFull ? report.incidents().length : FEW, canvas),
    ...(slot ? [] : [figureLines(traffic, shown, canvas), profileText(traffic.profile(), traffic.figures(), canvas)]),
    slot || weatherEffects.length === 0
      ? []
      : [...tableText(weatherTable(weatherEffects), canvas), canvas.dim(WEATHER_REMARK)],
    [...paragraph(verdictSentence(station), canvas), ...worstTable(report, shown, canvas)],
    ...caveats([station], settings).map((text) => paragraph(text, canvas)),
    slot ? slotText(slot.at, slot.figures, settings, canvas) : [],
    ...(inFull ? details() : []),
  );
}
