import { COMMON, type Given, type Options, RULE } from '../app/options/options.js';
import type { Basics } from '../app/options/resolved.js';

export interface Invocation<Declared extends Options> {
  readonly options: Basics & Given<Declared>;
  /** What followed the command's name, apart from options. */
  readonly words: readonly string[];
  /** The options again, with the config file as it is by now. */
  readOptions(): Basics & Given<Declared>;
}

/** Does the work, and gives the exit code. */
export type Action<Declared extends Options> = (invocation: Invocation<Declared>) => Promise<number>;

export interface Command<Declared extends Options = Options> {
  readonly name: string;
  /** The words that it takes, and what they are. `<one>` is needed, `[one]` is not, and `<some..>` may be several. */
  readonly words?: readonly [usage: string, help: string];
  /** What the first of them can be, for a shell to complete. */
  readonly actions?: readonly string[];
  readonly summary: string;
  readonly options: Declared;
  /** It neither makes nor shows verdicts, so the rule's options would do nothing. */
  readonly hasNoVerdicts?: true;
  readonly examples: readonly (readonly [command: string, effect: string])[];
  /** Loaded only when the command runs, so that `tail` never pays for what `watch` imports. */
  load(): Promise<{ run(invocation: Invocation<Declared>): Promise<number> }>;
}

/** For a command whose words name a station. They are joined, as one `--station`. */
export const STATION_WORDS = [
  '[station]',
  "A station's id, or words from its street, cross streets and direction",
] as const;

export const FILE_WORDS = ['<paths..>', 'Files of counts or folders of them; - is standard input'] as const;

/** Checks that a command's module takes the options that are declared for it. */
export const command = <Declared extends Options>(declared: Command<Declared>): Command => declared;

/** All that a command takes: its own options, and then those that it shares. */
export function optionsOf({ options, hasNoVerdicts }: Command): Options {
  const { verbose: _, ...general } = COMMON;
  return { ...options, ...(hasNoVerdicts ? general : { ...RULE, ...COMMON }), ...options };
}
