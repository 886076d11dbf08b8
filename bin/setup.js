// Makes a checkout ready to run: installs what is missing, and builds what is out of date.
// It imports only Node's own modules, and writes only to standard error.
import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const root = fileURLToPath(new URL('..', import.meta.url));
const SOURCES = ['src', 'detectors', 'fixtures/generator', 'bin'];

/** @param {string} path */
const readJson = (path) => JSON.parse(readFileSync(join(root, path), 'utf8'));

/** @param {string} message */
function exitWith(message) {
  console.error(`error: ${message}`);
  process.exit(1);
}

/** @param {string[]} args */
function npm(...args) {
  // A global install from git runs this with its own settings in the environment.
  const all = [...args, '--global=false', '--location=project', '--dry-run=false'];
  const { status } = spawnSync('npm', all, { cwd: root, stdio: ['ignore', 2, 2], shell: process.platform === 'win32' });
  if (status !== 0) exitWith(`npm ${args[0]} failed; its output above says why`);
}

function isInstalled() {
  const { packages } = readJson('package-lock.json');
  return Object.keys({ ...packages[''].dependencies, ...packages[''].devDependencies }).every((name) => {
    const manifest = `node_modules/${name}/package.json`;
    return existsSync(join(root, manifest)) && readJson(manifest).version === packages[`node_modules/${name}`].version;
  });
}

/** False after an install that was interrupted, ran no scripts, or was made for another version of Node. */
const sqliteLoads = () =>
  spawnSync(process.execPath, ['-e', "new (require('better-sqlite3'))(':memory:')"], { cwd: root }).status === 0;

function isBuilt() {
  const built = statSync(join(root, 'dist/main.js'), { throwIfNoEntry: false })?.mtimeMs ?? 0;
  const files = SOURCES.flatMap((folder) =>
    readdirSync(join(root, folder), { recursive: true, encoding: 'utf8' }).map((name) => join(folder, name)),
  );
  return ['package-lock.json', ...files].every((file) => statSync(join(root, file)).mtimeMs < built);
}

const [major = 0, minor = 0] = process.versions.node.split('.').map(Number);
/** @type {string} */
const supported = readJson('package.json').engines.node;
const releases = [...supported.matchAll(/\^(\d+)\.(\d+)/g)].map((match) => match.slice(1).map(Number));
if (!releases.some(([line, minMinor = 0]) => major === line && minor >= minMinor))
  exitWith(`atrwatch needs Node ${supported}, and this is ${process.version}`);

// As npm's `prepare` step this only builds, and npm itself sees to SQLite wherever the package ends up.
const isPreparing = process.argv.includes('--build-only');
if (!(isPreparing && existsSync(join(root, 'node_modules/esbuild'))) && !isInstalled()) {
  console.error('Installing the dependencies…');
  npm('ci', '--include=dev', '--ignore-scripts');
}
if (!isPreparing && !sqliteLoads()) {
  console.error('Setting up SQLite. Where it has to be compiled, this takes a few minutes, once…');
  npm('rebuild', 'better-sqlite3', '--ignore-scripts=false');
}
if (!isBuilt()) await import('./build.js');
