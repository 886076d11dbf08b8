import { readdirSync, readFileSync } from 'node:fs';
import { defineConfig } from 'vitest/config';
import { resolveWasm, wasmModule } from './bin/wasm.js';
import { skipReporter } from './test/support/skip-reporter.js';

const wasm = {
  name: 'wasm',
  enforce: 'pre',
  resolveId: (path, importer) => (path.endsWith('.wasm') ? resolveWasm(path, importer) : undefined),
  load: (path) => (path.endsWith('.as.ts') ? wasmModule(path) : undefined),
};

/** Loading the source again for each file took a tenth of the run. Only those that replace a module or the clock need that. */
const ISOLATED = readdirSync('test', { recursive: true, encoding: 'utf8' })
  .filter((path) => path.endsWith('.test.ts') && !path.includes('node_modules'))
  .map((path) => `test/${path.replaceAll('\\', '/')}`)
  .filter((path) => /vi\.(mock|resetModules|useFakeTimers)\(|process\.env\.TZ =/.test(readFileSync(path, 'utf8')));

const project = (name, options) => ({
  plugins: [wasm],
  test: {
    name,
    maxWorkers: '100%',
    // Far above what any test needs: it only ends one that hangs.
    testTimeout: 120_000,
    hookTimeout: 120_000,
    expect: { requireAssertions: true },
    restoreMocks: true,
    unstubEnvs: true,
    ...options,
  },
});

export default defineConfig({
  test: {
    globalSetup: 'test/support/build.ts',
    reporters: ['default', skipReporter],
    projects: [
      project('shared', {
        include: ['test/**/*.test.ts'],
        exclude: [...ISOLATED, '**/node_modules/**'],
        isolate: false,
      }),
      project('isolated', { include: ISOLATED }),
    ],
  },
});
