import { ALERTING, type Options, SERVING, SPELLING, STATE_SETTINGS } from './options.js';
import * as is from './values.js';

export const SERVE_OPTIONS = {
  model: {
    kind: is.text('MODEL'),
    many: true,
    help: 'Offer this model for scoring uploaded event records. Repeat it for more',
  },
  ...SERVING,
  ...ALERTING,
  ...STATE_SETTINGS,
  ...SPELLING,
} as const satisfies Options;

export const ALERTS_OPTIONS = {
  digest: { kind: is.onOrOff, help: 'With send: send the digests now, and not only at their time' },
  publicUrl: SERVING.publicUrl,
} as const satisfies Options;
