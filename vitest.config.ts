import { defineConfig } from 'vitest/config';
import { resolveWasm, wasmModule } from './bin/wasm.js';
import { skipReporter } from './test/support/skip-reporter.js';

export default defineConfig({
  plugins: [
    {
      name: 'wasm',
      enforce: 'pre',
      resolveId: (path, importer) => (path.endsWith('.wasm') ? resolveWasm(path, importer) : undefined),
      load: (path) => (path.endsWith('.as.ts') ? wasmModule(path) : undefined),
    },
  ],
  test: {
    include: ['test/**/*.test.ts'],
    globalSetup: 'test/support/build.ts',
    reporters: ['default', skipReporter],
    maxWorkers: '100%',
    // Far above what any test needs: it only ends one that hangs.
    testTimeout: 120_000,
    hookTimeout: 120_000,
    expect: { requireAssertions: true },
  },
});
