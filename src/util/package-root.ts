import { fileURLToPath } from 'node:url';

/** The build puts every module directly in `dist/`. Tests run this file where it lies. */
export const PACKAGE_ROOT = fileURLToPath(new URL(import.meta.url.endsWith('.ts') ? '../..' : '..', import.meta.url));
