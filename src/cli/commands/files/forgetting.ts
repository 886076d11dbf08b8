import { forget } from '../../../app/forget.js';
import type { Basics } from '../../../app/options/resolved.js';
import { paragraph } from '../../../render/text.js';
import { counted } from '../../../util/text.js';
import { objectLines } from '../../output/formats.js';
import { print, screen, shownPath } from '../../output/terminal.js';
import { requireState, writing } from '../../state.js';

/** `files --forget` */
export function forgetFile(given: string, options: Basics): Promise<number> {
  requireState(options);
  return writing('forget', options, async (session) => {
    const { format = 'table' } = options;
    const { file, ...figures } = await forget(session, given);
    const { stations, stationsGone, cleared, raised, stillHeldBy, holidaysOff } = figures;
    const row = { file: file.path, counts: file.counts, corrected: file.corrected, ...figures, id: file.id };
    const sentences = [
      `Forgot ${shownPath(file.path)}, which had added ${counted(file.counts, 'count')} and corrected ${file.corrected} at ${counted(stations, 'station')}.`,
      stationsGone > 0 && `${counted(stationsGone, 'station has', 'stations have')} no counts left.`,
      `${counted(cleared, 'anomaly', 'anomalies')} cleared, ${raised} raised.`,
      stillHeldBy !== null &&
        `The same bytes were taken before, and those counts stay. To undo that too: files --forget ${stillHeldBy}.`,
      holidaysOff !== null && `The holidays of ${holidaysOff} came with it, and are off again.`,
      'The file itself is untouched, and the watcher passes over it unless its content changes.',
    ];
    if (file.held !== null) sentences.splice(0, 3, `Forgot ${shownPath(file.path)}, which held ${file.held}.`);
    const told =
      file.status === 'refused'
        ? `Forgot that ${shownPath(file.path)} was refused. Nothing of it was stored.`
        : sentences.filter(Boolean).join(' ');
    await print(format === 'table' ? paragraph(told, screen()) : objectLines(format, row));
    return 0;
  });
}
