// `import bytes from './NAME.wasm'` gives the WebAssembly that AssemblyScript makes of `./NAME.as.ts`.
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, renameSync } from 'node:fs';
import { dirname, join, relative, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';

const root = fileURLToPath(new URL('..', import.meta.url));
/** The compiler takes seconds to load, so its output is kept. A source therefore imports nothing. */
const CACHE = join(root, 'node_modules/.cache/wasm');
/** Warning 201 is about addresses of 64 bits. */
const FLAGS = [
  '-O3',
  '--noAssert',
  '--enable',
  'simd',
  '--runtime',
  'stub',
  '--use',
  'abort=',
  '--disableWarning',
  '201',
];

/** @param {string} source */
async function compile(source) {
  const inputs = [source, join(root, 'node_modules/assemblyscript/package.json')].map((path) => readFileSync(path));
  const output = join(
    CACHE,
    createHash('sha256')
      .update([...inputs, FLAGS].join())
      .digest('hex'),
  );
  if (!existsSync(output)) {
    const { default: asc } = await import('assemblyscript/asc');
    const part = `${output}.${process.pid}`;
    mkdirSync(CACHE, { recursive: true });
    const { error, stderr } = await asc.main([relative(root, source), '--baseDir', root, '-o', part, ...FLAGS]);
    if (error) throw new Error(`${source} does not compile:\n${stderr}`);
    renameSync(part, output);
  }
  return readFileSync(output);
}

/**
 * @param {string} path
 * @param {string} importer
 */
export const resolveWasm = (path, importer) => resolve(dirname(importer), path.replace(/\.wasm$/, '.as.ts'));

/**
 * The JavaScript module that stands for a source.
 * @param {string} source
 */
export const wasmModule = async (source) =>
  `export default Buffer.from('${(await compile(source)).toString('base64')}', 'base64');`;
