import { InputFile } from '../formats/input-file.js';
import { InputError } from '../formats/refusal.js';
import { Failure } from '../util/errors.js';

/** Opens a file for the length of `work`, and puts its path before any refusal. */
export const usingFile = <T>(path: string, work: (file: InputFile) => Promise<T>): Promise<T> =>
  InputFile.use(path, work).catch((error) =>
    Promise.reject(error instanceof InputError ? new Failure(`${path}: ${error.message}`) : error),
  );
