import { formatTime } from '../domain/time.js';
import type { Dialect } from '../formats/dialect.js';
import type { InspectedStation, Inspection } from '../pipeline/inspection.js';
import { type Fields, rowOf } from './rows.js';

export const REJECTS_SHOWN = 5;

export function figuresOf({ stations, blank, rejected, rounded }: Inspection) {
  const total = (field: 'counts' | 'volume' | 'repeated' | 'corrected') =>
    stations.reduce((sum, station) => sum + station[field], 0);
  const [counts, repeated, corrected] = [total('counts'), total('repeated'), total('corrected')];
  return { counts, volume: total('volume'), repeated, corrected, blank, rejected, rounded };
}

export function spanOf({ stations }: Inspection) {
  const first = stations.reduce((min, { first }) => Math.min(min, first), Number.POSITIVE_INFINITY);
  const last = stations.reduce((max, { last }) => Math.max(max, last), Number.NEGATIVE_INFINITY);
  const intervals = [...new Set(stations.flatMap(({ intervals }) => intervals))].sort((a, b) => a - b);
  return stations.length === 0
    ? { first: null, last: null, intervals }
    : { first: formatTime(first), last: formatTime(last), intervals };
}

export const INSPECTED_FIELDS: Fields<InspectedStation> = {
  station: ({ id }) => id,
  name: ({ name }) => name,
  minutes: ({ minutes }) => minutes,
  counts: ({ counts }) => counts,
  volume: ({ volume }) => volume,
  first: ({ first }) => formatTime(first),
  last: ({ last }) => formatTime(last),
};

export const firstCountsOf = ({ stations: [first] }: Inspection) =>
  first?.firstCounts.map(({ start, ...count }) => ({ station: first.id, timestamp: formatTime(start), ...count })) ??
  [];

function tableObject(dialect: Dialect) {
  const { part, containers, format, encoding, delimiter, headerLine, layout, header, roles } = dialect;
  return {
    part: part || null,
    containers,
    format,
    encoding: encoding ?? null,
    delimiter: delimiter || null,
    headerLine: headerLine || null,
    layout,
    dateOrder: dialect.dateOrder ?? null,
    decimal: dialect.decimal ?? null,
    timeMarks: dialect.timeMarks ?? null,
    columns: header.map((heading, column) => ({ column: column + 1, heading, role: roles[column] || null })),
  };
}

/** Scripts rely on these names. The first table's fields stand at the top too, as most files have only one. */
export function inspectionObject(inspection: Inspection): object {
  const { path, refusal, mapping, dialects, stations, rejects, doubts } = inspection;
  const tables = dialects.map(tableObject);
  return {
    file: path,
    status: refusal === undefined ? 'readable' : 'refused',
    reason: refusal ?? null,
    mapping: mapping || null,
    ...tables[0],
    tables,
    ...spanOf(inspection),
    ...figuresOf(inspection),
    stations: stations.map((station) => rowOf(INSPECTED_FIELDS, station)),
    firstCounts: firstCountsOf(inspection),
    rejects: rejects.slice(0, REJECTS_SHOWN),
    doubts,
  };
}
