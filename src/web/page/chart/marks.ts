import type uPlot from 'uplot';
import { colour } from '../cell.js';
import { kindText } from '../format.js';
import { periodOf } from '../parts/incident-list.js';
import type { Scene } from './scene.js';

/** Gives a pen that draws in CSS pixels, inside the plot alone. */
function inPlot(plot: uPlot, draw: (pen: CanvasRenderingContext2D, width: number, height: number) => void): void {
  const { ctx: pen, bbox } = plot;
  pen.save();
  pen.beginPath();
  pen.rect(bbox.left, bbox.top, bbox.width, bbox.height);
  pen.clip();
  pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, bbox.left, bbox.top);
  pen.setLineDash([]);
  Object.assign(pen, { font: '600 11px system-ui, sans-serif', textAlign: 'left', textBaseline: 'top', lineWidth: 1 });
  draw(pen, bbox.width / devicePixelRatio, bbox.height / devicePixelRatio);
  pen.restore();
}

/** Behind the lines: where history ends, and the incidents with what they expected. */
export const drawPeriods = (plot: uPlot, { cutoff, incidents, levels }: Scene): void =>
  inPlot(plot, (pen, width, height) => {
    const across = (time: number) => Math.max(-1, Math.min(width + 1, plot.valToPos(time, 'x')));
    pen.fillStyle = colour('wash');
    pen.fillRect(0, 0, across(cutoff), height);
    pen.fillStyle = colour('second');
    for (const incident of incidents) {
      const { since, until } = periodOf(incident);
      const [left, wide] = [across(since), Math.max(2, across(until) - across(since))];
      pen.globalAlpha = 0.13;
      pen.fillRect(left, 0, wide, height);
      pen.globalAlpha = 1;
      pen.fillRect(left, 0, wide, 3);
    }
    Object.assign(pen, { strokeStyle: colour('second'), lineWidth: 2 }).setLineDash([6, 3]);
    pen.beginPath();
    for (const { since, until, volume } of levels) {
      pen.moveTo(across(since), plot.valToPos(volume, 'y'));
      pen.lineTo(across(until), plot.valToPos(volume, 'y'));
    }
    pen.stroke();
  });

const LABELS_AT_MOST = 12;

/** Their names, over the grid. One that would cover another is left out. */
export const drawLabels = (plot: uPlot, { cutoff, incidents }: Scene): void =>
  inPlot(plot, (pen, width) => {
    const labels = (incidents.length > LABELS_AT_MOST ? [] : incidents)
      .map((incident) => ({
        text: kindText(incident.kind),
        at: plot.valToPos(periodOf(incident).since, 'x'),
        tone: 'second',
      }))
      .sort((a, b) => a.at - b.at);
    if (plot.valToPos(cutoff, 'x') > 60) labels.unshift({ text: 'History', at: 0, tone: 'soft' });
    Object.assign(pen, { strokeStyle: colour('paper'), lineWidth: 3, lineJoin: 'round' });
    let written = 0;
    for (const { text, at, tone } of labels) {
      const length = pen.measureText(text).width;
      const start = Math.min(Math.max(0, at) + 4, width - length - 4);
      if (start < written) continue;
      pen.fillStyle = colour(tone);
      pen.strokeText(text, start, 7);
      pen.fillText(text, start, 7);
      written = start + length + 8;
    }
  });

/** Over the lines: anomalies, and the hours or days that are not whole. */
export const drawPoints = (plot: uPlot, { points, isSummed, minutes }: Scene): void =>
  inPlot(plot, (pen, _width, height) => {
    const max = points.reduce((top, { anomalies }) => Math.max(top, anomalies), 4);
    const step = plot.valToPos(minutes, 'x') - plot.valToPos(0, 'x');
    const size = step > 4 ? 4.2 : step > 1 ? 3.2 : 2.4;
    Object.assign(pen, { fillStyle: colour('alert'), strokeStyle: colour('main') });
    for (const { x, volume, counted, expected, anomalies } of points) {
      const [across, down] = [plot.valToPos(x, 'x'), plot.valToPos(counted ?? 0, 'y')];
      pen.beginPath();
      if (volume === null && counted !== null) {
        pen.arc(across, down, 2.2, 0, 2 * Math.PI);
        pen.stroke();
      }
      if (anomalies === 0) continue;
      if (isSummed)
        pen.fillRect(across - Math.max(0.5, 0.35 * step), height, Math.max(1, 0.7 * step), -2 - (22 * anomalies) / max);
      else {
        const up = (counted ?? 0) > (expected ?? 0) ? size : -size;
        pen.moveTo(across, down - up);
        pen.lineTo(across + size, down + 0.7 * up);
        pen.lineTo(across - size, down + 0.7 * up);
        pen.fill();
      }
    }
  });
