import { join } from 'node:path';
import { anomalyLine } from '../domain/log-lines.js';
import { LogSink } from './common/log-sink.js';

export const anomalyLog = new LogSink('anomalies.log', (store) => store.events.anomalies, anomalyLine);

export const anomalyLogPath = (stateFolder: string): string => join(stateFolder, anomalyLog.name);
