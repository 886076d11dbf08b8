// Builds dist/: the program, the library's types, and the dashboard's page.
import { execFileSync } from 'node:child_process';
import { copyFileSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { resolveWasm, wasmModule } from './wasm.js';

const root = fileURLToPath(new URL('..', import.meta.url));
const dist = join(root, 'dist');
const PAGE = 'src/web/page';

/** The outlines are the US Census Bureau's and Natural Earth's, and in the public domain. */
const PAGE_ASSETS = [
  `${PAGE}/index.html`,
  `${PAGE}/icon.svg`,
  'node_modules/us-atlas/counties-10m.json',
  'node_modules/world-atlas/countries-50m.json',
];

/** @param {string[]} inputs The paths of all that went into the page. */
function writeLicences(inputs) {
  const folders = inputs.flatMap((path) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? []);
  const licences = [...new Set(folders)].sort().map((folder) => {
    const file = readdirSync(join(root, folder)).find((name) => /^licen[cs]e/i.test(name));
    if (!file) throw new Error(`${folder} is bundled, but has no licence file to go with it`);
    return `== ${folder.replace(/^.*node_modules\//, '')}\n\n${readFileSync(join(root, folder, file), 'utf8')}`;
  });
  writeFileSync(join(dist, 'BUNDLED-LICENCES.txt'), licences.join('\n'));
}

/** The page holds its libraries, so that it needs nothing from the internet. */
async function buildPage() {
  const outdir = join(dist, 'page');
  const { metafile } = await build({
    absWorkingDir: root,
    entryPoints: { main: `${PAGE}/main.tsx`, page: `${PAGE}/styles/page.css` },
    outdir,
    bundle: true,
    format: 'esm',
    target: ['chrome111', 'firefox115', 'safari16.4'],
    loader: { '.png': 'empty' },
    minify: true,
    metafile: true,
    logLevel: 'warning',
  });
  for (const path of PAGE_ASSETS) copyFileSync(join(root, path), join(outdir, basename(path).replace(/-\d+m/, '')));
  writeLicences([...Object.keys(metafile.inputs), ...PAGE_ASSETS]);
}

function buildTypes() {
  const tsc = join(root, 'node_modules/typescript/bin/tsc');
  execFileSync(process.execPath, [tsc, '-p', 'tsconfig.types.json'], { cwd: root, stdio: ['ignore', 2, 2] });
}

/** @type {import('esbuild').Plugin} */
const wasm = {
  name: 'wasm',
  setup({ onResolve, onLoad }) {
    onResolve({ filter: /\.wasm$/ }, ({ path, importer }) => ({ path: resolveWasm(path, importer) }));
    onLoad({ filter: /\.as\.ts$/ }, async ({ path }) => ({ contents: await wasmModule(path) }));
  },
};

/** Each lazily loaded part is a chunk, and each `NAME-worker.ts` is a thread's entry point, `dist/NAME-worker.js`. */
async function buildProgram() {
  const workers = readdirSync(join(root, 'src'), { recursive: true, encoding: 'utf8' })
    .filter((path) => path.endsWith('-worker.ts'))
    .map((path) => ({ in: join('src', path), out: basename(path, '.ts') }));
  await build({
    absWorkingDir: root,
    entryPoints: [
      { in: 'src/cli/main.ts', out: 'main' },
      { in: 'src/index.ts', out: 'index' },
      { in: 'fixtures/generator/main.ts', out: 'generate' },
      ...workers,
    ],
    outdir: dist,
    bundle: true,
    splitting: true,
    packages: 'external',
    format: 'esm',
    platform: 'node',
    target: 'node20',
    // Puts the values of constants into the hot loops.
    minifySyntax: true,
    plugins: [wasm],
    logLevel: 'warning',
  });
}

rmSync(dist, { recursive: true, force: true });
await buildPage();
buildTypes();
// Last, since setup.js takes dist/main.js as the sign of a whole build.
await buildProgram();
