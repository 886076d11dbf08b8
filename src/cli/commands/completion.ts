import { flagOf } from '../../app/options/options.js';
import { UsageError } from '../../util/errors.js';
import { type Action, type Command, optionsOf } from '../catalogue/command.js';
import { print } from '../output/terminal.js';

// The scripts hold every word, so that a tab starts no process.

/** What can follow some words: the next word of a command's name, or one of its actions. */
function nextWords(commands: readonly Command[]): Map<string, string[]> {
  const next = new Map<string, string[]>();
  for (const { name, actions = [] } of commands)
    for (const words of [name, ...actions.map((action) => `${name} ${action}`)].map((line) => line.split(' ')))
      for (const [at, word] of words.entries()) {
        const before = words.slice(0, at).join(' ');
        next.set(before, [...new Set([...(next.get(before) ?? []), word])]);
      }
  return next;
}

const bash = (commands: readonly Command[]): string[] => [
  '_atrwatch() {',
  `  local word=\${COMP_WORDS[COMP_CWORD]} before="\${COMP_WORDS[*]:1:$((COMP_CWORD - 1))}" offered=`,
  '  case $before in',
  ...[...nextWords(commands)].map(([before, words]) => `    '${before}') offered='${words.join(' ')}' ;;`),
  ...commands.flatMap((command) =>
    Object.entries(optionsOf(command)).flatMap(([name, { kind }]) =>
      kind.choices ? `    '${command.name} '*--${flagOf(name)}) offered='${kind.choices.join(' ')}' ;;` : [],
    ),
  ),
  '  esac',
  '  [[ $word == -* ]] && case "$before " in',
  ...commands.map(
    (command) =>
      `    '${command.name} '*) offered='--help ${Object.entries(optionsOf(command))
        .map(([name]) => `--${flagOf(name)}`)
        .join(' ')}' ;;`,
  ),
  "    *) offered='--help --version' ;;",
  '  esac',
  '  COMPREPLY=($(compgen -W "$offered" -- "$word"))',
  '}',
  'complete -o default -F _atrwatch atrwatch',
];

const zsh = (commands: readonly Command[]): string[] => [
  'type compdef >/dev/null || { autoload -U compinit && compinit }',
  'autoload -U bashcompinit && bashcompinit',
  ...bash(commands),
];

export const completing =
  (commands: readonly Command[]): Action<Record<never, never>> =>
  async ({ words: [shell] }) => {
    if (shell !== 'bash' && shell !== 'zsh')
      throw new UsageError('completion is for bash or zsh, as in: completion bash');
    await print(shell === 'bash' ? bash(commands) : zsh(commands));
    return 0;
  };
