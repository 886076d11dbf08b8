import { execFileSync } from 'node:child_process';
import { cpSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { build } from 'esbuild';

/** A copy of the built package, which the tests run. The package test runs the original. */
const COPY = 'test/.build';

/** Loading and compiling these is most of a short command's time, and the tests run thousands of commands. */
const BUNDLED = /^(zod|yargs|rxjs|hono|@hono\/.*|lru-cache|p-retry|p-limit|csv-parse|picocolors|chokidar)$/;

/** Two parts of those that are slow to load and that no test uses: zod's translations, and yargs' widths of emoji. */
const lighter = {
  name: 'lighter',
  setup({ onLoad }) {
    onLoad({ filter: /zod.v4.locales.index\.js$/ }, () => ({ contents: "export { default as en } from './en.js';" }));
    onLoad({ filter: /string-width.index\.js$/ }, () => ({ contents: 'export default (text) => text.length;' }));
  },
};

/** A script cannot resolve a package as an import does, so that is done beforehand. */
const resolved = (name) =>
  execFileSync(process.execPath, ['--input-type=module', '-e', `console.log(import.meta.resolve('${name}'))`], {
    encoding: 'utf8',
  }).trim();

/** esbuild leaves regular expressions as they are, and one such character would double the memory of the whole text. */
function escapeToAscii(path) {
  const escaped = (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`;
  writeFileSync(path, readFileSync(path, 'utf8').replace(/[\u0080-\uffff]/g, escaped));
}

/** Runs the commonest commands, so that the code cache holds what they use. */
function fillCodeCache() {
  const folder = mkdtempSync(join(tmpdir(), 'atrwatch-'));
  const inbox = 'fixtures/sample/drop';
  const env = { WRITE_CODE_CACHE: '1', ATRWATCH_STATE: folder };
  for (const args of [['watch', inbox, '--once'], ['replay', inbox], ['report'], ['tail']])
    execFileSync(process.execPath, [`${COPY}/bin/atrwatch.cjs`, ...args], { env, stdio: 'pipe' });
  rmSync(folder, { recursive: true });
}

export default async function setup() {
  execFileSync(process.execPath, ['bin/setup.js'], { stdio: 'inherit' });
  rmSync(COPY, { recursive: true, force: true });
  for (const path of ['package.json', 'dist/page', 'fixtures/sample'])
    cpSync(path, `${COPY}/${path}`, { recursive: true });
  cpSync('test/support/launcher.cjs', `${COPY}/bin/atrwatch.cjs`);
  const { dependencies, optionalDependencies } = JSON.parse(readFileSync('package.json', 'utf8'));
  const options = {
    outdir: `${COPY}/dist`,
    bundle: true,
    platform: 'node',
    external: Object.keys({ ...dependencies, ...optionalDependencies }).filter((name) => !BUNDLED.test(name)),
    plugins: [lighter],
    logLevel: 'warning',
  };
  const workers = readdirSync('dist').filter((name) => name.endsWith('-worker.js'));
  await Promise.all([
    build({ ...options, entryPoints: workers.map((name) => `dist/${name}`), splitting: true, format: 'esm' }),
    build({
      ...options,
      entryPoints: ['dist/main.js'],
      outExtension: { '.js': '.cjs' },
      format: 'cjs',
      supported: { 'dynamic-import': false },
      define: { 'import.meta.url': 'moduleUrl', 'import.meta.resolve': 'resolveModule' },
      banner: {
        js: `const resolveModule = (name) => (${JSON.stringify({ 'date-holidays': resolved('date-holidays') })})[name];`,
      },
    }),
  ]);
  escapeToAscii(`${COPY}/dist/main.cjs`);
  fillCodeCache();
}
