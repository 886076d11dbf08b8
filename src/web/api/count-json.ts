import type { ExportRow } from '../../analytics/export/rows.js';
import { DAY, dayStart, formatClock, formatDate, timeOfDay } from '../../domain/time.js';

/** Encodes a part of a row once for each key. */
function memoized(
  keyOf: (row: ExportRow) => number,
  textOf: (row: ExportRow) => string,
  isSame = (_a: ExportRow, _b: ExportRow) => true,
) {
  const cache = new Map<number, { readonly row: ExportRow; readonly bytes: Uint8Array }>();
  return (row: ExportRow): Uint8Array => {
    const key = keyOf(row);
    const cached = cache.get(key);
    if (cached && isSame(cached.row, row)) return cached.bytes;
    const bytes = Buffer.from(textOf(row));
    cache.set(key, { row, bytes });
    return bytes;
  };
}

const verdictJson = ({ verdict, band, fault }: ExportRow) =>
  JSON.stringify({
    verdict,
    mean: band?.mean ?? null,
    stddev: band?.stddev ?? null,
    samples: band?.samples ?? null,
    fault,
  }).slice(1);

const hasSameVerdict = (a: ExportRow, b: ExportRow) =>
  a.verdict === b.verdict &&
  a.fault === b.fault &&
  a.band?.mean === b.band?.mean &&
  a.band?.stddev === b.band?.stddev &&
  a.band?.samples === b.band?.samples;

/**
 * The JSON of a station's counts, with those fields of `export` that describe the count. Dates, times, volumes and
 * bands repeat, so each is encoded once: `JSON.stringify` was most of the time of a request for a year.
 */
export function countJson(station: string): (row: ExportRow) => Uint8Array[] {
  const date = memoized(
    ({ start }) => dayStart(start),
    ({ start }) => `{"station":${JSON.stringify(station)},"timestamp":"${formatDate(start)}T`,
  );
  const clock = memoized(
    ({ start, minutes }) => minutes * DAY + timeOfDay(start),
    ({ start, minutes }) => `${formatClock(start)}","minutes":${minutes},`,
  );
  const volume = memoized(
    ({ volume }) => volume ?? -1,
    ({ volume }) => `"volume":${volume},`,
  );
  const verdict = memoized(({ start }) => start % (7 * DAY), verdictJson, hasSameVerdict);
  return (row) => [date(row), clock(row), volume(row), verdict(row)];
}
