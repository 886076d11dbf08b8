import type uPlot from 'uplot';
import { periodOf } from '../components/incident-list.js';
import { kindText } from '../format.js';
import { colour } from '../signal.js';
import type { ChartData } from './chart-data.js';

/** Draws in CSS pixels, clipped to the plot. */
function inPlot(plot: uPlot, draw: (ctx: CanvasRenderingContext2D, width: number, height: number) => void): void {
  const { ctx, bbox } = plot;
  ctx.save();
  ctx.beginPath();
  ctx.rect(bbox.left, bbox.top, bbox.width, bbox.height);
  ctx.clip();
  ctx.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, bbox.left, bbox.top);
  ctx.setLineDash([]);
  Object.assign(ctx, { font: '600 11px system-ui, sans-serif', textAlign: 'left', textBaseline: 'top', lineWidth: 1 });
  draw(ctx, bbox.width / devicePixelRatio, bbox.height / devicePixelRatio);
  ctx.restore();
}

/** Behind the lines: where history ends, and the incidents with what they expected. */
export const drawPeriods = (plot: uPlot, { cutoff, incidents, levels }: ChartData): void =>
  inPlot(plot, (ctx, width, height) => {
    const xOf = (time: number) => Math.max(-1, Math.min(width + 1, plot.valToPos(time, 'x')));
    ctx.fillStyle = colour('wash');
    ctx.fillRect(0, 0, xOf(cutoff), height);
    ctx.fillStyle = colour('second');
    for (const incident of incidents) {
      const { since, until } = periodOf(incident);
      const [left, wide] = [xOf(since), Math.max(2, xOf(until) - xOf(since))];
      ctx.globalAlpha = 0.13;
      ctx.fillRect(left, 0, wide, height);
      ctx.globalAlpha = 1;
      ctx.fillRect(left, 0, wide, 3);
    }
    Object.assign(ctx, { strokeStyle: colour('second'), lineWidth: 2 }).setLineDash([6, 3]);
    ctx.beginPath();
    for (const { since, until, volume } of levels) {
      ctx.moveTo(xOf(since), plot.valToPos(volume, 'y'));
      ctx.lineTo(xOf(until), plot.valToPos(volume, 'y'));
    }
    ctx.stroke();
  });

const MAX_LABELS = 12;

/** The incidents' names, over the grid. One that would cover another is left out. */
export const drawLabels = (plot: uPlot, { cutoff, incidents }: ChartData): void =>
  inPlot(plot, (ctx, width) => {
    const labels = (incidents.length > MAX_LABELS ? [] : incidents)
      .map((incident) => ({
        text: kindText(incident.kind),
        at: plot.valToPos(periodOf(incident).since, 'x'),
        tone: 'second',
      }))
      .sort((a, b) => a.at - b.at);
    if (plot.valToPos(cutoff, 'x') > 60) labels.unshift({ text: 'History', at: 0, tone: 'soft' });
    Object.assign(ctx, { strokeStyle: colour('paper'), lineWidth: 3, lineJoin: 'round' });
    let written = 0;
    for (const { text, at, tone } of labels) {
      const length = ctx.measureText(text).width;
      const start = Math.min(Math.max(0, at) + 4, width - length - 4);
      if (start < written) continue;
      ctx.fillStyle = colour(tone);
      ctx.strokeText(text, start, 7);
      ctx.fillText(text, start, 7);
      written = start + length + 8;
    }
  });

/** Over the lines: anomalies, and the hours or days that are not whole. */
export const drawPoints = (plot: uPlot, { points, isSummed, minutes }: ChartData): void =>
  inPlot(plot, (ctx, _width, height) => {
    const max = points.reduce((top, { anomalies }) => Math.max(top, anomalies), 4);
    const step = plot.valToPos(minutes, 'x') - plot.valToPos(0, 'x');
    const size = step > 4 ? 4.2 : step > 1 ? 3.2 : 2.4;
    Object.assign(ctx, { fillStyle: colour('alert'), strokeStyle: colour('main') });
    for (const { x: time, volume, counted, expected, anomalies } of points) {
      const [x, y] = [plot.valToPos(time, 'x'), plot.valToPos(counted ?? 0, 'y')];
      ctx.beginPath();
      if (volume === null && counted !== null) {
        ctx.arc(x, y, 2.2, 0, 2 * Math.PI);
        ctx.stroke();
      }
      if (anomalies === 0) continue;
      if (isSummed)
        ctx.fillRect(x - Math.max(0.5, 0.35 * step), height, Math.max(1, 0.7 * step), -2 - (22 * anomalies) / max);
      else {
        const up = (counted ?? 0) > (expected ?? 0) ? size : -size;
        ctx.moveTo(x, y - up);
        ctx.lineTo(x + size, y + 0.7 * up);
        ctx.lineTo(x - size, y + 0.7 * up);
        ctx.fill();
      }
    }
  });
