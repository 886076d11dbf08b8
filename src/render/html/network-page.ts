import { isThin, type NetworkReport, sortStations } from '../../analytics/reports.js';
import { anomalyPercent, FEW_SAMPLES } from '../../domain/verdict.js';
import type { CountedStation } from '../../store/stations.js';
import { groupedBy, maxOf, mean } from '../../util/aggregate.js';
import { formatPercent } from '../../util/format-number.js';
import { counted, firstFew, grouped } from '../../util/text.js';
import { barChart, rankChart } from '../charts/bar-charts.js';
import { FULL_WIDTH } from '../charts/figure.js';
import { type MapPoint, mapChart, outlyingPoints } from '../charts/map.js';
import { documentOfNetwork } from '../documents/document.js';
import { boroughTable, reviewTable, stationTable } from '../tables/report-tables.js';
import { isPlaced, labelOf } from './location.js';
import type { Content } from './markup.js';
import { type Links, page, prose, section, smallPrint, tableHtml, tiles } from './page.js';

const RANKED = 20;
const STATIONS_SHOWN = 25;
const BIN_PERCENT = 5;
const TONES = {
  main: `judged mostly on ${FEW_SAMPLES} samples of history or more`,
  muted: `judged mostly on fewer than ${FEW_SAMPLES} samples of history`,
};

function networkMap({ stations }: NetworkReport, links?: Links): Content {
  const known = stations.map(({ station }) => station).filter(isPlaced);
  const outliers = outlyingPoints(known);
  const placed = known.filter((station) => !outliers.has(station));
  if (placed.length === 0) return smallPrint('There is no map, since no file gave the place of a station.');
  const flagged = new Set(
    stations.filter(({ incidents }) => incidents[0]?.severity === 'high').map(({ station }) => station),
  );
  const highest = maxOf([1, ...placed.map(({ tally }) => anomalyPercent(tally) ?? 0)]);
  const points = placed.map((station): MapPoint => {
    const percent = anomalyPercent(station.tally);
    return {
      lon: station.lon,
      lat: station.lat,
      symbol: flagged.has(station) ? 'flagged' : percent === null ? 'plain' : 'measured',
      size: (percent ?? 0) / highest,
      tip: `${labelOf(station)}: ${percent === null ? 'nothing judged' : `${formatPercent(percent)} anomalies`}`,
      href: links?.(station.id),
    };
  });
  const areas = [...groupedBy(placed, ({ area }) => area)].filter(([area]) => area !== '');
  const labels =
    placed.length <= RANKED
      ? placed.map(({ lon, lat, id }) => ({ lon, lat, text: id }))
      : areas.map(([text, group]) => ({
          text,
          lon: mean(group.map(({ lon }) => lon))!,
          lat: mean(group.map(({ lat }) => lat))!,
        }));
  const absent = [
    known.length < stations.length && `${counted(stations.length - known.length, 'station')} whose place no file gave`,
    outliers.size > 0 &&
      `${grouped(outliers.size)} far from all the rest (${firstFew([...outliers].map(({ id }) => id))})`,
  ].filter(Boolean);
  return [
    mapChart({
      title: 'Stations, sized by their share of anomalies',
      height: placed.length <= RANKED ? 320 : 760,
      points,
      labels,
      symbols: { flagged: 'with an incident of high severity', measured: 'judged', plain: 'nothing judged' },
    }),
    absent.length > 0 && smallPrint(`Not on the map: ${absent.join(', and ')}.`),
  ];
}

/** Where there are too many stations to draw each, their distribution comes first. */
function percentCharts(stations: readonly CountedStation[]): Content {
  const judged = sortStations(stations, 'percent').filter(({ tally }) => anomalyPercent(tally) !== null);
  const percentOf = ({ tally }: CountedStation) => anomalyPercent(tally)!;
  const bins = groupedBy(judged, (station) =>
    Math.min(100 / BIN_PERCENT - 1, Math.floor(percentOf(station) / BIN_PERCENT)),
  );
  const bars = Array.from({ length: 100 / BIN_PERCENT }, (_, bin) => {
    const group = bins.get(bin) ?? [];
    const thin = group.filter(({ tally }) => isThin(tally)).length;
    const range = `${bin * BIN_PERCENT}% to ${(bin + 1) * BIN_PERCENT}%`;
    return {
      label: `${bin * BIN_PERCENT}%`,
      values: [group.length - thin, thin],
      tip: `${range}: ${counted(group.length, 'station')}`,
    };
  });
  const series = (['main', 'muted'] as const).map((tone) => ({ tone, label: TONES[tone] }));
  const isMany = judged.length > RANKED;
  return [
    isMany &&
      barChart({
        title: `${grouped(judged.length)} judged stations, by their share of anomalies`,
        width: FULL_WIDTH,
        areBins: true,
        series,
        bars,
      }),
    judged.length > 0 &&
      rankChart({
        title: isMany ? `The ${RANKED} highest` : 'Anomalies, as a share of the counts judged',
        tones: TONES,
        bars: judged.slice(0, RANKED).map((station) => ({
          label: labelOf(station),
          value: percentOf(station),
          text: `${formatPercent(percentOf(station))} of ${grouped(station.tally.anomalies + station.tally.normal)}`,
          tone: isThin(station.tally) ? 'muted' : 'main',
        })),
      }),
  ];
}

/** Give at least one station. */
export function networkPage(report: NetworkReport, links?: Links): string {
  const { title, subtitle, heading, figures, notes, method } = documentOfNetwork(report);
  const review = reviewTable(report);
  return page({
    kicker: 'Network report',
    title,
    subtitle,
    footer: method,
    body: [
      section(heading, tiles(figures), prose(notes[0]), notes.slice(1).map(smallPrint)),
      section(review.title, tableHtml(review, { links })),
      section('Map', networkMap(report, links)),
      section('Totals by borough', tableHtml(boroughTable(report))),
      section('Anomalies by station', percentCharts(report.stations.map(({ station }) => station))),
      section('Stations', tableHtml(stationTable(report), { shown: STATIONS_SHOWN, links })),
    ],
  });
}
