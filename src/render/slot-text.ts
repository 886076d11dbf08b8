import type { Bin, SlotCount, SlotFigures } from '../analytics/slot.js';
import { formatSlot, type Slot } from '../domain/slot.js';
import { formatDate, formatMoment } from '../domain/time.js';
import type { VerdictSettings } from '../domain/verdict.js';
import { counted, grouped } from '../util/text.js';
import { type Canvas, paragraph, sections } from './text.js';

const MAX_BAR = 36;
const COUNTS_LISTED = 12;

function histogram(bins: readonly Bin[], band: SlotFigures['band'], canvas: Canvas): string[] {
  const scale = Math.min(1, MAX_BAR / Math.max(...bins.map(({ history, judged }) => history + judged)));
  const labels = bins.map(({ from, to }) => (from === to ? grouped(from) : `${grouped(from)}–${grouped(to)}`));
  const width = Math.max(...labels.map(({ length }) => length));
  const lines = bins.map(({ from, to, history, judged }, index) => {
    const inBand = band !== undefined && to >= band.low && from <= band.high;
    const bar = '█'.repeat(Math.ceil(history * scale)) + '░'.repeat(Math.ceil(judged * scale));
    const figures = judged === 0 ? `${history || ''}` : `${history} + ${judged}`;
    return `  ${labels[index]?.padStart(width)} ${inBand ? '┃' : '┊'} ${bar} ${canvas.dim(figures)}`.trimEnd();
  });
  return [...lines, canvas.dim(`  █ history  ░ judged${band ? '  ┃ reaches into the band' : ''}`)];
}

/** The latest few of some counts, in as many columns as fit. */
function listing(title: string, counts: readonly SlotCount[], canvas: Canvas): string[] {
  if (counts.length === 0) return [];
  const shown = counts.slice(-COUNTS_LISTED);
  const digits = Math.max(...shown.map(({ volume }) => grouped(volume).length));
  const cells = shown.map(({ start, volume }) => `${formatDate(start)} ${grouped(volume).padStart(digits)}`);
  const across = Math.max(1, Math.min(4, Math.floor(canvas.width / (digits + 15))));
  const rows = Array.from({ length: Math.ceil(cells.length / across) }, (_, row) =>
    cells.slice(row * across, (row + 1) * across),
  );
  const which =
    shown.length < counts.length
      ? ` (the latest ${shown.length} of ${grouped(counts.length)}; --format json has all)`
      : '';
  return [`${title}${which}`, ...rows.map((row) => `  ${row.join('    ')}`)];
}

function oneLength(slot: Slot, figures: SlotFigures, { sigma, minSamples }: VerdictSettings, canvas: Canvas): string[] {
  const { minutes, until, history, band, judged } = figures;
  const withVerdict = (verdict: string) => judged.filter((count) => count.verdict === verdict);
  const samples = `${counted(history.length, 'sample')} before ${formatMoment(until)}`;
  const basis = band
    ? `${samples}: mean ${band.mean.toFixed(1)}, sd ${band.stddev.toFixed(1)}. ` +
      `Normal is ${Math.max(0, band.low).toFixed(1)} to ${band.high.toFixed(1)} (mean ± ${sigma} sd).`
    : `${samples}, and a band needs ${minSamples}.`;
  return sections(
    [canvas.bold(`${formatSlot(slot)}, ${minutes}-minute counts`), ...paragraph(basis, canvas)],
    histogram(figures.histogram, band, canvas),
    [
      ...listing('History', history, canvas),
      ...listing('Anomalies', withVerdict('anomaly'), canvas),
      ...listing('Normal', withVerdict('normal'), canvas),
      ...listing('Unscored', withVerdict('unscored'), canvas),
    ],
  );
}

export function slotText(slot: Slot, all: readonly SlotFigures[], settings: VerdictSettings, canvas: Canvas): string[] {
  if (all.length === 0)
    return [`No count at this station begins on ${formatSlot(slot)}. Try a time on the hour, or another day.`];
  return sections(...all.map((figures) => oneLength(slot, figures, settings, canvas)));
}
