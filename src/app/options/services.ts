import { ALERTING, FROM, INGESTING, NATS, SERVING, SPELLING, STATE_SETTINGS, WATCHING } from './options.js';
import * as is from './values.js';

export const SERVE_OPTIONS = {
  model: is
    .repeatable(is.text('MODEL'))
    .describe('Offer this model for scoring uploaded event records. Repeat it for more'),
  ...SERVING,
  ...ALERTING,
  ...STATE_SETTINGS,
  ...SPELLING,
};

export const ALERTS_OPTIONS = {
  digest: is.boolean.describe('With send: send the digests now, and not only at their time'),
  publicUrl: SERVING.publicUrl,
};

const ACCESS = {
  ...NATS,
  user: is.text('NAME').meta({ description: 'The NATS user, or with no password a token', defaultText: '$NATS_USER' }),
  password: is.text('TEXT').meta({ description: "That user's password", defaultText: '$NATS_PASSWORD' }),
};

/** For the commands that make a cluster if there is none. */
export const JOINING = {
  ...ACCESS,
  partitions: is.integerFrom(1).meta({
    description: 'For a new cluster: its partitions, and so the most workers that it can use',
    defaultText: '12',
  }),
  replicas: is.integerFrom(1).meta({
    description: 'For a new cluster: how many servers keep each message',
    defaultText: '3, or 1 on a lone server',
  }),
};

const { silence, ...FOLDER } = WATCHING;

export const PUBLISH_OPTIONS = {
  watch: is.boolean.describe('Go on, and send each file that is dropped into the folder'),
  history: is.boolean.describe('Add history, as ingest does. It opens no alert'),
  ...FROM,
  model: is.text('MODEL').describe("Send files that have this model's columns as event records"),
  ...JOINING,
  ...FOLDER,
  ...INGESTING,
};

export const WORK_OPTIONS = {
  model: is.text('MODEL').describe('Score event records with this model, and publish the predictions'),
  ...JOINING,
  ...STATE_SETTINGS,
};

export const COLLECT_OPTIONS = {
  once: is.boolean.describe('Exit when all that has been published is in'),
  keep: is
    .integerFrom(0)
    .meta({ description: 'The hours for which collected results stay in NATS', defaultText: '48' }),
  silence,
  serve: is.boolean.describe('Serve the dashboard and the HTTP API too'),
  ...SERVING,
  ...ALERTING,
  ...JOINING,
  ...STATE_SETTINGS,
};

export const STATUS_OPTIONS = {
  dead: is.boolean.describe('List the latest dead letters'),
  ...ACCESS,
};
