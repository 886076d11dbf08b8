import { checkAndRepair } from '../../app/doctor.js';
import type { WriteSession } from '../../pipeline/session.js';
import { properties } from '../../render/rows.js';
import { paragraph } from '../../render/text.js';
import { counted } from '../../util/text.js';
import type { Action } from '../command.js';
import { dataLines, objectText } from '../output/formats.js';
import { print, screen } from '../output/terminal.js';
import { requireState, writing } from '../state.js';

export const run: Action<Record<never, never>> = ({ options }) => {
  requireState(options);
  const work = async (session: WriteSession) => {
    const diagnosis = await checkAndRepair(session);
    const { stations, counts, baselines, mended } = diagnosis;
    const { format = 'table' } = options;
    const sentences = [
      `The database is sound: ${counted(counts, 'count')} at ${counted(stations, 'station')}.`,
      ...mended.map(({ station, fault }) => `Mended ${station}: ${fault} did not follow from its counts.`),
      `${counted(baselines, 'baseline')} and every verdict and incident ${mended.length > 0 ? 'now ' : ''}follow from the counts, and the logs are up to date.`,
    ];
    if (format === 'table') await print(sentences.flatMap((sentence) => paragraph(sentence, screen())));
    else
      await print(
        format === 'csv' ? dataLines(format, properties('station', 'fault'), mended) : [objectText(format, diagnosis)],
      );
    return 0;
  };
  return writing('doctor', options, work, { check: 'thorough' });
};
