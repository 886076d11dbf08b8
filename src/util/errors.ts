/** A fault that the user can mend. Its message gives the cause and what to do, and is shown without a stack trace. */
export class Failure extends Error {}

/** A command, flag or setting given wrongly. */
export class UsageError extends Failure {}

export const messageOf = (error: unknown): string => (error instanceof Error ? error.message : String(error));

/** The `code` that Node, SQLite and csv-parse put on their errors, or '' for any other. */
export const codeOf = (error: unknown): string =>
  error instanceof Error && 'code' in error && typeof error.code === 'string' ? error.code : '';
