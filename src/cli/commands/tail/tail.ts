import { setTimeout } from 'node:timers/promises';
import type { TAIL_OPTIONS } from '../../../app/options/counts.js';
import type { Format } from '../../../app/options/options.js';
import { settingsIn, stateFolder } from '../../../app/options/resolved.js';
import { sumTallies } from '../../../domain/tally.js';
import { MIN_TIME } from '../../../domain/time.js';
import type { AnomalyFilter } from '../../../store/anomalies.js';
import { Store } from '../../../store/store.js';
import { UsageError } from '../../../util/errors.js';
import { counted } from '../../../util/text.js';
import type { Action, Invocation } from '../../command.js';
import { dataLine, dataLines } from '../../output/formats.js';
import { logger, note, print } from '../../output/terminal.js';
import { stopSignal, untilStopped } from '../../signals.js';
import { commandLine, differingFlags, noteIfEmpty, reading, showing, stationsIn } from '../../state.js';
import { ANOMALIES, INCIDENTS, type Tailed } from './tailed.js';

type Options = Invocation<typeof TAIL_OPTIONS>['options'];

const DEFAULT_LINES = 10;
const LOOK_EVERY_MS = 50;

function* linesOf<Item>({ fields, line }: Tailed<Item>, format: Format, items: Iterable<Item>): Generator<string> {
  if (format !== 'table') yield* dataLines(format, fields, items);
  else for (const item of items) yield line(item);
}

function filterOf(store: Store, options: Options): AnomalyFilter {
  const { all, lines, since, until } = options;
  const limit = all ? undefined : (lines ?? (since === undefined ? DEFAULT_LINES : undefined));
  return { stations: stationsIn(store, options)?.map(({ key }) => key), since, until, limit };
}

/** No lines could mean that all is well, or that nothing could be judged. */
function tellIfNone<Item>(tailed: Tailed<Item>, store: Store, filter: AnomalyFilter, options: Options): void {
  if (noteIfEmpty(store, options) || [...tailed.latest(store, { ...filter, limit: 1 })].length > 0) return;
  const { unscored } = sumTallies((stationsIn(store, options) ?? store.stations.counted()).map(({ tally }) => tally));
  note(
    `No ${tailed.noun}.${unscored > 0 && !options.incidents ? ` But ${counted(unscored, 'count is', 'counts are')} unscored; report says why.` : ''}`,
  );
}

/** The rule's settings have no bearing on incidents. */
const settingsOf = (options: Options) => (options.incidents ? {} : settingsIn(options));

/** What is followed is the log, which is written under the stored settings alone. */
function checkFollowable(store: Store, options: Options): void {
  const flags = differingFlags(store, settingsOf(options));
  if (flags.length > 0)
    throw new UsageError(
      `-f follows the log, which is not written with ${flags.join(' ')}. Leave out that setting or -f, or store it first: ${commandLine(options, 'doctor', ...flags)}`,
    );
  const left = store.leftUnjudged().length;
  if (left > 0)
    logger.note(
      `an earlier run or an upgrade left ${counted(left, 'station')} to judge. Their lines will come with the next run, such as: ${commandLine(options, 'doctor')}`,
    );
}

/** Follows one database, until a restore puts another in its place. */
async function follow<Item>(
  tailed: Tailed<Item>,
  options: Options,
  signal: AbortSignal,
  isFirst: boolean,
): Promise<void> {
  // A JSON array that never ends could not be read.
  const format = options.format === 'json' ? 'jsonl' : (options.format ?? 'table');
  const folder = stateFolder(options);
  const isNew = !Store.exists(folder);
  if (isNew) note(`Waiting for counts to be stored in ${folder}.`);
  while (!Store.exists(folder)) await setTimeout(LOOK_EVERY_MS, undefined, { signal });

  const identity = Store.identity(folder);
  await reading(options, async (store) => {
    if (isFirst && !isNew) checkFollowable(store, options);
    // In a state that has no counts yet, a name cannot be told from a typing slip.
    while (options.station && !store.stations.hasAny()) await setTimeout(LOOK_EVERY_MS, undefined, { signal });
    const ids = stationsIn(store, options)?.map(({ id }) => id);
    const { backlog, feed } = store.read(() => ({
      backlog: isNew || !isFirst ? [] : [...tailed.latest(store, filterOf(store, options))],
      feed: tailed.feed(store, isNew && isFirst),
    }));
    if (isFirst) await print(linesOf(tailed, format, backlog));
    else note('Following the new one from here on.');
    function* fresh() {
      for (const item of feed()) {
        const [station, time] = tailed.reach(item);
        if (time >= (options.since ?? MIN_TIME) && (ids?.includes(station) ?? true))
          yield format === 'table' ? tailed.line(item) : dataLine(format, tailed.fields, item);
      }
    }
    while (Store.identity(folder) === identity) {
      await print(fresh());
      await setTimeout(LOOK_EVERY_MS, undefined, { signal });
    }
  });
  note(`The state in ${folder} has been removed or replaced.`);
}

async function followOn<Item>(tailed: Tailed<Item>, options: Options, signal: AbortSignal): Promise<void> {
  for (let isFirst = true; ; isFirst = false) await follow(tailed, options, signal, isFirst);
}

async function tail<Item>(tailed: Tailed<Item>, options: Options): Promise<number> {
  if (options.all && options.lines !== undefined) throw new UsageError('give --all or -n, not both');
  if (options.follow && options.until !== undefined) throw new UsageError('give -f or --until, not both');
  if (options.follow) await untilStopped(followOn(tailed, options, stopSignal()));
  else {
    const show = (store: Store) => {
      const filter = filterOf(store, options);
      tellIfNone(tailed, store, filter, options);
      return print(linesOf(tailed, options.format ?? 'table', tailed.latest(store, filter)));
    };
    await showing(options, show, settingsOf(options));
  }
  return 0;
}

export const run: Action<typeof TAIL_OPTIONS> = ({ options }) =>
  options.incidents ? tail(INCIDENTS, options) : tail(ANOMALIES, options);
