import { useLayoutEffect, useState } from 'preact/hooks';

/** A value that the whole page shares. A component that uses it is drawn again when it is set. */
export class Signal<T> {
  private readonly listeners = new Set<() => void>();

  constructor(public value: T) {}

  set(value: T): void {
    this.value = value;
    for (const listener of this.listeners) listener();
  }

  listen(listener: () => void): () => void {
    this.listeners.add(listener);
    return () => this.listeners.delete(listener);
  }
}

export function useSignal<T>(cell: Signal<T>): T {
  const [, rerender] = useState(0);
  useLayoutEffect(() => cell.listen(() => rerender((count) => count + 1)), [cell]);
  return cell.value;
}

const dark = matchMedia('(prefers-color-scheme: dark)');
/** What is drawn on a canvas must be drawn again when this changes. */
export const isDark = new Signal(dark.matches);
dark.addEventListener('change', () => isDark.set(dark.matches));

export const colour = (name: string): string =>
  getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();
