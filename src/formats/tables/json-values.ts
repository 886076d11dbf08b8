import { LIMITS, lineTooLong } from '../limits.js';
import { InputError, TruncatedInput } from '../refusal.js';

/** Socrata's description of a data set can run to several megabytes. */
const MAX_VALUE = 16 * LIMITS.lineBytes;

export interface JsonValue {
  readonly text: string;
  readonly line: number;
  /** In a wrapping object, the key under which it lies. */
  readonly key: string;
}

/**
 * Cuts a JSON document into its records as it streams past, each with its line, for `JSON.parse` to read one by one.
 * The records are the elements of the outer array. In a wrapping object they are the elements of each array, and
 * each object as a whole.
 */
export async function* jsonValues(text: AsyncIterable<string>, isWrapped: boolean): AsyncGenerator<JsonValue[]> {
  const open: string[] = [];
  let [line, key, isInString, isEscaped] = [1, '', false, false];
  let value: { text: string; line: number; depth: number } | undefined;

  for await (const chunk of text) {
    const values: JsonValue[] = [];
    let from = 0;
    for (let at = 0; at < chunk.length; at++) {
      const char = chunk[at]!;
      if (char === '\n') line++;
      if (isInString) {
        isInString = isEscaped || char !== '"';
        isEscaped = !isEscaped && char === '\\';
        if (isInString && !value && open.length === 1 && key.length < 100) key += char;
      } else if (char === '"') {
        isInString = true;
        if (!value && open.length === 1) key = '';
      } else if (char === '{' || char === '[') {
        const isRecord = open.at(-1) === '[' || (char === '{' && open.length === Number(isWrapped));
        if (!value && isRecord) [value, from] = [{ text: '', line, depth: open.length }, at];
        if (open.push(char) > 100) throw new InputError(`line ${line}: the JSON is nested too deep to be a table`);
      } else if (char === '}' || char === ']') {
        if (open.pop() !== (char === '}' ? '{' : '['))
          throw new InputError(`line ${line} is not valid JSON; export the file again`);
        if (value?.depth !== open.length) continue;
        values.push({ text: value.text + chunk.slice(from, at + 1), line: value.line, key });
        value = undefined;
      }
    }
    if (value) value.text += chunk.slice(from);
    if (value && value.text.length > MAX_VALUE) throw lineTooLong(`the record on line ${value.line}`);
    yield values;
  }
  if (open.length > 0 || isInString)
    throw new TruncatedInput(`the JSON stops short, on line ${line}; check that the download finished`);
}
