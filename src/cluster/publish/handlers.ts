import { InputError } from '../../formats/refusal.js';
import { contextFiles } from '../../pipeline/enrichment/handler.js';
import type { FileHandler } from '../../pipeline/handlers.js';
import type { Link } from '../nats/link.js';

/** What a publisher does with the files that hold no counts. Weather left in its own state would be lost without a word. */
export async function handlersFor(link: Link, model: string | undefined): Promise<FileHandler[]> {
  const records = model && (await (await import('../records/record-files.js')).recordFiles(model, link.mostBytes));
  const context = contextFiles();
  const load: FileHandler['load'] = async (offer) => {
    const sent = records ? await records.load(offer) : undefined;
    if (sent) return sent;
    if (!(await context.load(offer))) return undefined;
    throw new InputError(
      'it holds weather or road events, which belong in the collected state. Add it there with: context add. ' +
        'To have its records scored instead, give --model',
    );
  };
  const claims: FileHandler['claims'] = (headings) =>
    context.claims(headings) || (!!records && records.claims(headings));
  return [{ ...records, claims, load }];
}
