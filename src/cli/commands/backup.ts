import { backUp } from '../../app/backup.js';
import { withStore } from '../../app/state.js';
import { Store } from '../../store/store.js';
import type { Action } from '../command.js';
import { printRow } from '../output/formats.js';
import { shownPath } from '../output/terminal.js';
import { requireState } from '../state.js';

export const run: Action<Record<never, never>> = ({ options, words: [file = ''] }) => {
  requireState(options);
  return withStore(options, Store.open, async (store) => {
    const bytes = backUp(store, file);
    const message = `Wrote ${shownPath(file)} (${(bytes / 1e6).toFixed(1)} MB). To restore it, copy it into an empty state folder as atrwatch.db.`;
    await printRow(options, { file, bytes }, () => [message]);
    return 0;
  });
};
