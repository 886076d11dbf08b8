import { basename } from 'node:path';
import type { Breakdown } from '../../../analytics/record-profile/breakdowns.js';
import type { Profile } from '../../../analytics/record-profile/profile.js';
import { counted, grouped } from '../../../util/text.js';
import { barChart } from '../../charts/bar-charts.js';
import { HALF_WIDTH } from '../../charts/figure.js';
import { lineChart } from '../../charts/line-chart.js';
import { type MapPoint, mapChart } from '../../charts/map.js';
import { type Content, html } from '../../html/markup.js';
import { beside, page, prose, section, smallPrint } from '../../html/page.js';
import { figureOf } from '../text/measure-text.js';
import {
  breakdownTitle,
  groupColumns,
  outcomeName,
  outcomeOf,
  overviewOf,
  profileColumns,
} from '../text/profile-text.js';
import { correlationChart, featureChart, tableOf } from './charts.js';

const MAX_HISTOGRAMS = 40;
/** A square's mean of fewer rows is too noisy. */
const MIN_ROWS_TO_FLAG = 5;

const countChart = (title: string, bars: readonly { label: string; rows: number }[]) =>
  barChart({
    title,
    height: 160,
    series: [{ label: 'records', tone: 'main' }],
    bars: bars.map(({ label, rows }) => ({ label, values: [rows], tip: `${label}: ${grouped(rows)}` })),
  });

function overTime(profile: Profile, breakdown: Breakdown): Content {
  const { by, groups } = breakdown;
  const every = Math.ceil((groups.length * (groups[0]!.label.length + 2)) / 60);
  const ticks = groups.map(({ label }, at) => ({ at: at + 0.5, label })).filter((_, at) => at % every === 0);
  const levels =
    profile.target &&
    lineChart({
      title: `The target by ${by}`,
      width: HALF_WIDTH,
      height: 160,
      xs: groups.map((_, at) => at + 0.5),
      axis: { from: 0, to: groups.length, ticks },
      lines: [{ label: outcomeName(profile), tone: 'main', values: groups.map((group) => outcomeOf(profile, group)) }],
    });
  return [
    beside(countChart(`Records by ${by}`, groups), levels ?? html``),
    html`<details><summary>The figures by ${by}</summary>${tableOf(groupColumns(profile, breakdown), groups)}</details>`,
  ];
}

function placesChart(profile: Profile): Content {
  const { map, target } = profile;
  const [max, overall] = [Math.max(...map.map(({ rows }) => rows)), target && outcomeOf(profile, target)];
  const points = map.map((square): MapPoint => {
    const [{ lat, lon, rows }, level] = [square, outcomeOf(profile, square)];
    const isComparable = level !== null && overall !== null && rows >= MIN_ROWS_TO_FLAG;
    return {
      lat,
      lon,
      size: rows / max,
      symbol: !target ? 'measured' : !isComparable ? 'plain' : level > overall ? 'flagged' : 'measured',
      tip: `${lat}, ${lon}: ${counted(rows, 'record')}${level === null ? '' : `, ${outcomeName(profile)}: ${figureOf(level)}`}`,
    };
  });
  const symbols = target
    ? {
        flagged: `${outcomeName(profile)} above the overall ${figureOf(overall ?? 0)}`,
        measured: 'at or below it',
        plain: `under ${MIN_ROWS_TO_FLAG} records`,
      }
    : { measured: 'records' };
  return (
    points.length > 0 &&
    mapChart({ title: 'Records by square of a grid: the larger, the more', points, labels: [], symbols })
  );
}

export function profilePage(profile: Profile): string {
  const { file, columns, correlations, associations, breakdowns, warnings } = profile;
  const histograms = columns.flatMap(({ name, distribution }) =>
    distribution && distribution.histogram.length > 1
      ? countChart(
          name,
          distribution.histogram.map(({ from, rows }) => ({ label: String(from), rows })),
        )
      : [],
  );
  const byLevel = (it: Breakdown) =>
    html`<h3>By ${breakdownTitle(it)}</h3>${tableOf(groupColumns(profile, it), it.groups)}`;
  return page({
    kicker: 'Profile of a table',
    title: basename(file),
    subtitle: overviewOf(profile),
    body: [
      prose(...warnings.map((text) => html`<b>Warning:</b> ${text}.`)),
      section('Columns', tableOf(profileColumns(profile), columns)),
      section(
        'What goes with the target',
        featureChart('The share of its variation that each column explains alone', associations),
      ),
      section(
        'When',
        breakdowns
          .filter(({ column, groups }) => column === null && groups.length > 1)
          .map((it) => overTime(profile, it)),
      ),
      section('Where', placesChart(profile), breakdowns.filter(({ by }) => by === 'place').map(byLevel)),
      section(
        'Weather and categories',
        breakdowns.filter(({ by }) => by === 'weather' || by === 'category').map(byLevel),
      ),
      section('Correlations', correlationChart(correlations)),
      section(
        'Distributions',
        histograms.length > 0 && [
          smallPrint('A bar is labelled with its least value. The outer bars also hold the few values beyond them.'),
          beside(...histograms.slice(0, MAX_HISTOGRAMS)),
        ],
      ),
    ],
    footer: 'Made by atrwatch.',
  });
}
