import { type EventKind, TRIALS } from '../../detectors/incidents/evaluation.js';
import type { DetectorScore, Evaluation } from '../analytics/detector-evaluation.js';
import { ratio, sum } from '../analytics/figures/averages.js';
import { DAY } from '../domain/time.js';
import { counted, grouped } from '../util/text.js';
import type { Fields } from './rows.js';
import { type Canvas, type Column, paragraph, percentCell, sections, table } from './text.js';

const KINDS = TRIALS.flatMap(({ kinds }) => kinds);
const WEEK = 7 * DAY;

const total = (counts: Map<string, number>) => sum([...counts.values()]);

const recall = ({ planted }: Evaluation, { caught }: DetectorScore, kind?: string) =>
  kind === undefined ? ratio(total(caught), total(planted)) : ratio(caught.get(kind) ?? 0, planted.get(kind) ?? 0);

/** Scripts rely on these names. `dropRecall` and its like are for one kind of planted event, and null if none fitted. */
export const evaluationFields = (evaluation: Evaluation): Fields<DetectorScore> => ({
  detector: ({ detector }) => detector,
  events: () => total(evaluation.planted),
  recall: (score) => recall(evaluation, score),
  alerts: ({ alerts }) => alerts,
  perStationWeek: ({ alerts }) => ratio(alerts, evaluation.minutes / WEEK),
  timeCovered: ({ covered }) => ratio(covered, evaluation.minutes),
  expectationMae: () => ratio(evaluation.errors.absolute, evaluation.errors.counts),
  ...Object.fromEntries(
    KINDS.map(({ name }) => [`${name}Recall`, (score: DetectorScore) => recall(evaluation, score, name)]),
  ),
});

const whole = (share: number | null) => (share === null ? '-' : `${Math.round(100 * share)}%`);
const right = <Item>(heading: string, cell: (item: Item) => string): Column<Item> => ({
  heading,
  cell,
  align: 'right',
});

export function evaluationText(evaluation: Evaluation, canvas: Canvas): string[] {
  const { stations, minutes, planted, scores, errors } = evaluation;
  const named = (name: string) => scores.find(({ detector }) => detector === name)!;
  const byDetector: Column<DetectorScore>[] = [
    {
      heading: 'detector',
      cell: ({ detector }) => (['incidents', 'sigma'].includes(detector) ? detector : `  ${detector}`),
    },
    right('recall', (score) => whole(recall(evaluation, score))),
    right('alerts', ({ alerts }) => grouped(alerts)),
    right('per station-week', ({ alerts }) => ((alerts * WEEK) / minutes).toFixed(2)),
    right('time covered', ({ covered }) => percentCell((100 * covered) / minutes)),
  ];
  const mostly = ({ name }: EventKind) =>
    scores
      .filter(({ detector, caught }) => !['incidents', 'sigma'].includes(detector) && caught.has(name))
      .sort((a, b) => b.caught.get(name)! - a.caught.get(name)!)[0]?.detector ?? '';
  const byEvent: Column<EventKind>[] = [
    { heading: 'planted', cell: ({ name, description }) => `${name}: ${description}` },
    right('events', ({ name }) => grouped(planted.get(name) ?? 0)),
    ...['incidents', 'sigma'].map((own) =>
      right<EventKind>(own, ({ name }) => whole(recall(evaluation, named(own), name))),
    ),
    { heading: 'mostly as', cell: mostly },
  ];
  const ordered = [...scores.filter(({ detector }) => detector !== 'sigma'), named('sigma')];
  return sections(
    paragraph(
      `Planted ${counted(total(planted), 'event')} in copies of ${(minutes / WEEK).toFixed(1)} station-weeks of judged counts at ${counted(stations, 'station')}.`,
      canvas,
    ),
    table(byDetector, ordered, canvas),
    table(
      byEvent,
      KINDS.filter(({ name }) => planted.has(name)),
      canvas,
    ),
    errors.counts === 0
      ? []
      : paragraph(
          `What was expected as each day began was off by ${(errors.absolute / errors.counts).toFixed(1)} vehicles a count on average, holidays aside.`,
          canvas,
        ),
    paragraph(
      'Recall is the share of planted events during which a new alert opened. Alerts are those in the counts as recorded, real events among them, so they are an upper bound on false alarms.',
      canvas,
    ).map(canvas.dim),
  );
}
