import { COMMON, type Given, type Options, RULE } from '../../app/options/options.js';
import type { Basics } from '../../app/options/resolved.js';

export interface Invocation<Own extends Options> {
  readonly options: Basics & Given<Own>;
  /** What followed the command's name, apart from options. */
  readonly words: readonly string[];
  /** The options again, with the config file as it is by now. */
  readOptions(): Basics & Given<Own>;
}

/** Does the work, and gives the exit code. */
export type Action<Own extends Options> = (invocation: Invocation<Own>) => Promise<number>;

export interface Command<Own extends Options = Options> {
  readonly name: string;
  /** The words that it takes, and what they are. `<one>` is needed, `[one]` is not, and `<some..>` may be several. */
  readonly words?: readonly [usage: string, help: string];
  /** What the first of them can be, for a shell to complete. */
  readonly actions?: readonly string[];
  readonly summary: string;
  readonly options: Own;
  /** It neither judges counts nor shows their verdicts, so the rule's options would do nothing. */
  readonly hasNoVerdicts?: true;
  readonly examples: readonly (readonly [command: string, effect: string])[];
  /** Loaded only when the command runs, so that `tail` never pays for what `watch` imports. */
  load(): Promise<{ run(invocation: Invocation<Own>): Promise<number> }>;
}

export const command = <Own extends Options>(declared: Command<Own>): Command => declared;

/** All that a command takes: its own options, and then those that it shares. */
export function optionsOf({ options, hasNoVerdicts }: Command): Options {
  const { verbose: _, ...general } = COMMON;
  return { ...options, ...(hasNoVerdicts ? general : { ...RULE, ...COMMON }), ...options };
}
