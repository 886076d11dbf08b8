import { once } from 'node:events';
import { isAbsolute, relative } from 'node:path';
import picocolors from 'picocolors';
import type { Logger } from '../../pipeline/session.js';
import type { Canvas } from '../../render/text.js';
import { printable } from '../../util/text.js';
import { progressLine } from './progress-line.js';

const { stdout, stderr, env } = process;
const CHUNK = 64 * 1024;
const PROGRESS_EVERY_MS = 200;

const isLive = (stream: NodeJS.WriteStream) => stream.isTTY === true && env.TERM !== 'dumb';

export const colours = picocolors.createColors(isLive(stdout) && !env.NO_COLOR);
const errorColours = picocolors.createColors(isLive(stderr) && !env.NO_COLOR);

/** Where there is no terminal, there is no edge at which to cut a name. */
export const PAPER: Canvas = { width: Number.POSITIVE_INFINITY, bold: String, dim: String };

export const screen = (): Canvas =>
  stdout.isTTY ? { width: stdout.columns || 80, bold: colours.bold, dim: colours.dim } : PAPER;

/** Quick work ends before any progress is drawn. */
let progress = { drawn: false, at: performance.now() + PROGRESS_EVERY_MS };

let underWay = { task: '', share: 0, began: 0, from: 0 };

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
    if (chunk.length < CHUNK) continue;
    if (!stdout.write(chunk)) await once(stdout, 'drain');
    chunk = '';
  }
  if (chunk !== '') stdout.write(chunk);
}

let lastSaid = '';

function say(label: string, message: string): void {
  clearProgress();
  lastSaid = message;
  stderr.write(`${label}${message.split('\n').map(printable).join('\n')}\n`);
}

export const note = (message: string): void => say('', message);
export const warn = (message: string): void => say(errorColours.yellow('warning: '), message);
export const fail = (message: string): void => say(errorColours.red('error: '), message);

export const logger: Logger = {
  note(message) {
    // A watcher that tries a full disk again and again would say the same each time.
    if (message !== lastSaid) say('note: ', message);
  },
  progress(task, share, bytes) {
    const now = performance.now();
    if (task !== underWay.task || share < underWay.share) underWay = { task, share, began: now, from: share };
    underWay.share = share;
    if (!isLive(stderr) || now - progress.at < PROGRESS_EVERY_MS) return;
    const pace = { share, bytes, sharePerSecond: ((share - underWay.from) * 1000) / (now - underWay.began) };
    stderr.write(`\r\x1b[K${progressLine(printable(task), pace, (stderr.columns || 80) - 1)}`);
    progress = { drawn: true, at: now };
  },
};

/** A path as the user would type it from here. */
export function shownPath(path: string): string {
  const near = relative('.', path);
  return printable(near.startsWith('..') || isAbsolute(near) ? path : near || '.');
}

/** A word that can be pasted into a shell, and stays one word and no more there. */
export const shellWord = (word: string): string =>
  /^[\w@%+=:,./-]+$/.test(word)
    ? word
    : process.platform === 'win32'
      ? `"${word}"`
      : `'${word.replaceAll("'", `'\\''`)}'`;
