import { randomUUID } from 'node:crypto';
import { UNRELATED } from '../../domain/related.js';
import { parseMoment } from '../../domain/time.js';
import type { StoredIncident } from '../../store/incidents.js';
import type { Message } from '../../store/outbox.js';

const START = parseMoment('2024-04-16T07:30');

const MADE_UP: StoredIncident = {
  id: 'test',
  key: 0,
  station: 'TEST-NB',
  name: 'Example Avenue, 1 St to 2 St',
  kind: 'drop',
  cause: 'road',
  start: START,
  end: START + 120,
  minutes: 15,
  openedAt: START + 15,
  status: 'open',
  severity: 'high',
  score: 9,
  summary: '62% below normal for 2 h 15 min; about 1,900 vehicles fewer',
  observed: 1165,
  expected: 3065,
  feedback: null,
  notes: [],
  isMuted: false,
  replacedBy: null,
  areaEvent: null,
  areaStations: 0,
  related: UNRELATED,
};

/** What `alerts test` sends: a message like any other, but for its type. */
export const trialMessage = (): Message => ({
  id: randomUUID(),
  type: 'test',
  at: Date.now(),
  open: 0,
  events: [{ id: 0, change: 'opened', incident: MADE_UP, isLive: true }],
});
