import { closeSync, openSync, readFileSync, readSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { DuckDBInstance } from '@duckdb/node-api';
import { ATRWATCH, median, pathOf, run } from './processes.js';

/** So that neither side pays for the disk. */
function cache(path) {
  const [file, buffer] = [openSync(path), Buffer.allocUnsafe(1 << 20)];
  while (readSync(file, buffer) > 0);
  closeSync(file);
}

/** Two states must log the same. Every count that only they or DuckDB flag must lie exactly on the edge of its band. */
export async function checkSameAnomalies([state, other], database, listing) {
  const logOf = (folder) => readFileSync(join(folder, 'anomalies.log'));
  if (!logOf(state).equals(logOf(other))) throw new Error(`${state} and ${other} have different anomalies`);
  await run([ATRWATCH, 'tail', '--all', '--format', 'csv', '--state', state]).then(({ stdout }) =>
    writeFileSync(listing, stdout),
  );
  const instance = await DuckDBInstance.create(database, { access_mode: 'READ_ONLY' });
  const result = await (await instance.connect()).runAndReadAll(
    `WITH ours AS (SELECT station, strptime(timestamp, '%Y-%m-%dT%H:%M') AS start FROM read_csv($1, all_varchar = true)),
       theirs AS (SELECT segment || '-' || direction AS station, start FROM anomalies),
       disputed AS ((FROM ours EXCEPT FROM theirs) UNION ALL (FROM theirs EXCEPT FROM ours)),
       named AS (SELECT segment || '-' || direction AS station, start, volume::HUGEINT AS volume, cutoff FROM counts JOIN cutoffs USING (segment, direction)),
       sums AS (
         SELECT any_value(own.volume) AS v, count(*) AS n, sum(past.volume) AS s, sum(past.volume * past.volume) AS q
         FROM disputed d JOIN named own USING (station, start)
         JOIN named past ON past.station = d.station AND slot(past.start) = slot(d.start) AND past.start < past.cutoff
         GROUP BY d.station, d.start)
     SELECT (SELECT count(*) FROM ours), (SELECT count(*) FROM disputed),
       (SELECT count(*) FROM sums WHERE (n * v - s) * (n * v - s) * (n - 1) = 4 * n * (n * q - s * s))`,
    [listing],
  );
  const [flagged, disputed, ties] = result.getRows()[0].map(Number);
  instance.closeSync();
  if (flagged === 0 || disputed !== ties)
    throw new Error(`of ${flagged} anomalies, ${disputed - ties} differ from DuckDB's and are no ties`);
  return { flagged, ties };
}

/** A program is its arguments, the file that it reads, what it stores, and the database among that. */
export const replay = (input, state, flags = []) => ({
  args: [ATRWATCH, 'replay', input, ...flags, '--state', state],
  input,
  stored: state,
  database: join(state, 'atrwatch.db'),
});

export const duckdb = (input, database) => ({
  args: [pathOf('duckdb.js'), input, database],
  input,
  stored: database,
  database,
});

/** Runs programs in turn, so that a machine's slow spells fall on all alike. Gives each one's medians. */
export async function inTurn(programs, rounds) {
  const results = programs.map(() => []);
  for (let round = 0; round < rounds; round++)
    for (const [at, { args, input, stored, database }] of programs.entries()) {
      rmSync(stored, { recursive: true, force: true });
      cache(input);
      results[at].push({ ...(await run(args)), size: statSync(database).size / 2 ** 20 });
    }
  return results.map((all) =>
    Object.fromEntries(
      ['wall', 'cpu', 'peak', 'size'].map((measure) => [measure, median(all.map((one) => one[measure]))]),
    ),
  );
}

/** The counts that a state's one file gave. */
export async function rowsIn(state) {
  const { stdout } = await run([ATRWATCH, 'files', '--format', 'json', '--state', state]);
  return JSON.parse(stdout)[0].counts;
}
