import type { ComparedTime, Comparison, NetChange, Quantity } from '../analytics/comparison.js';
import { isWithin } from '../analytics/periods.js';
import type { Period } from '../domain/incident.js';
import { DAY, dayStart, formatClock, formatDate, formatMoment, HOUR, MS_PER_MINUTE } from '../domain/time.js';
import { maxOf, minOf } from '../util/aggregate.js';
import { formatWhole, signedPercent } from '../util/format-number.js';
import { counted, firstFew } from '../util/text.js';
import { timeAxis } from './charts/figure.js';
import { lineChart } from './charts/line-chart.js';
import { html } from './html/markup.js';
import { page, prose, section, tableHtml, tiles } from './html/page.js';
import { type ColumnOf, tableOf, tableText } from './tables/table.js';
import { type Canvas, joined, paragraph, sections } from './text.js';

const percentOf = (ratio: number) => 100 * (ratio - 1);

/** Scripts rely on these names: add to them, never change them. */
function changeFields({ before, after, daysBefore, daysAfter, netRatio, bound }: NetChange) {
  const end = (side: number) =>
    netRatio === null || bound === null ? null : percentOf(netRatio * Math.exp(side * bound));
  const [lowPercent, highPercent] = [end(-1), end(1)];
  return {
    netPercent: netRatio === null ? null : percentOf(netRatio),
    lowPercent,
    highPercent,
    /** Whether the interval leaves out zero. */
    changed: lowPercent === null ? null : lowPercent > 0 || highPercent! < 0,
    rawPercent: percentOf(after / before),
    controlPercent: netRatio ? percentOf(after / before / netRatio) : null,
    meanBefore: before,
    meanAfter: after,
    daysBefore,
    daysAfter,
  };
}

const hourText = (hour: number) => `${formatClock(hour * HOUR)} to ${formatClock((hour + 1) * HOUR)}`;

function timeLabel({ time, hour }: ComparedTime): string {
  const names = { day: 'Whole day', weekdays: 'Mon–Fri', weekends: 'Sat–Sun', amPeak: 'AM peak', pmPeak: 'PM peak' };
  return hour === undefined ? names[time] : `${names[time]}, ${formatClock(hour * HOUR)}`;
}

/** `1 – 31 March 2024`, with its last day. */
const periodInWords = ({ since, until }: Period) =>
  new Intl.DateTimeFormat('en-GB', { dateStyle: 'long', timeZone: 'UTC' })
    .formatRange(since * MS_PER_MINUTE, (until - 1) * MS_PER_MINUTE)
    .replace(/\s*–\s*/, ' to ');

/** A short count fills only a few days of the period that was asked for. */
function countedIn(period: Period, { places }: Comparison): Period {
  const starts = places.flatMap(({ change }) => change.days.map(({ start }) => start));
  const within = starts.filter((start) => isWithin(period, start));
  const span = { since: dayStart(minOf(within)), until: dayStart(maxOf(within)) + DAY };
  return 2 * (span.until - span.since) < period.until - period.since ? span : period;
}

const placeText = ({ places }: Comparison) =>
  places.length > 1
    ? `${places.length} places on the corridor`
    : places[0]!.name
      ? `${places[0]!.name} (${places[0]!.id})`
      : places[0]!.id;

/** Whole percentages, but for those that would round to nothing. */
const size = (percent: number) => `${Math.abs(percent).toFixed(Math.abs(percent) < 0.95 ? 1 : 0)}%`;

const riseOrFall = (percent: number) => `a ${percent < 0 ? 'fall' : 'rise'} of ${size(percent)}`;

const capital = (text: string) => text.replace(/^./, (first) => first.toUpperCase());

/** The result in words that can be quoted as they are. */
export function comparisonSentence(comparison: Comparison): string {
  const { quantity, before, after, places, hasNamedControls } = comparison;
  const main = comparison.times[0]!;
  const { netPercent, lowPercent, highPercent, changed, rawPercent } = changeFields(main);
  const unit = joined(' ', [quantity.unit, quantity.isSum && (main.hour === undefined ? 'a day' : 'an hour')]);
  const subject = `${capital(quantity.name)} at ${placeText(comparison)}${main.hour === undefined ? '' : ` from ${hourText(main.hour)} on weekdays`}`;
  const said = (value: number) => (quantity.isSum ? formatWhole(value) : value.toFixed(1));
  const counts =
    `${subject} averaged ${joined(' ', [said(main.before), unit])}${places.length > 1 ? ' at each' : ''} before (${periodInWords(countedIn(before, comparison))}) ` +
    `and ${said(main.after)} after (${periodInWords(countedIn(after, comparison))}).`;
  if (netPercent === null)
    return `${counts} That is ${riseOrFall(rawPercent)}, but no other place was counted on the same days, so it cannot be told from the effects of season and weather.`;

  const { length } = main.controls;
  const allowing = `Allowing for the change at ${counted(length, hasNamedControls ? 'control place' : 'similar place')} on the same days`;
  if (lowPercent === null || highPercent === null)
    return `${counts} ${allowing}, that is ${riseOrFall(netPercent)}, but the counts are too few to say whether it is more than chance.`;
  const interval = `90% interval: ${riseOrFall(lowPercent)} to ${riseOrFall(highPercent)}`;
  if (!changed)
    return `${counts} ${allowing}, there is no clear change: the estimate is ${riseOrFall(netPercent)} (${interval}).`;
  const [nearer, farther] = netPercent < 0 ? [highPercent, lowPercent] : [lowPercent, highPercent];
  return `${counts} ${allowing}, it ${netPercent < 0 ? 'fell' : 'rose'} by ${size(netPercent)} (90% interval: ${size(nearer)} to ${size(farther)}).`;
}

function basisText({ times: [main], hasNamedControls, incidents }: Comparison): string {
  const { controls, placebos, bound, daysBefore, daysAfter } = main!;
  return joined(' ', [
    `It rests on ${counted(daysBefore, 'usable day')} before and ${daysAfter} after.`,
    incidents > 0 &&
      `The periods have ${counted(incidents, 'large drop or surge', 'large drops or surges')}, taken as real traffic. If a counter was at fault, exclude that time and compare again.`,
    controls.length > 0 &&
      `The controls${hasNamedControls ? '' : ', chosen by their likeness before,'} are ${firstFew(controls, 12)}.`,
    bound !== null &&
      (placebos > 0
        ? `The interval comes from making the same comparison at ${counted(placebos, 'other place')}.`
        : 'The interval comes from the scatter of the days alone, as there are too few other places to try the comparison at; it may be too narrow.'),
  ]);
}

const periodField = ({ since, until }: Period) => `${formatMoment(since)}..${formatMoment(until)}`;

/** The result as one row, for CSV. Scripts rely on these names: add to them, never change them. */
export const comparisonRow = (comparison: Comparison) => ({
  station: comparison.places.map(({ id }) => id).join(' + '),
  before: periodField(comparison.before),
  after: periodField(comparison.after),
  time: comparison.times[0]!.time,
  ...changeFields(comparison.times[0]!),
  placebos: comparison.times[0]!.placebos,
  sentence: comparisonSentence(comparison),
  quantity: comparison.quantity.name,
  unit: comparison.quantity.unit || null,
});

export const comparisonObject = (comparison: Comparison) => ({
  ...comparisonRow(comparison),
  controls: comparison.times[0]!.controls,
  incidents: comparison.incidents,
  times: comparison.times.map((one) => ({
    time: one.time,
    start: one.hour === undefined ? null : formatClock(one.hour * HOUR),
    ...changeFields(one),
  })),
  places: comparison.places.map(({ id, name, change }) => ({ station: id, name, ...changeFields(change) })),
  days: comparison.times[0]!.days.map(({ start, value, expected }) => ({
    date: formatDate(start),
    value,
    expected: Number.isNaN(expected) ? null : expected,
  })),
});

type Labelled = ReturnType<typeof changeFields> & { readonly label: string };

const changeTable = (title: string, heading: string, rows: readonly Labelled[], { isSum }: Quantity) =>
  tableOf(title, rows, [
    [heading, 'prose', 'label'],
    ['before', isSum ? 'whole' : 'decimal', 'meanBefore'],
    ['after', isSum ? 'whole' : 'decimal', 'meanAfter'],
    ['change', 'change', 'rawPercent'],
    ['at controls', 'change', 'controlPercent'],
    ['net', 'change', 'netPercent'],
    [
      '90% interval',
      'right',
      ({ lowPercent: low, highPercent: high }) =>
        low === null ? null : `${signedPercent(low)} to ${signedPercent(high)}`,
    ],
  ] satisfies ColumnOf<Labelled>[]);

const tablesOf = ({ times, places, quantity }: Comparison) => [
  changeTable(
    'By day and by peak',
    'time',
    times.map((one) => ({ label: timeLabel(one), ...changeFields(one) })),
    quantity,
  ),
  changeTable(
    'Along the corridor',
    'place',
    places.length > 1
      ? places.map(({ id, name, change }) => ({ label: joined(' ', [id, name]), ...changeFields(change) }))
      : [],
    quantity,
  ),
];

export const comparisonText = (comparison: Comparison, canvas: Canvas): string[] =>
  sections(
    paragraph(comparisonSentence(comparison), canvas),
    ...tablesOf(comparison).map((table) => tableText(table, canvas)),
    paragraph(basisText(comparison), canvas).map(canvas.dim),
  );

/** The days between the periods are left out, and this share of the chart stands for them. */
const GAP_SHARE = 0.04;

function daysChart({ times: [main], quantity, before }: Comparison) {
  const days = new Map(main!.days.map((day) => [dayStart(day.start), day]));
  const runs = [true, false].map((isBefore) => {
    const dates = main!.days
      .filter(({ start }) => start < before.until === isBefore)
      .map(({ start }) => dayStart(start));
    return dates.length === 0
      ? []
      : Array.from({ length: (dates.at(-1)! - dates[0]!) / DAY + 1 }, (_, at) => dates[0]! + at * DAY);
  });
  if (runs.some(({ length }) => length === 0)) return null;
  const gap = Math.ceil(GAP_SHARE * runs.flat().length);
  const dates = [...runs[0]!, ...Array<null>(gap).fill(null), ...runs[1]!];
  const ticks = runs.flatMap((run) =>
    timeAxis(run[0]!, run.at(-1)! + 1, Math.max(1, Math.min(run.length - 1, (10 * run.length) / dates.length)))
      .ticks.filter(({ at }) => at === dayStart(at))
      .map(({ at, label }) => ({ at: dates.indexOf(at) + 0.5, label })),
  );
  const valuesOf = (name: 'value' | 'expected') =>
    dates.map((date) => {
      const value = date === null ? undefined : days.get(date)?.[name];
      return value === undefined || Number.isNaN(value) ? null : value;
    });
  return lineChart({
    title: `${capital(quantity.name)} ${main!.hour === undefined ? 'each day' : `from ${hourText(main!.hour)}`}, before and after`,
    height: 280,
    axis: { from: 0, to: dates.length, ticks },
    xs: dates.map((_, at) => at + 0.5),
    lines: [
      { label: 'expected, had it followed the controls', tone: 'second', values: valuesOf('expected') },
      { label: 'counted', tone: 'main', values: valuesOf('value') },
    ],
    spans: { label: 'after', items: [{ from: dates.length - runs[1]!.length, to: dates.length }] },
  });
}

const METHOD =
  'The net change is the change at the place over the change at its controls on the same days. Nine in ten places where ' +
  'nothing was done would show an interval that holds zero. The comparison shows that a change happened between the ' +
  'periods, and not what caused it. Days with a counter fault or an exclusion are left out.';

export function comparisonPage(comparison: Comparison): string {
  const { before, after, times } = comparison;
  const figures = times.map((one) => {
    const { netPercent, rawPercent, lowPercent, highPercent } = changeFields(one);
    const interval =
      lowPercent === null ? 'no interval' : `${signedPercent(lowPercent)} to ${signedPercent(highPercent)}`;
    return {
      label: timeLabel(one),
      value: signedPercent(netPercent ?? rawPercent),
      basis: netPercent === null ? 'no controls' : `net; ${interval}`,
    };
  });
  return page({
    kicker: 'Before and after',
    title: capital(placeText(comparison)),
    subtitle: `${periodInWords(before)}, against ${periodInWords(after)}`,
    body: [
      prose(html`<b>${comparisonSentence(comparison)}</b>`),
      tiles(figures),
      daysChart(comparison),
      tablesOf(comparison).map((table) => table.rows.length > 0 && section(table.title, tableHtml(table))),
      section('Basis', prose(basisText(comparison))),
    ],
    footer: METHOD,
  });
}
