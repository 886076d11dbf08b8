import yargs from 'yargs';
import { UsageError } from '../../util/errors.js';
import type { Action } from '../command.js';
import { print } from '../output/terminal.js';

export const run: Action<Record<never, never>> = async ({ words: [shell] }) => {
  if (shell !== 'bash' && shell !== 'zsh')
    throw new UsageError('completion is for bash or zsh, as in: completion bash');
  // yargs chooses its script by these.
  Object.assign(process.env, { SHELL: shell, ZSH_NAME: '' });
  if (shell === 'zsh') await print(['type compdef >/dev/null || { autoload -U compinit && compinit }']);
  yargs([]).showCompletionScript('atrwatch', `completion ${shell}`);
  return 0;
};
