import { type AnomalyEvent, anomalyLine, sideOf } from '../../domain/log-lines.js';
import { colours } from './terminal.js';

/** The log's line, with its side in colour on a terminal. */
export function colouredLine(event: AnomalyEvent): string {
  const line = anomalyLine(event);
  if (!colours.isColorSupported) return line;
  if (event.kind === 'cleared') return colours.dim(line);
  // Ids and names never hold two spaces in a row, so this is the side's own field.
  return line.replace(
    /(?<= {2})(HIGH|LOW)(?= {2,3}\d+ {2}expected)/,
    sideOf(event) === 'high' ? colours.red : colours.cyan,
  );
}
