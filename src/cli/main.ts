import { resolveOptions } from '../app/options/config.js';
import { codeOf, Failure, messageOf, UsageError } from '../util/errors.js';
import { optionsOf } from './catalogue/command.js';
import { clearProgress, fail, note, print, screen } from './output/terminal.js';
import { parseArguments } from './parse.js';
import { isStop } from './stop.js';

const EXIT = { failed: 1, usage: 2, interrupted: 130 } as const;

function tell(error: unknown): number {
  if (isStop(error)) {
    note('Stopped. Nothing is half-stored, and the same command again finishes the work.');
    return EXIT.interrupted;
  }
  if (error instanceof Failure) {
    fail(error.message);
    return error instanceof UsageError ? EXIT.usage : EXIT.failed;
  }
  const trace =
    process.env.ATRWATCH_TRACE && error instanceof Error ? `\n${error.stack}` : ' ATRWATCH_TRACE=1 shows where.';
  fail(`${messageOf(error)}\nThis is probably a fault in atrwatch, not in your files.${trace}`);
  return EXIT.failed;
}

// A reader that has had enough, such as `head`, is no failure. Every write to the state is a transaction.
for (const stream of [process.stdout, process.stderr])
  stream.on('error', (error) => {
    if (codeOf(error) === 'EPIPE') process.exit(0);
    if (stream === process.stdout) fail(`cannot write the output (${error.message})`);
    process.exit(EXIT.failed);
  });

try {
  const parsed = parseArguments(process.argv.slice(2));
  if (parsed.asks === 'work') {
    const { command, flags, words } = parsed;
    const readOptions = () => resolveOptions(optionsOf(command), flags, process.env);
    process.exitCode = await (await command.load()).run({ options: readOptions(), words, readOptions });
  } else {
    const { helpText, version } = await import('./help.js');
    await print(parsed.asks === 'help' ? await helpText(parsed.about, screen()) : [version()]);
  }
} catch (error) {
  process.exitCode = tell(error);
} finally {
  clearProgress();
}
