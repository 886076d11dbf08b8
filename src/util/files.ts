import { closeSync, fsyncSync, openSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { codeOf } from './errors.js';

/** Waits until a file is on the disk; or for a folder, the names in it. */
export function syncToDisk(path: string): void {
  let descriptor: number | undefined;
  try {
    descriptor = openSync(path, process.platform === 'win32' ? 'r+' : 'r');
    fsyncSync(descriptor);
  } catch (error) {
    // Windows and some file systems cannot sync a folder, and need not.
    if (!/^(EISDIR|EPERM|EINVAL|EACCES|ENOTSUP)$/.test(codeOf(error))) throw error;
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}

/** The build puts every module directly in `dist/`. Tests run this file where it lies. */
export const PACKAGE_ROOT = fileURLToPath(new URL(import.meta.url.endsWith('.ts') ? '../..' : '..', import.meta.url));
