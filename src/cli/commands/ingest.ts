import type { TAKING } from '../../app/options/options.js';
import { pastArrivals } from '../../domain/cutoff.js';
import { takeFiles } from '../../pipeline/take.js';
import { counted } from '../../util/text.js';
import type { Action } from '../catalogue/command.js';
import { voice } from '../output/terminal.js';
import { tellMemo, writing } from '../state.js';
import { exitCode, guidanceIn, namedFiles, printSummary, tellProblems } from '../taking.js';

export const run: Action<typeof TAKING> = ({ options, words }) => {
  const paths = namedFiles(words, options);
  return writing('ingest', options, async (run) => {
    const outcome = await takeFiles(run, paths, guidanceIn(options), pastArrivals);
    for (const file of outcome.files) tellProblems(run.store, file, options);
    const { anomalies, normal, unscored } = outcome.tally;
    if (anomalies + normal + unscored > 0)
      voice.note(
        `${counted(anomalies + normal + unscored, 'count is', 'counts are')} judged and not history, because a cut-off ` +
          'never moves past a count already judged. To move it, give replay or watch --from DATE',
      );
    await printSummary(run.store, outcome, options);
    tellMemo(run.store, options);
    return exitCode(outcome, options);
  });
};
