import { type EventKind, TRIALS } from '../../detectors/incidents/evaluation.js';
import type { DetectorScore, Evaluation } from '../analytics/detector-evaluation.js';
import { DAY } from '../domain/time.js';
import { ratio, sum } from '../util/aggregate.js';
import { formatPercent } from '../util/format-number.js';
import { counted } from '../util/text.js';
import type { Fields } from './rows.js';
import { listTable } from './tables/table.js';
import { type Canvas, paragraph, sections } from './text.js';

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

export function evaluationText(evaluation: Evaluation, canvas: Canvas): string[] {
  const { stations, minutes, planted, scores, errors } = evaluation;
  const named = (name: string) => scores.find(({ detector }) => detector === name)!;
  const ordered = [...scores.filter(({ detector }) => detector !== 'sigma'), named('sigma')];
  const byDetector = listTable(ordered, canvas, [
    ['detector', 'text', ({ detector }) => (['incidents', 'sigma'].includes(detector) ? detector : `  ${detector}`)],
    ['recall', 'right', (score) => whole(recall(evaluation, score))],
    ['alerts', 'whole', 'alerts'],
    ['per station-week', 'right', ({ alerts }) => ((alerts * WEEK) / minutes).toFixed(2)],
    ['time covered', 'right', ({ covered }) => formatPercent((100 * covered) / minutes)],
  ]);
  const mostly = ({ name }: EventKind) =>
    scores
      .filter(({ detector, caught }) => !['incidents', 'sigma'].includes(detector) && caught.has(name))
      .sort((a, b) => b.caught.get(name)! - a.caught.get(name)!)[0]?.detector ?? '';
  const kinds = KINDS.filter(({ name }) => planted.has(name));
  const byEvent = listTable(kinds, canvas, [
    ['planted', 'text', ({ name, description }) => `${name}: ${description}`],
    ['events', 'whole', ({ name }) => planted.get(name) ?? 0],
    ['incidents', 'right', ({ name }) => whole(recall(evaluation, named('incidents'), name))],
    ['sigma', 'right', ({ name }) => whole(recall(evaluation, named('sigma'), name))],
    ['mostly as', 'text', mostly],
  ]);

  return sections(
    paragraph(
      `Planted ${counted(total(planted), 'event')} in copies of ${(minutes / WEEK).toFixed(1)} station-weeks of judged counts at ${counted(stations, 'station')}.`,
      canvas,
    ),
    byDetector,
    byEvent,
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
