import { createHash } from 'node:crypto';
import { LIMITS, megabytes } from '../formats/limits.js';
import { InputError } from '../formats/refusal.js';
import { encodingOf, textOfBytes } from '../formats/tables/text.js';
import { messageOf } from '../util/errors.js';
import { usingFile } from './using-file.js';

/** A file's one JSON value. `what` it should be is for the message if it is not. */
export const readJsonFile = (path: string, what: string): Promise<{ json: unknown; sha256: string }> =>
  usingFile(path, async (file) => {
    if (file.size > LIMITS.heldBytes) throw new InputError(`it is over ${megabytes(LIMITS.heldBytes)}, so not ${what}`);
    const bytes = await file.read(0, file.size);
    const text = textOfBytes(bytes, encodingOf(bytes));
    try {
      return { json: JSON.parse(text), sha256: createHash('sha256').update(bytes).digest('hex') };
    } catch (error) {
      const position = /at position (\d+)/.exec(messageOf(error))?.[1];
      const where = position ? `line ${text.slice(0, Number(position)).split('\n').length}` : 'it';
      throw new InputError(`it is not ${what}: ${where} is not valid JSON`);
    }
  });
