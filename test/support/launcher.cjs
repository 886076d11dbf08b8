// Starts the tests' copy of the program with V8's code cache, which Node 20 offers only to a script.
const { existsSync, readFileSync, writeFileSync } = require('node:fs');
const { join } = require('node:path');
const { pathToFileURL } = require('node:url');
const { Script } = require('node:vm');

// Most commands end before optimised code would repay the compiling of it.
require('node:v8').setFlagsFromString('--interrupt-budget=500000');

const filename = join(__dirname, '../dist/main.cjs');
const cache = `${filename}.cache`;
const script = new Script(`(function (require, module, moduleUrl) {${readFileSync(filename, 'latin1')}\n})`, {
  filename,
  cachedData: existsSync(cache) ? readFileSync(cache) : undefined,
});
// The cache holds the functions that have run so far.
if (process.env.WRITE_CODE_CACHE) process.on('exit', () => writeFileSync(cache, script.createCachedData()));

const program = { exports: {} };
script.runInThisContext()(require, program, pathToFileURL(filename).href);
program.exports.main();
