import { parentPort, workerData } from 'node:worker_threads';
import { type Fold, runTrial, type Trial } from '../trial.js';

parentPort?.on('message', (trial: Trial) => parentPort?.postMessage(runTrial(workerData as Fold[], trial)));
