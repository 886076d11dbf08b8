// Compiles the TypeScript into dist/, with one chunk for each lazily loaded part.
import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { oneCore } from './build-core.js';
import { buildPage } from './build-page.js';

const root = fileURLToPath(new URL('..', import.meta.url));
const dist = join(root, 'dist');

const { dependencies } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));

/**
 * To import a CommonJS package such as SQLite's, Node first parses it for its exports, which would cost every command a
 * few ms. To import one of its own modules, it loads even the parts that are seldom used. And CommonJS that is bundled,
 * as NATS's client is, has no `require` with which to reach those.
 * @type {import('esbuild').Plugin}
 */
const commonJs = {
  name: 'require',
  setup({ onResolve, onLoad }) {
    onResolve({ filter: /^better-sqlite3$/ }, ({ path }) => ({ path, namespace: 'require' }));
    onLoad({ filter: /./, namespace: 'require' }, ({ path }) => ({
      contents: `export default process.getBuiltinModule('module').createRequire(import.meta.url)('${path}');`,
    }));
    onResolve({ filter: /^(node:)?[a-z_/]+$/ }, ({ path, kind }) =>
      kind !== 'dynamic-import' && isBuiltin(path) ? { path, namespace: 'builtin' } : undefined,
    );
    onLoad({ filter: /./, namespace: 'builtin' }, ({ path }) => ({
      contents: `module.exports = process.getBuiltinModule('${path}');`,
    }));
  },
};

rmSync(dist, { recursive: true, force: true });
const pageInputs = await buildPage(root, join(dist, 'page'));
/** @type {import('esbuild').BuildOptions & { metafile: true }} */
const shared = {
  absWorkingDir: root,
  outdir: dist,
  bundle: true,
  format: 'esm',
  platform: 'node',
  target: 'node20',
  // Under its `node` condition rxjs is CommonJS, from which nothing unused can be dropped.
  alias: { rxjs: './node_modules/rxjs/dist/esm/index.js' },
  // The rest of what the source imports is bundled, and so is among the devDependencies. Most are many small modules, and
  // resolving them one by one would be most of a command's start-up. A part of NATS's client runs on Node 20, but says
  // that it needs 22, at which an installer would warn or stop.
  external: Object.keys(dependencies),
  // Puts the values of constants into the hot loops.
  minifySyntax: true,
  plugins: [commonJs],
  metafile: true,
  logLevel: 'warning',
};
const commands = {
  ...shared,
  splitting: true,
  entryPoints: {
    main: 'src/cli/main.ts',
    index: 'src/index.ts',
    'web-server': 'src/web/threads/server-worker.ts',
    'web-lane': 'src/web/threads/pool-worker.ts',
  },
};
// These need no store, and are each a file of their own.
const alone = await build({
  ...shared,
  entryPoints: {
    'scan-worker': 'src/formats/scan/worker.ts',
    'trial-worker': 'src/ml/training/trial-worker.ts',
    generate: 'fixtures/generator/main.ts',
  },
});
const { metafile } = await build({ ...commands, write: false });
await build({ ...commands, plugins: [commonJs, oneCore(root, metafile)] });

const packages = [...Object.keys({ ...metafile.inputs, ...alone.metafile.inputs }), ...pageInputs].flatMap(
  (path) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? [],
);
const licences = [...new Set(packages)].sort().map((folder) => {
  const file = readdirSync(join(root, folder)).find((name) => /^licen[cs]e/i.test(name));
  if (!file) throw new Error(`${folder} is bundled, but has no licence file to go with it`);
  return `== ${folder.replace(/^.*node_modules\//, '')}\n\n${readFileSync(join(root, folder, file), 'utf8')}`;
});
writeFileSync(join(dist, 'BUNDLED-LICENCES.txt'), licences.join('\n'));
