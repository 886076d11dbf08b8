import { BLANK, cellStart } from '../../src/domain/day-counts.js';
import { formatTime } from '../../src/domain/time.js';
import { Spool } from '../../src/formats/collect/spool.js';
import { InputFile } from '../../src/formats/input-file.js';
import { readCounts } from '../../src/formats/read-counts.js';
import { scratch } from './scratch.js';

/**
 * Reads content as a file, in `folder` if one is given. Options that are not the reader's own are flags.
 * `counts` lists what it holds as `station time minutes volume`.
 */
export async function read(content, options = {}) {
  const { folder = scratch(), name = 'counts.csv', byPoint = false, timezone = null, ...rest } = options;
  const { storedInterval = () => undefined, spool = new Spool(folder.root), tuning, ...readConfig } = rest;
  const file = await InputFile.use(folder.write(name, content), (input) =>
    readCounts(input, { byPoint, timezone, storedInterval, spool, tuning, readConfig }),
  );
  const counts = file.stations.flatMap(({ id, days }) =>
    days().days.flatMap((day) =>
      [...day.volumes].flatMap((volume, cell) =>
        volume === BLANK ? [] : [`${id} ${formatTime(cellStart(day, cell))} ${day.minutes} ${volume}`],
      ),
    ),
  );
  return { ...file, counts };
}
