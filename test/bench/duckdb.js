// DuckDB's side of the benchmark: node duckdb.js COUNTS.csv DATABASE
import { DuckDBInstance } from '@duckdb/node-api';

const [csv, database] = process.argv.slice(2);
const instance = await DuckDBInstance.create(database, { preserve_insertion_order: 'false' });
const connection = await instance.connect();

// This is DuckDB at its quickest. It has every core, columns are typed, ids stay numbers and nothing is sorted. Of two
// rows for one count the larger wins. atrwatch lets the last win, for which DuckDB would have to read on one core.
await connection.run(
  `CREATE TABLE counts AS
   SELECT SegmentID AS segment, Direction AS direction, make_timestamp(Yr, M, D, HH, MM, 0) AS start,
     max(Vol::INTEGER) AS volume
   FROM read_csv($1, header = true, thousands = ',', types = {
     Yr: 'SMALLINT', M: 'TINYINT', D: 'TINYINT', HH: 'TINYINT', MM: 'TINYINT', Vol: 'DECIMAL(9,0)', SegmentID: 'INTEGER'})
   WHERE Vol >= 0 GROUP BY ALL`,
  [csv],
);
await connection.run(`
  CREATE MACRO slot(start) AS (epoch_ms(start) // 60000 % 10080)::SMALLINT;
  CREATE TABLE cutoffs AS SELECT segment, direction, date_trunc('year', max(start)) AS cutoff FROM counts GROUP BY ALL;
  CREATE TABLE baselines AS
    SELECT segment, direction, slot(start) AS slot, count(*) AS samples, avg(volume) AS mean, stddev_samp(volume) AS sd
    FROM counts JOIN cutoffs USING (segment, direction) WHERE start < cutoff GROUP BY ALL;
  CREATE VIEW judged AS
    FROM (SELECT counts.*, slot(start) AS slot FROM counts JOIN cutoffs USING (segment, direction) WHERE start >= cutoff)
    LEFT JOIN baselines USING (segment, direction, slot);
  CREATE TABLE anomalies AS FROM judged WHERE samples >= 2 AND abs(volume - mean) > 2 * sd;
  CHECKPOINT`);
const table = await connection.runAndReadAll(`
  SELECT segment || '-' || direction, history, coalesce(anomalies, 0), scored - coalesce(anomalies, 0), unscored
  FROM (SELECT segment, direction, count(*) FILTER (samples >= 2) AS scored, count(*) - scored AS unscored FROM judged GROUP BY ALL)
  LEFT JOIN (SELECT segment, direction, sum(samples) AS history FROM baselines GROUP BY ALL) USING (segment, direction)
  LEFT JOIN (SELECT segment, direction, count(*) AS anomalies FROM anomalies GROUP BY ALL) USING (segment, direction)
  ORDER BY 1`);
console.log(table.getRows().join('\n'));
