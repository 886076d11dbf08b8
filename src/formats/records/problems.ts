import { counted, grouped } from '../../util/text.js';
import { InputError, type Reject } from '../errors.js';
import { LIMITS } from '../limits.js';

/** One file's rejected rows, and its warnings, each counted and with its first case. */
export class ReadProblems {
  readonly rejects: Reject[] = [];
  /** Problems up to this line were reported by an earlier read. */
  afterLine = 0;
  private readonly kinds = new Map<string, { unit: string; times: number; first: string }>();

  /** `kind` follows a count of `unit`s, as in "3 values in Speed: not a number, so taken as missing". */
  add(unit: string, kind: string, line: number, detail?: string): void {
    if (line <= this.afterLine) return;
    const known = this.kinds.get(kind);
    if (known) known.times++;
    else this.kinds.set(kind, { unit, times: 1, first: `line ${line}${detail ? `: ${detail}` : ''}` });
  }

  reject(text: string, line: number, reason: string): void {
    if (line <= this.afterLine) return;
    if (this.rejects.push({ line, counts: 1, reason, text }) > LIMITS.rejectedRows)
      throw new InputError(`over ${grouped(LIMITS.rejectedRows)} rows cannot be read, such as line ${line}: ${reason}`);
  }

  get warnings(): string[] {
    return [...this.kinds].map(
      ([kind, { unit, times, first }]) => `${counted(times, unit)} ${kind} (${times > 1 ? 'first on ' : ''}${first})`,
    );
  }

  /** The warnings, and one for the rejected rows. */
  get all(): string[] {
    const [first] = this.rejects;
    const lines = this.rejects.slice(1, 6).map(({ line }) => line);
    const more = lines.length > 0 ? `; also line ${lines.join(', ')}${this.rejects.length > 6 ? ', …' : ''}` : '';
    const rejected =
      first && `${counted(this.rejects.length, 'row')} left out (line ${first.line}: ${first.reason}${more})`;
    return [...(rejected ? [rejected] : []), ...this.warnings];
  }
}
