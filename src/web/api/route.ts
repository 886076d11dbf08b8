import type { z } from 'zod';
import type { WriteSession } from '../../pipeline/session.js';
import type { Store } from '../../store/store.js';
import type { WebSettings } from '../settings.js';

/** An answer that is not a success, with what to do about it. */
export class Rebuff extends Error {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

export interface Context {
  readonly store: Store;
  readonly settings: WebSettings;
  /** A file that is removed after the answer: it holds an upload, or is there to be filled with a download. */
  readonly file: string;
  /** Aborts when the server stops. */
  readonly signal: AbortSignal;
  /** Takes a turn as a writer. */
  writing<T>(command: string, work: (session: WriteSession) => Promise<T>): Promise<T>;
  /** Says something where the server was started. */
  note(message: string): void;
}

export interface Reply {
  readonly status?: number;
  readonly json?: unknown;
  /** In place of `json`: the same, already encoded. */
  readonly body?: Uint8Array<ArrayBuffer>;
  /** For a list: how many rows there are, and the parameters that give the next page. */
  readonly total?: number;
  readonly next?: Readonly<Record<string, string | number>> | undefined;
  /** In place of `json`: the name under which the context's file is sent. */
  readonly download?: string;
  readonly headers?: Readonly<Record<string, string>>;
}

/** Each is a thread, which takes its requests in turn. So a request waits only behind its like. */
export type Lane = 'counts' | 'reports' | 'forecasts' | 'downloads' | 'edits' | 'previews' | 'uploads' | 'predictions';

/** A route of the API, declared once. Its checks and its OpenAPI description both come from here. */
export interface Route<Input extends z.ZodObject = z.ZodObject> {
  readonly method: 'get' | 'post';
  /** Under `/api`, with `{name}` for a part of the input. */
  readonly path: string;
  readonly summary: string;
  /** From the path and the query; but for a POST that takes no file, from the path and a JSON body. */
  readonly input: Input;
  readonly takesFile?: true;
  readonly gives: z.ZodType | 'a file';
  /** With any `format` but json it gives a file instead, on the lane for downloads. */
  readonly hasDocuments?: true;
  /** Without one it runs on the server's own thread, and must be quick and write nothing. */
  readonly lane?: Lane;
  answer(input: z.output<Input>, context: Context): Reply | Promise<Reply>;
}

export const route = <Input extends z.ZodObject>(declared: Route<Input>): Route => declared;

export const takesJson = ({ method, takesFile }: Route): boolean => method === 'post' && !takesFile;
