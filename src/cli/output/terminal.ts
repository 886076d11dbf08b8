import { once } from 'node:events';
import { isAbsolute, relative } from 'node:path';
import picocolors from 'picocolors';
import type { Logger } from '../../pipeline/session.js';
import type { Canvas } from '../../render/text.js';
import { printable } from '../../util/text.js';

const BAR_WIDTH = 20;

interface ProgressRate {
  /** NaN for work that has no known end. */
  readonly share: number;
  readonly sharePerSecond: number;
  readonly bytes?: number | undefined;
}

const timeText = (seconds: number) =>
  seconds < 100
    ? `${Math.ceil(seconds)} s`
    : seconds < 6000
      ? `${Math.ceil(seconds / 60)} min`
      : `${Math.round(seconds / 3600)} h`;

/** `████████░░░░░░░░░░░░  41%  560 MB/s  4 s left  reading counts.csv`, cut to a width. */
export function progressLine(task: string, { share, sharePerSecond, bytes }: ProgressRate, width: number): string {
  if (Number.isNaN(share)) return task.slice(0, width);
  const done = Math.floor(share * BAR_WIDTH);
  const parts = [`${'█'.repeat(done)}${'░'.repeat(BAR_WIDTH - done)} ${String(Math.floor(share * 100)).padStart(3)}%`];
  if (sharePerSecond > 0 && Number.isFinite(sharePerSecond)) {
    const megabytes = ((bytes ?? 0) * sharePerSecond) / 1e6;
    if (bytes !== undefined) parts.push(`${megabytes.toFixed(megabytes < 10 ? 1 : 0)} MB/s`);
    parts.push(`${timeText((1 - share) / sharePerSecond)} left`);
  }
  return [...parts, task].join('  ').slice(0, width);
}

const { stdout, stderr, env } = process;
const CHUNK_LENGTH = 64 * 1024;
const PROGRESS_INTERVAL_MS = 200;

const isInteractive = (stream: NodeJS.WriteStream) => stream.isTTY === true && env.TERM !== 'dumb';

export const colours = picocolors.createColors(isInteractive(stdout) && !env.NO_COLOR);
const errorColours = picocolors.createColors(isInteractive(stderr) && !env.NO_COLOR);

/** For a pipe or a file: no styles, and no width at which to cut a line. */
export const UNSTYLED: Canvas = { width: Number.POSITIVE_INFINITY, bold: String, dim: String };

export const screen = (): Canvas =>
  stdout.isTTY ? { width: stdout.columns || 80, bold: colours.bold, dim: colours.dim } : UNSTYLED;

/** Quick work ends before any progress is drawn. */
let progress = { drawn: false, at: performance.now() + PROGRESS_INTERVAL_MS };

let current = { task: '', share: 0, startedAt: 0, startShare: 0 };

export function clearProgress(): void {
  if (progress.drawn) stderr.write('\r\x1b[K');
  progress = { drawn: false, at: performance.now() };
}

/** Results, to standard output, no faster than it is read. */
export async function print(lines: Iterable<string>): Promise<void> {
  clearProgress();
  let chunk = '';
  for (const line of lines) {
    chunk += `${line}\n`;
    if (chunk.length < CHUNK_LENGTH) continue;
    if (!stdout.write(chunk)) await once(stdout, 'drain');
    chunk = '';
  }
  if (chunk !== '') stdout.write(chunk);
}

let lastMessage = '';

function log(label: string, message: string): void {
  clearProgress();
  lastMessage = message;
  stderr.write(`${label}${message.split('\n').map(printable).join('\n')}\n`);
}

export const note = (message: string): void => log('', message);
export const warn = (message: string): void => log(errorColours.yellow('warning: '), message);
export const fail = (message: string): void => log(errorColours.red('error: '), message);

export const logger: Logger = {
  note(message) {
    // A watcher that tries a full disk again and again would log the same each time.
    if (message !== lastMessage) log('note: ', message);
  },
  progress(task, share, bytes) {
    const now = performance.now();
    if (task !== current.task || share < current.share) current = { task, share, startedAt: now, startShare: share };
    current.share = share;
    if (!isInteractive(stderr) || now - progress.at < PROGRESS_INTERVAL_MS) return;
    const rate = { share, bytes, sharePerSecond: ((share - current.startShare) * 1000) / (now - current.startedAt) };
    stderr.write(`\r\x1b[K${progressLine(printable(task), rate, (stderr.columns || 80) - 1)}`);
    progress = { drawn: true, at: now };
  },
};

/** A path as the user would type it from here. */
export function shownPath(path: string): string {
  const relativePath = relative('.', path);
  return printable(relativePath.startsWith('..') || isAbsolute(relativePath) ? path : relativePath || '.');
}

/** A word that can be pasted into a shell, and stays one word and no more there. */
export const shellWord = (word: string): string =>
  /^[\w@%+=:,./-]+$/.test(word)
    ? word
    : process.platform === 'win32'
      ? `"${word}"`
      : `'${word.replaceAll("'", `'\\''`)}'`;
