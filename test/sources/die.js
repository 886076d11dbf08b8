// Loaded into a command. It kills the process outright at the DIE_AT-th moment that matters: just before the
// commit of a change, or in the middle of a write to the log.
import fs from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import Database from 'better-sqlite3';

let moments = 0;
function moment(lastAct = () => {}) {
  if (++moments !== Number(process.env.DIE_AT)) return;
  lastAct();
  process.kill(process.pid, 'SIGKILL');
}

const statements = Object.getPrototypeOf(new Database(':memory:').prepare('SELECT 1'));
const { run } = statements;
const committed = new WeakMap();
statements.run = function (...args) {
  if (this.source === 'COMMIT' && !this.database.memory) {
    const changes = this.database.prepare('SELECT total_changes()').pluck().get();
    if (changes !== committed.get(this.database)) moment();
    committed.set(this.database, changes);
  }
  return run.apply(this, args);
};

const { writeFileSync } = fs;
fs.writeFileSync = (file, data, ...rest) => {
  if (typeof file === 'number') moment(() => writeFileSync(file, data.subarray(0, (data.length >> 1) + 7)));
  writeFileSync(file, data, ...rest);
};
syncBuiltinESMExports();
