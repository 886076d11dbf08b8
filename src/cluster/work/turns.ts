export type InTurn = <T>(work: () => Promise<T>) => Promise<T>;

/** Lets only so many pieces of work run at once. */
export function turns(max: number): InTurn {
  const waiting: (() => void)[] = [];
  let free = max;
  return async (work) => {
    if (free > 0) free--;
    else await new Promise<void>((resolve) => waiting.push(resolve));
    try {
      return await work();
    } finally {
      const next = waiting.shift();
      if (next) next();
      else free++;
    }
  };
}
