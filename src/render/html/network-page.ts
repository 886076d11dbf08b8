import { groupedBy, mean } from '../../analytics/figures/averages.js';
import type { NetworkReport } from '../../analytics/network-report.js';
import { anomalyPercent } from '../../domain/tally.js';
import { FEW_SAMPLES } from '../../domain/verdict.js';
import type { CountedStation } from '../../store/stations.js';
import { counted, firstFew, grouped } from '../../util/text.js';
import { barChart } from '../charts/bar-chart.js';
import { FULL_WIDTH } from '../charts/figure.js';
import { type MapPoint, mapChart, straysAmong } from '../charts/map.js';
import { rankChart } from '../charts/rank-chart.js';
import { networkOutline } from '../documents/outline.js';
import { isThin, sorted } from '../network.js';
import { boroughTable, lookTable, stationTable } from '../tables/network-tables.js';
import { percentCell } from '../text.js';
import { isPlaced, labelOf } from './location.js';
import type { Content } from './markup.js';
import { page, prose, section, smallPrint, tiles } from './page.js';
import { type Links, tableHtml } from './table.js';

const RANKED = 20;
const STATIONS_SHOWN = 25;
const BIN_PERCENT = 5;
const TONES = {
  main: `judged mostly on ${FEW_SAMPLES} samples of history or more`,
  muted: `judged mostly on fewer than ${FEW_SAMPLES} samples of history`,
};

function networkMap({ stations }: NetworkReport, links?: Links): Content {
  const known = stations.map(({ station }) => station).filter(isPlaced);
  const strays = straysAmong(known);
  const placed = known.filter((station) => !strays.has(station));
  if (placed.length === 0) return smallPrint('There is no map, since no file gave the place of a station.');
  const flagged = new Set(
    stations.filter(({ incidents }) => incidents[0]?.severity === 'high').map(({ station }) => station),
  );
  const highest = placed.reduce((max, { tally }) => Math.max(max, anomalyPercent(tally) ?? 0), 1);
  const points = placed.map((station): MapPoint => {
    const percent = anomalyPercent(station.tally);
    return {
      lon: station.lon,
      lat: station.lat,
      symbol: flagged.has(station) ? 'flagged' : percent === null ? 'plain' : 'measured',
      size: (percent ?? 0) / highest,
      tip: `${labelOf(station)}: ${percent === null ? 'nothing judged' : `${percentCell(percent)} anomalies`}`,
      href: links?.(station.id),
    };
  });
  const areas = [...groupedBy(placed, ({ area }) => area)].filter(([area]) => area !== '');
  const labels =
    placed.length <= RANKED
      ? placed.map(({ lon, lat, id }) => ({ lon, lat, text: id }))
      : areas.map(([text, own]) => ({
          text,
          lon: mean(own.map(({ lon }) => lon))!,
          lat: mean(own.map(({ lat }) => lat))!,
        }));
  const absent = [
    known.length < stations.length && `${counted(stations.length - known.length, 'station')} whose place no file gave`,
    strays.size > 0 && `${grouped(strays.size)} far from all the rest (${firstFew([...strays].map(({ id }) => id))})`,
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
  const judged = sorted(stations, 'percent').filter(({ tally }) => anomalyPercent(tally) !== null);
  const percentOf = ({ tally }: CountedStation) => anomalyPercent(tally)!;
  const bins = groupedBy(judged, (station) =>
    Math.min(100 / BIN_PERCENT - 1, Math.floor(percentOf(station) / BIN_PERCENT)),
  );
  const bars = Array.from({ length: 100 / BIN_PERCENT }, (_, bin) => {
    const own = bins.get(bin) ?? [];
    const thin = own.filter(({ tally }) => isThin(tally)).length;
    const range = `${bin * BIN_PERCENT}% to ${(bin + 1) * BIN_PERCENT}%`;
    return {
      label: `${bin * BIN_PERCENT}%`,
      values: [own.length - thin, thin],
      tip: `${range}: ${counted(own.length, 'station')}`,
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
          text: `${percentCell(percentOf(station))} of ${grouped(station.tally.anomalies + station.tally.normal)}`,
          tone: isThin(station.tally) ? 'muted' : 'main',
        })),
      }),
  ];
}

/** Give at least one station. */
export function networkPage(report: NetworkReport, links?: Links): string {
  const { title, subtitle, heading, headlines, notes, method } = networkOutline(report);
  const looks = lookTable(report);
  return page({
    kicker: 'Network report',
    title,
    subtitle,
    footer: method,
    body: [
      section(heading, tiles(headlines), prose(notes[0]), notes.slice(1).map(smallPrint)),
      section(looks.title, tableHtml(looks, { links })),
      section('Map', networkMap(report, links)),
      section('Totals by borough', tableHtml(boroughTable(report))),
      section('Anomalies by station', percentCharts(report.stations.map(({ station }) => station))),
      section('Stations', tableHtml(stationTable(report), { shown: STATIONS_SHOWN, links })),
    ],
  });
}
