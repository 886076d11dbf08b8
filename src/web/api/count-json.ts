import type { ExportRow } from '../../analytics/export/row.js';
import { DAY, dayStart, formatClock, formatDate, timeOfDay } from '../../domain/time.js';

/** Encodes a part of a row once for each key. */
function part(
  keyOf: (row: ExportRow) => number,
  textOf: (row: ExportRow) => string,
  fits = (_a: ExportRow, _b: ExportRow) => true,
) {
  const made = new Map<number, { readonly row: ExportRow; readonly bytes: Uint8Array }>();
  return (row: ExportRow): Uint8Array => {
    const key = keyOf(row);
    const known = made.get(key);
    if (known && fits(known.row, row)) return known.bytes;
    const bytes = Buffer.from(textOf(row));
    made.set(key, { row, bytes });
    return bytes;
  };
}

const ending = ({ verdict, band, fault }: ExportRow) =>
  JSON.stringify({
    verdict,
    mean: band?.mean ?? null,
    stddev: band?.stddev ?? null,
    samples: band?.samples ?? null,
    fault,
  }).slice(1);

const endsAlike = (a: ExportRow, b: ExportRow) =>
  a.verdict === b.verdict &&
  a.fault === b.fault &&
  a.band?.mean === b.band?.mean &&
  a.band?.stddev === b.band?.stddev &&
  a.band?.samples === b.band?.samples;

/**
 * The JSON of a station's counts, with those fields of `export` that say something of the count. Dates, times, volumes and
 * bands come over and over, so each is encoded once: `JSON.stringify` was most of the time of a year's answer.
 */
export function countJson(station: string): (row: ExportRow) => Uint8Array[] {
  const date = part(
    ({ start }) => dayStart(start),
    ({ start }) => `{"station":${JSON.stringify(station)},"timestamp":"${formatDate(start)}T`,
  );
  const clock = part(
    ({ start, minutes }) => minutes * DAY + timeOfDay(start),
    ({ start, minutes }) => `${formatClock(start)}","minutes":${minutes},`,
  );
  const amount = part(
    ({ volume }) => volume ?? -1,
    ({ volume }) => `"volume":${volume},`,
  );
  const end = part(({ start }) => start % (7 * DAY), ending, endsAlike);
  return (row) => [date(row), clock(row), amount(row), end(row)];
}
