// Makes the kept state of the present format version from generated counts: node test/states/make.js
// One that has been released is never made again. A new version gets a folder of its own.
import { execFileSync } from 'node:child_process';
import {
  appendFileSync,
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  realpathSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { gzipSync } from 'node:zlib';
import Database from 'better-sqlite3';

const root = fileURLToPath(new URL('../..', import.meta.url));
const work = realpathSync(mkdtempSync(join(tmpdir(), 'atrwatch-')));
const node = (script, ...args) =>
  execFileSync(process.execPath, [join(root, script), ...args], {
    cwd: work,
    encoding: 'utf8',
    stdio: ['ignore', 'pipe', 'ignore'],
  });
const atrwatch = (...args) => node('bin/atrwatch.js', ...args);
const drop = (name, ...lines) =>
  writeFileSync(join(work, 'inbox', name), ['station,timestamp,minutes,volume', ...lines, ''].join('\n'));

// Something in every table: a correction, a reject, a repeated hour, a new name, growth, a copy, a refusal, an undoing.
node('bin/setup.js');
node('dist/generate.js', '--stations', '2', '--years', '4', '--days', '8', '--out', 'counts.csv');
atrwatch('replay', 'counts.csv', '--timezone', 'America/New_York', '--sigma', '2.5');
mkdirSync(join(work, 'inbox'));
drop('a.csv', '900001-NB,2024-01-01T08:00,15,70000', '900001-NB,2024-01-09T08:00,15,-7');
drop('b.csv', 'hourly,2023-11-05T00:00,60,5', 'hourly,2023-11-05T01:00,60,6', 'hourly,2023-11-05T01:00,60,7');
drop('wrong.csv', '900001-SB,2024-01-01T08:00,15,9876');
writeFileSync(
  join(work, 'inbox/name.csv'),
  'station,timestamp,minutes,volume,name\n900001-SB,2024-01-09T00:00,15,9,Renamed Avenue\n',
);
atrwatch('watch', 'inbox', '--once');
appendFileSync(join(work, 'inbox/a.csv'), '900001-NB,2024-01-09T08:15,15,0\n');
cpSync(join(work, 'inbox/b.csv'), join(work, 'inbox/copy.csv'));
atrwatch('watch', 'inbox', '--once');
atrwatch('files', '--forget', 'wrong.csv');

// Series that their paths and headings name, one with a closure, and what people said of that.
const hours = (first, length, row) =>
  Array.from({ length }, (_, hour) => {
    const start = new Date(Date.parse(`${first}T00:00Z`) + hour * 3_600_000);
    const volume = Math.round(60 + 500 * Math.exp(-(((start.getUTCHours() - 13) / 5) ** 2)) + ((hour * 37) % 23));
    return [start.toISOString().slice(0, 16), ...row(volume, hour)].join();
  });
const save = (name, header, rows) => {
  mkdirSync(dirname(join(work, name)), { recursive: true });
  writeFileSync(join(work, name), [header, ...rows, ''].join('\n'));
};
const isClosed = (hour) => hour >= 37 * 24 + 9 && hour < 37 * 24 + 15;
save(
  'inbox/elm/counts.csv',
  'time,volume',
  hours('2023-11-27', 42 * 24, (volume, hour) => [isClosed(hour) ? 30 + (hour % 7) : volume]),
);
save(
  'inbox/camera_2011.csv',
  'time,volume',
  hours('2024-01-01', 48, (volume) => [volume]),
);
save(
  'inbox/park.csv',
  'time,Walkers,Horses',
  hours('2024-01-01', 48, (volume, hour) => [volume, hour % 5]),
);
save(
  'inbox/weather.csv',
  'time,temperature (C),rain (mm)',
  hours('2024-01-01', 96, (_, hour) => [hour % 9, Number(hour % 30 === 0)]),
);
atrwatch('watch', 'inbox', '--once');
const [closure] = JSON.parse(atrwatch('incidents', '--station', 'elm', '--format', 'json'));
atrwatch('incidents', 'ack', closure.id, '--note', 'A water main broke');
atrwatch('incidents', 'exclude', 'elm', '--since', '2023-12-11', '--until', '2023-12-13', '--note', 'A fair');
atrwatch('incidents', 'mute', '900001-SB', '--until', '2024-02-01', '--note', 'Loop to be cut again');
drop('empty.csv');
try {
  atrwatch('ingest', 'inbox/empty.csv');
} catch {
  // It is refused, as it should be.
}

const db = new Database(join(work, 'state/atrwatch.db'));
db.prepare("UPDATE files SET path = replace(path, :work, '/counts'), reason = replace(reason, :work, '/counts')").run({
  work,
});
db.exec('VACUUM');
const folder = fileURLToPath(new URL(`v${db.pragma('user_version', { simple: true })}`, import.meta.url));
db.close();
if (existsSync(folder)) throw new Error(`${folder} is there already`);

const COMMANDS = [
  'stations',
  'report',
  'tail --all',
  'files',
  'files --rejects',
  'files --corrections',
  'files --clock-changes',
  'incidents --station elm',
  'incidents periods',
  'context list',
];
const outputs = COMMANDS.map((command) => [command, JSON.parse(atrwatch(...command.split(' '), '--format', 'json'))]);
mkdirSync(folder);
writeFileSync(join(folder, 'outputs.json.gz'), gzipSync(JSON.stringify(Object.fromEntries(outputs))));
for (const name of ['atrwatch.db', 'anomalies.log'])
  writeFileSync(join(folder, `${name}.gz`), gzipSync(readFileSync(join(work, 'state', name))));
rmSync(work, { recursive: true });
