import { once } from 'node:events';
import { hasAlerts } from '../../app/options/resolved.js';
import type { SERVE_OPTIONS } from '../../app/options/services.js';
import type { Action } from '../command.js';
import { note } from '../output/terminal.js';
import { servingDuring } from '../service/serving.js';
import { stopSignal, untilStopped } from '../signals.js';
import { writing } from '../state.js';

export const run: Action<typeof SERVE_OPTIONS> = async ({ options }) => {
  const models = options.model
    ? (await (await import('../service/given-models.js')).givenModels(options.model)).served()
    : [];
  const serve = () =>
    servingDuring(options, { watched: null, models }, stopSignal(), async (signal) => {
      // The page can be seen while new settings are applied, and what an earlier run left is finished.
      await untilStopped(writing('serve', options, async () => {}, { signal, isLive: true }));
      if (!signal.aborted) await once(signal, 'abort');
    });
  await (hasAlerts(options) ? (await import('../service/alerting.js')).alertingDuring(options, serve) : serve());
  note('Stopped serving.');
  return 0;
};
