/** What a model says of one event record, with what the record itself tells of where and when. */
export interface Prediction {
  /** The line on which the record begins. */
  readonly line: number;
  /** From the recipe's `id` column. */
  readonly record: string | null;
  readonly timestamp: string | null;
  readonly lat: number | null;
  readonly lon: number | null;
  /** A value, or the likeliest class. */
  readonly prediction: number | string;
  /** The target, where the record has it. */
  readonly actual: number | string | null;
  /** Of the likeliest class, and of each. Null for regression. */
  readonly probability: number | null;
  readonly probabilities: Readonly<Record<string, number>> | null;
}
