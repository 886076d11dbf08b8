import { groupedBy, mean, sum } from '../../analytics/figures/averages.js';
import type { Look, NetworkReport, NetworkStation } from '../../analytics/network-report.js';
import { explained } from '../../domain/related.js';
import { anomalyPercent, sumTallies, type Tally } from '../../domain/tally.js';
import { formatDate } from '../../domain/time.js';
import { byText, counted } from '../../util/text.js';
import { percentCell } from '../text.js';
import { YEAR_COLUMNS } from './figure-tables.js';
import { type ColumnOf, type Table, tableOf } from './table.js';

const LOOKS_SHOWN = 12;

const NAMED: readonly ColumnOf<Pick<NetworkStation, 'station'>>[] = [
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
    ...NAMED,
    ['Period', 'text', ({ figures }) => figures.period],
    ['AADT', 'whole', ({ figures }) => figures.aadt],
    ['ADT, unadjusted', 'whole', ({ figures }) => figures.adt],
    ['Change', 'change', ({ figures }) => figures.change?.percent],
    ['Incidents', 'whole', ({ incidents }) => incidents.length],
    ...verdicts(({ station }: NetworkStation) => station.tally),
    ...(inFull ? more : []),
  ]);
}

export const stationYearTable = ({ stations }: NetworkReport): Table =>
  tableOf(
    'Years',
    stations.flatMap(({ station, years }) => years.map((figures) => ({ station, figures }))),
    [
      ...NAMED,
      ...YEAR_COLUMNS.map(
        ([heading, style, value]): ColumnOf<Pick<NetworkStation, 'figures'>> => [
          heading,
          style,
          ({ figures }) => value(figures),
        ],
      ),
    ],
  );

/** Empty where no file named a borough. */
export function boroughTable({ stations }: NetworkReport): Table {
  const named = [...groupedBy(stations, ({ station }) => station.area)].sort(
    ([a], [b]) => Number(a === '') - Number(b === '') || byText(a, b),
  );
  const groups = named.length > 1 ? [...named, ['All', stations] as const] : named.filter(([area]) => area !== '');
  const rows = groups.map(([area, own]) => ({ area, own, tally: sumTallies(own.map(({ station }) => station.tally)) }));
  return tableOf('Boroughs', rows, [
    ['Borough', 'text', ({ area }) => area || 'Not given'],
    ['Stations', 'whole', ({ own }) => own.length],
    ['Vehicles', 'whole', ({ own }) => sum(own.map(({ station }) => station.volume))],
    ['Mean ADT', 'whole', ({ own }) => mean(own.flatMap(({ figures }) => figures.adt ?? []))],
    ['Incidents', 'whole', ({ own }) => sum(own.map(({ incidents }) => incidents.length))],
    ...verdicts(({ tally }: (typeof rows)[number]) => tally),
  ]);
}

const whyLook = ({ station: { tally }, incident }: Look): string =>
  (incident && explained(incident)) ??
  `${counted(tally.anomalies, 'anomaly', 'anomalies')}, ${percentCell(anomalyPercent(tally))} of the counts judged`;

export const lookTable = ({ needingALook }: NetworkReport): Table =>
  tableOf('Most in need of a look', needingALook.slice(0, LOOKS_SHOWN), [
    ...NAMED,
    ['From', 'time', ({ incident }) => incident && formatDate(incident.start)],
    ['Incident', 'text', ({ incident }) => incident && `${incident.kind}, ${incident.severity}`],
    ['Why', 'prose', whyLook],
    ['Other incidents', 'whole', ({ incidents }) => (incidents.length > 1 ? incidents.length - 1 : null)],
  ]);
