import { execFileSync } from 'node:child_process';
import { cpSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { build } from 'esbuild';

/** A copy of the built package, which the tests run. The package test runs the original. */
const COPY = 'test/.build';

/** Loading these file by file is most of a short command's time, and the tests run thousands of commands. */
const BUNDLED = /^(zod|yargs|rxjs|hono|@hono\/.*|lru-cache|p-retry|p-limit)$/;

/** Two parts of those that are slow to load and that no test uses: zod's translations, and yargs' widths of emoji. */
const lighter = {
  name: 'lighter',
  setup({ onLoad }) {
    onLoad({ filter: /zod.v4.locales.index\.js$/ }, () => ({ contents: "export { default as en } from './en.js';" }));
    onLoad({ filter: /string-width.index\.js$/ }, () => ({ contents: 'export default (text) => text.length;' }));
  },
};

export default async function setup() {
  execFileSync(process.execPath, ['bin/setup.js'], { stdio: 'inherit' });
  rmSync(COPY, { recursive: true, force: true });
  for (const path of ['package.json', 'bin/atrwatch.js', 'dist/page', 'fixtures/sample'])
    cpSync(path, `${COPY}/${path}`, { recursive: true });
  const { dependencies, optionalDependencies } = JSON.parse(readFileSync('package.json', 'utf8'));
  await build({
    entryPoints: readdirSync('dist')
      .filter((name) => /^main\.js$|-worker\.js$/.test(name))
      .map((name) => `dist/${name}`),
    outdir: `${COPY}/dist`,
    bundle: true,
    splitting: true,
    format: 'esm',
    platform: 'node',
    external: Object.keys({ ...dependencies, ...optionalDependencies }).filter((name) => !BUNDLED.test(name)),
    plugins: [lighter],
    logLevel: 'warning',
  });
}
