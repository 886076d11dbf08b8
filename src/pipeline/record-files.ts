import { basename } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import type { Prediction } from '../domain/prediction.js';
import { holdsContext } from '../enrichment/kinds.js';
import { headOf } from '../formats/containers/content.js';
import { partsOf } from '../formats/containers/parts.js';
import { saysVolume, wordsOf } from '../formats/layouts/columns/vocabulary.js';
import { hintsFor } from '../formats/read-config.js';
import { keyOf, MissingColumns } from '../formats/records/header.js';
import { UnrecognisedInput } from '../formats/refusal.js';
import type { Row } from '../formats/tables/table.js';
import { encodingOf, textOfBytes } from '../formats/tables/text.js';
import type { LoadedModel } from '../ml/file/model-file.js';
import { titleOf } from '../ml/model.js';
import { Scorer } from '../ml/scorer.js';
import { counted } from '../util/text.js';
import type { FileHandler, Handled, Offer } from './handlers.js';

/** A table with this share of a model's columns was meant for it, and is told which it lacks. */
const MEANT = 0.6;
/** Files of counts can have a few of any model's columns, such as a time and a place. */
const TELLING_COLUMNS = 5;

const HEAD_BYTES = 16 * 1024;

export const NOTHING_SCORED = 'nothing scored';

/** Roughly its headings, if it is text that begins with them. */
async function firstLineOf({ content }: Offer['file']): Promise<Row> {
  // Opening a workbook or an archive only to look would cost files of counts too much.
  if ((await headOf(content, 2)).toString('latin1', 0, 2) === 'PK') return [];
  for await (const { text } of partsOf(content, undefined)) {
    const head = text ? (await headOf(text, HEAD_BYTES)).subarray(0, HEAD_BYTES) : Buffer.alloc(0);
    return textOfBytes(head, encodingOf(head))
      .split('\n', 1)[0]!
      .split(/[,;\t|]/);
  }
  return [];
}

async function score(scorer: Scorer, model: LoadedModel, offer: Offer): Promise<Handled> {
  const { session, file, readConfig, entry, linesBefore } = offer;
  const { store, signal, logger } = session;
  const { classes, sha256 } = model;
  file.onProgress = (share) => {
    signal.throwIfAborted();
    if (share < 1) logger.progress(`scoring ${basename(file.path)}`, share, file.size);
  };
  // A last line that was taken without its end may have grown. If it now scores otherwise, that is told anew.
  const last = store.predictions.lastBefore(entry);
  const afterLine = last ? linesBefore - Number(last.sha256 === sha256) : 0;
  const isNew = (own: Prediction) => own.line !== last?.line || !isDeepStrictEqual(last, { ...last, ...own });
  let amount = 0;
  const keep = (batch: Prediction[]) => {
    const fresh = batch.filter(isNew);
    if (fresh.length > 0) store.stage(() => store.predictions.add(entry, amount, fresh, classes));
    amount += fresh.length;
  };
  const { hints } = await hintsFor(readConfig, file.path);
  const { records, lines, remarks, passedOver } = await scorer.scoreFile(file, keep, { ...hints, afterLine });
  const title = titleOf(model.recipe);
  return {
    layout: 'records',
    held: `${counted(records, 'record')} scored by ${title}`,
    lines,
    rejects: remarks.rejects,
    warnings: [...passedOver, ...remarks.warnings],
    onAccept: () => store.predictions.publish(entry, amount, { model: title, sha256 }, classes),
  };
}

/** Has the watcher score the files that hold a model's columns, and keep the predictions. */
export function eventFiles(model: LoadedModel, take = score): FileHandler {
  const scorer = new Scorer(model);
  const keys = scorer.columns.map(keyOf);
  const isMeant = (headings: Row) => {
    const present = new Set(headings.map(keyOf));
    const shared = keys.filter((key) => present.has(key)).length;
    if (shared < MEANT * keys.length) return false;
    return shared >= TELLING_COLUMNS || !headings.some((heading) => saysVolume(wordsOf(heading)));
  };
  return {
    claims: isMeant,
    claimsFile: async (file) => isMeant(await firstLineOf(file)),
    load: (offer) =>
      take(scorer, model, offer).catch((error) => {
        if (!(error instanceof UnrecognisedInput)) throw error;
        if (!(error instanceof MissingColumns && isMeant(error.headings))) return undefined;
        if (!holdsContext(error.headings)) throw error;
        // Refusing it would lose the road events or the weather in it.
        return { layout: 'records', held: NOTHING_SCORED, lines: 0, rejects: [], warnings: [error.message] };
      }),
  };
}
