import { type AnomalyEvent, anomalyLine, sideOf } from '../../domain/anomaly-text.js';
import { colours } from './terminal.js';

const EVENTS_AT_ONCE = 5000;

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

/** Each call gives the events of a table that were committed since the one before, starting after the event `from`. */
export function feedOf<Event extends { readonly id: number }>(
  table: { after(id: number, limit: number): Event[] },
  from: number,
): () => Generator<Event> {
  let last = from;
  return function* () {
    for (let next = table.after(last, EVENTS_AT_ONCE); next.length > 0; next = table.after(last, EVENTS_AT_ONCE))
      for (const event of next) {
        last = event.id;
        yield event;
      }
  };
}
