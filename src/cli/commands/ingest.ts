import { ingestFiles } from '../../app/ingest.js';
import type { INGESTING } from '../../app/options/options.js';
import { namedFiles, readConfigIn } from '../../app/options/resolved.js';
import { afterLastCount } from '../../domain/cutoff.js';
import { counted } from '../../util/text.js';
import type { Action } from '../command.js';
import { exitCode, printProblems, printSummary } from '../output/outcome.js';
import { logger } from '../output/terminal.js';
import { printCacheStats, writing } from '../state.js';

export const run: Action<typeof INGESTING> = ({ options, words }) => {
  const paths = namedFiles(words, options);
  return writing('ingest', options, async (session) => {
    const outcome = await ingestFiles(session, paths, readConfigIn(options), afterLastCount);
    for (const file of outcome.files) printProblems(session.store, file, options);
    const { anomalies, normal, unscored } = outcome.tally;
    if (anomalies + normal + unscored > 0)
      logger.note(
        `${counted(anomalies + normal + unscored, 'count is', 'counts are')} judged and not history, because a cut-off ` +
          'never moves past a count already judged. To move it, give replay or watch --from DATE',
      );
    await printSummary(session.store, outcome, options);
    printCacheStats(session.store, options);
    return exitCode(outcome, options);
  });
};
