import { STATE_SETTINGS } from '../../app/options/options.js';
import { type Command, command } from './command.js';

export const setupCommands = (all: () => readonly Command[]): Command[] => [
  command({
    name: 'init',
    words: ['[folder]', 'Where to write them, if not here'],
    summary: 'Write a config file, with a JSON Schema for your editor',
    options: STATE_SETTINGS,
    examples: [
      ['init --holidays US-NY --timezone America/New_York', 'Begin with these settings'],
      ['init', 'After an upgrade, bring the schema up to date'],
    ],
    load: () => import('../commands/init.js'),
  }),
  command({
    name: 'completion',
    words: ['<shell>', 'bash or zsh'],
    actions: ['bash', 'zsh'],
    summary: 'Print a script that completes commands and flags',
    options: {},
    hasNoVerdicts: true,
    examples: [['completion bash >> ~/.bashrc', 'Complete in each new shell']],
    load: () => import('../commands/completion.js').then(({ completing }) => ({ run: completing(all()) })),
  }),
];
