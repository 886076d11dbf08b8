import { z } from 'zod';
import { SEVERITIES } from '../../domain/incident.js';

// What the API promises of its rows. They are those of the commands' JSON, and may have more fields than these.

const { string, number, int, boolean, looseObject: having } = z;
export const time = string().describe("The station's wall clock, such as 2024-04-16T07:30");
const instant = string().describe('Real time, in ISO 8601');
export const SEVERITY = z.enum(SEVERITIES);

export const REPORT_ROW = having({
  station: string(),
  name: string(),
  history: int(),
  anomalies: int(),
  normal: int(),
  unscored: int(),
  anomalyPercent: number().nullable(),
  incidents: int(),
  changePercent: number().nullable(),
});

export const STATION_ROW = having({
  station: string(),
  name: string(),
  area: string(),
  counts: int(),
  volume: int(),
  first: time,
  last: time,
  cutoff: time,
  lon: number().nullable(),
  lat: number().nullable(),
});

export const COUNT_ROW = having({
  station: string(),
  timestamp: time,
  minutes: int(),
  volume: int(),
  verdict: z.enum(['history', 'anomaly', 'normal', 'unscored']),
  mean: number().nullable(),
  stddev: number().nullable(),
  samples: int().nullable(),
  fault: string().nullable(),
});

export const ANOMALY_ROW = having({
  station: string(),
  name: string(),
  timestamp: time,
  minutes: int(),
  volume: int(),
  mean: number(),
  stddev: number(),
  samples: int(),
  z: number().nullable(),
  side: z.enum(['high', 'low']),
});

export const INCIDENT_ROW = having({
  id: string(),
  station: string(),
  name: string(),
  kind: string(),
  cause: z.enum(['road', 'counter', 'unclear']),
  start: time,
  end: time,
  openedAt: time,
  minutes: int(),
  severity: SEVERITY,
  summary: string(),
  status: z.enum(['open', 'closed', 'withdrawn', 'history']),
  observed: number().nullable(),
  expected: number().nullable(),
  feedback: z.enum(['acknowledged', 'dismissed']).nullable(),
  notes: string().nullable(),
  muted: boolean(),
  areaEvent: string().nullable(),
  replacedBy: string().nullable(),
  related: string().nullable().describe('Possibly related: road events nearby, and the weather'),
  weather: string().nullable(),
});

export const PERIOD_ROW = having({
  id: int(),
  kind: z.enum(['mute', 'exclude']),
  station: string().nullable(),
  since: time.nullable(),
  until: time.nullable(),
  note: string().nullable(),
  realTraffic: boolean().describe("Whether it is an exclusion from the detectors' learning alone"),
});

export const FILE_ROW = having({
  id: int(),
  file: string(),
  status: z.enum(['accepted', 'duplicate', 'refused', 'forgotten']),
  reason: string().nullable(),
  warning: string().nullable(),
  layout: string().nullable(),
  command: string(),
  held: string().nullable().describe('What it held, if not counts'),
  stations: int(),
  first: time.nullable(),
  last: time.nullable(),
  seenAt: instant,
  bytes: int().nullable(),
  counts: int(),
  repeated: int(),
  corrected: int(),
  blank: int(),
  rejected: int(),
  anomalies: int().nullable(),
});

export const REJECT_ROW = having({ line: int(), reason: string(), counts: int(), text: string() });

export const INSPECTION = having({
  file: string(),
  status: z.enum(['readable', 'refused']),
  reason: string().nullable(),
  first: time.nullable(),
  last: time.nullable(),
  intervals: z.array(int()),
  doubts: z.array(string()),
  counts: int(),
  repeated: int(),
  corrected: int(),
  blank: int(),
  rejected: int(),
  rejects: z.array(REJECT_ROW),
  tables: z.array(
    having({
      part: string().nullable(),
      format: string(),
      layout: string(),
      columns: z.array(having({ column: int(), heading: string(), role: string().nullable() })),
    }),
  ),
  stations: z.array(having({ station: string(), name: string(), counts: int(), first: time, last: time })),
  firstCounts: z.array(having({ station: string(), timestamp: time, minutes: int(), volume: int() })),
  newStations: int().describe('How many of its stations the state has never seen'),
});

export const UPLOAD = having({
  files: int(),
  counts: int(),
  repeated: int(),
  corrected: int(),
  blank: int(),
  rejected: int(),
  history: int(),
  anomalies: int(),
  normal: int(),
  unscored: int(),
  file: FILE_ROW,
  text: string(),
  notes: z.array(string()),
  rejects: z.array(REJECT_ROW),
});

export const FORECAST = having({
  rows: z.array(
    having({
      timestamp: time,
      minutes: int(),
      forecast: number(),
      low80: number(),
      high80: number(),
      low95: number(),
      high95: number(),
    }),
  ),
  notes: z.array(string()),
});

export const PROBLEM = having({ error: string() });
