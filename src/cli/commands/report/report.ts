import { type StationReport, stationObject, stationReport } from '../../../analytics/station-report.js';
import { periodOf, periodText, within } from '../../../analytics/within.js';
import type { REPORT_OPTIONS } from '../../../app/options/analysis.js';
import type { Format } from '../../../app/options/options.js';
import type { Period } from '../../../domain/incident.js';
import { formatMoment } from '../../../domain/time.js';
import { caveats } from '../../../render/caveats.js';
import { FIGURE_FIELDS, figureRows, figureRowTable } from '../../../render/figure-rows.js';
import { incidentDigest } from '../../../render/incidents.js';
import { networkTable, sorted } from '../../../render/network.js';
import { reportFields } from '../../../render/rows.js';
import { stationText } from '../../../render/station-text.js';
import { tableText } from '../../../render/tables/table.js';
import { type Canvas, paragraph, sections } from '../../../render/text.js';
import type { CountedStation } from '../../../store/stations.js';
import type { Store } from '../../../store/store.js';
import { UsageError } from '../../../util/errors.js';
import { counted } from '../../../util/text.js';
import type { Action, Invocation } from '../../command.js';
import { dataLines, objectText } from '../../output/formats.js';
import { logger, note, print, screen, UNSTYLED } from '../../output/terminal.js';
import { commandLine, noteIfEmpty, oneStationIn, showing, stationNamed } from '../../state.js';
import { type Document, formOf, isDocument, save } from './target.js';

type Options = Invocation<typeof REPORT_OPTIONS>['options'];

const INCIDENTS_SHOWN = 3;

interface Request extends Omit<Options, 'out'> {
  readonly out: string | undefined;
  readonly name: string;
  readonly form: Format | Document;
  readonly period: Period | undefined;
}

function requestOf(options: Options): Request {
  const { slot, top, all, format, since, until, figures } = options;
  const name = oneStationIn(options);
  const out = options.out === '-' ? undefined : options.out;
  const form = formOf(out, format, name === '' && (all === true || top !== undefined));
  if (slot !== undefined && name === '')
    throw new UsageError('--slot needs a station, as in: report 34512-NB --slot "Mon 12:00"');
  if (slot !== undefined && (figures || ['csv', 'md', 'xlsx'].includes(form)))
    throw new UsageError(
      '--slot is for the terminal, JSON and HTML, without --figures; give --format json, or leave it out',
    );
  if (top !== undefined && name !== '') throw new UsageError('give a station or --top, not both');
  return { ...options, name, out, form, period: periodOf(since, until) };
}

const orderOf = ({ sort, top, form, figures }: Request) =>
  sort ?? (top !== undefined ? 'counts' : isDocument(form) || (form === 'table' && !figures) ? 'anomalies' : 'station');

function subjectOf(store: Store, request: Request) {
  const { name, top, slot, period } = request;
  const named = name === '' ? undefined : stationNamed(store, name, request);
  const due = store.unjudged().filter((key) => !named || key === named.key).length;
  if (due > 0) logger.note(`another run is still judging ${counted(due, 'station')}, so some figures will change`);
  if (named) return stationReport(store, named, { period, slot });

  const stored = top === undefined || period ? store.stations.counted() : store.stations.mostCounted(top);
  const present = period ? stored.flatMap((station) => within(store, station, period) ?? []) : stored;
  if (period && present.length === 0 && stored.length > 0) note(`No station has counts ${periodText(period)}.`);
  const max = new Set(top === undefined ? present : sorted(present, 'counts').slice(0, top));
  return {
    chosen: sorted(
      present.filter((station) => max.has(station)),
      orderOf(request),
    ),
    period,
  };
}

function figureLines(
  store: Store,
  stations: readonly CountedStation[],
  { period }: Request,
  format: Format,
  canvas: Canvas,
) {
  const rows = figureRows(store, stations, period);
  return format === 'table' ? tableText(figureRowTable(rows), canvas) : [...dataLines(format, FIGURE_FIELDS, rows)];
}

function networkLines(
  store: Store,
  stations: readonly CountedStation[],
  request: Request,
  format: Format,
  canvas: Canvas,
) {
  const { top, all, out, period, figures } = request;
  if (figures) return figureLines(store, stations, request, format, canvas);
  if (format !== 'table') return [...dataLines(format, reportFields(store, period), stations)];
  if (stations.length === 0) return [];
  const view = {
    order: orderOf(request),
    all: all ?? (top !== undefined || out !== undefined),
    allCommand: commandLine(request, 'report', '--all', ...periodFlags(request)),
  };
  const filter = { stations: top === undefined ? undefined : stations.map(({ key }) => key), ...period };
  return sections(
    incidentDigest(store, filter, INCIDENTS_SHOWN, canvas),
    networkTable(stations, view, canvas),
    ...caveats(stations, store.settings.get()).map((text) => paragraph(text, canvas)),
  );
}

const periodFlags = (request: Request) =>
  (['since', 'until'] as const).flatMap((end) =>
    request[end] === undefined ? [] : [`--${end}`, formatMoment(request[end])],
  );

function stationLines(store: Store, report: StationReport, request: Request, format: Format, canvas: Canvas) {
  if (format === 'csv' || request.figures) return figureLines(store, [report.station], request, format, canvas);
  return format === 'table'
    ? stationText(store, report, request.all ?? request.out !== undefined, canvas)
    : [objectText(format, stationObject(report))];
}

export const run: Action<typeof REPORT_OPTIONS> = ({ options }) => {
  const request = requestOf(options);
  const { form, out } = request;
  return showing(options, async (store) => {
    noteIfEmpty(store, options);
    if (isDocument(form)) {
      const { writeDocument } = await import('./documents.js');
      await writeDocument(store, () => subjectOf(store, request), form, out!);
      return 0;
    }
    const canvas = out === undefined ? screen() : UNSTYLED;
    const lines = store.read(() => {
      const subject = subjectOf(store, request);
      return 'station' in subject
        ? stationLines(store, subject, request, form, canvas)
        : networkLines(store, subject.chosen, request, form, canvas);
    });
    if (out === undefined) await print(lines);
    else {
      save(out, lines.map((line) => `${line}\n`).join(''));
      note(`Wrote ${out}.`);
    }
    return 0;
  });
};
