import { ALERTING, FROM, INGESTING, NATS, type Options, SERVING, STATE_SETTINGS, WATCHING } from './options.js';
import * as is from './values.js';

const ACCESS = {
  ...NATS,
  user: { kind: is.text('NAME'), help: 'The NATS user, or with no password a token', otherwise: '$NATS_USER' },
  password: { kind: is.text('TEXT'), help: "That user's password", otherwise: '$NATS_PASSWORD' },
} as const satisfies Options;

/** For the commands that make a cluster if there is none. */
export const JOINING = {
  ...ACCESS,
  partitions: {
    kind: is.wholeFrom(1),
    help: 'For a new cluster: its partitions, and so the most workers that it can use',
    otherwise: '12',
  },
  replicas: {
    kind: is.wholeFrom(1),
    help: 'For a new cluster: how many servers keep each message',
    otherwise: '3, or 1 on a lone server',
  },
} as const satisfies Options;

const { silence, ...FOLDER } = WATCHING;

export const PUBLISH_OPTIONS = {
  watch: { kind: is.onOrOff, help: 'Go on, and send each file that is dropped into the folder' },
  history: { kind: is.onOrOff, help: 'Add history, as ingest does. It opens no alert' },
  ...FROM,
  model: { kind: is.text('MODEL'), help: "Send files that have this model's columns as event records" },
  ...JOINING,
  ...FOLDER,
  ...INGESTING,
} as const satisfies Options;

export const WORK_OPTIONS = {
  model: { kind: is.text('MODEL'), help: 'Score event records with this model, and publish the predictions' },
  ...JOINING,
  ...STATE_SETTINGS,
} as const satisfies Options;

export const COLLECT_OPTIONS = {
  once: { kind: is.onOrOff, help: 'Exit when all that has been published is in' },
  keep: { kind: is.wholeFrom(0), help: 'The hours for which collected results stay in NATS', otherwise: '48' },
  silence,
  serve: { kind: is.onOrOff, help: 'Serve the dashboard and the HTTP API too' },
  ...SERVING,
  ...ALERTING,
  ...JOINING,
  ...STATE_SETTINGS,
} as const satisfies Options;

export const STATUS_OPTIONS = {
  dead: { kind: is.onOrOff, help: 'List the latest dead letters' },
  ...ACCESS,
} as const satisfies Options;
