import { Subject } from 'rxjs';

/** Paths to look at again after a while. A path has one reminder at most, the latest. */
export class Reminders {
  readonly due = new Subject<string>();
  private readonly timers = new Map<string, NodeJS.Timeout>();

  set(path: string, afterMs: number): void {
    clearTimeout(this.timers.get(path));
    const remind = () => {
      this.timers.delete(path);
      this.due.next(path);
    };
    this.timers.set(path, setTimeout(remind, afterMs + 1));
  }

  has(path: string): boolean {
    return this.timers.has(path);
  }

  clear(): void {
    for (const timer of this.timers.values()) clearTimeout(timer);
  }
}
