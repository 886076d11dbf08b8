// The same counts in each common layout, for the benchmark.
import { existsSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

const QUARTERS = 96;
const two = (value) => String(value).padStart(2, '0');
const range = (length) => Array.from({ length }, (_, at) => at);

/** Days from 1 January in each of two years, and volumes that follow the time of day. */
function network(stations, daysEachYear) {
  const days = [2023, 2024].flatMap((year) => range(daysEachYear).map((day) => Date.UTC(year, 0, 1 + day)));
  const timeOf = (ms) => {
    const [date, clock] = new Date(ms).toISOString().slice(0, 16).split('T');
    const [year, month, day] = date.split('-');
    return {
      date,
      clock,
      us: `${month}/${day}/${year}`,
      parts: `${year},${+month},${+day},${clock.split(':').map(Number)}`,
    };
  };
  const times = days.map((day) => range(QUARTERS + 1).map((quarter) => timeOf(day + quarter * 900_000)));
  let seed = 1;
  function random() {
    seed = (seed * 48_271) % 2_147_483_647;
    return seed / 2_147_483_647;
  }
  const volumes = range(stations).map((station) =>
    days.map(() =>
      range(QUARTERS).map((quarter) => {
        const mean = (20 + station) * (1.2 - Math.cos((2 * Math.PI * quarter) / QUARTERS));
        return Math.max(0, Math.round(mean + 3 * Math.sqrt(mean) * (random() - 0.5)));
      }),
    ),
  );
  return { ids: range(stations).map((station) => 400_000 + station), times, volumes };
}

/** A line for each count, in time order. */
const eachCount = ({ ids, times, volumes }, line) =>
  times.flatMap((day, at) =>
    range(QUARTERS).flatMap((quarter) =>
      ids.map((id, station) => line(id, day[quarter], volumes[station][at][quarter], day[quarter + 1])),
    ),
  );

const jsonRecord = (station, { date, clock }, volume) =>
  JSON.stringify({ station: `${station}`, timestamp: `${date}T${clock}:00.000`, volume: `${volume}` });

/** Each gives a file's lines. NYC's is the one that the others are set against. */
export const LAYOUTS = {
  "NYC's": (counts) => [
    'RequestID,Boro,Yr,M,D,HH,MM,Vol,SegmentID,WktGeom,street,fromSt,toSt,Direction',
    ...eachCount(
      counts,
      (id, { parts }, volume) =>
        `1,Queens,${parts},${volume},${id},POINT (${600_000 + id}.2069554906 205262.2582037001),EXAMPLE AVENUE,1 Street,2 Street,NB`,
    ),
  ],
  'a row a count': (counts) => [
    'station,timestamp,volume',
    ...eachCount(counts, (id, { date, clock }, volume) => `${id},${date}T${clock},${volume}`),
  ],
  'a row a count, quoted, with date and time apart': (counts) => [
    '"Station";"Date";"Time";"Volume"',
    ...eachCount(counts, (id, { us, clock }, volume) => `"${id}";"${us}";"${clock}";"${volume}"`),
  ],
  'a row a count, with end times': (counts) => [
    'station,start,end,volume',
    ...eachCount(counts, (id, from, volume, to) => `${id},${from.date} ${from.clock},${to.date} ${to.clock},${volume}`),
  ],
  'a row a day': ({ ids, times, volumes }) => [
    `station,date,${times[0].slice(0, QUARTERS).map(({ clock }) => clock)}`,
    ...ids.flatMap((id, station) => times.map((day, at) => `${id},${day[0].date},${volumes[station][at]}`)),
  ],
  'a row an hour': ({ ids, times, volumes }) => [
    'station,timestamp,:00,:15,:30,:45',
    ...ids.flatMap((id, station) =>
      times.flatMap((day, at) =>
        range(24).map(
          (hour) => `${id},${day[0].date} ${two(hour)}:00,${volumes[station][at].slice(4 * hour, 4 * hour + 4)}`,
        ),
      ),
    ),
  ],
  'a column a counter': ({ ids, times, volumes }) => [
    `timestamp,${ids.map((id) => `ATR ${id}`)}`,
    ...times.flatMap((day, at) =>
      range(QUARTERS).map(
        (quarter) => `${day[0].date} ${day[quarter].clock},${volumes.map((own) => own[at][quarter])}`,
      ),
    ),
  ],
  PeMS: (counts) =>
    eachCount(
      counts,
      (id, { us, clock }, volume) =>
        `${us} ${clock}:00,${id},4,101,N,ML,.415,20,100,${volume},.0213,67.1,10,${volume >> 1},.0201,68.2,1,10,${volume - (volume >> 1)},.0225,66,1${',,,,,0'.slice(1).repeat(6)}`,
    ),
  JSON: (counts) => ['[', eachCount(counts, jsonRecord).join(',\n'), ']'],
  'JSON, a list for each record': (counts) => [
    '{"meta": {"view": {"columns": [{"fieldName": ":sid"}, {"name": "station"}, {"name": "timestamp"}, {"name": "volume"}]}}, "data": [',
    eachCount(counts, (id, { date, clock }, volume) => `["row", "${id}", "${date}T${clock}:00", "${volume}"]`).join(
      ',\n',
    ),
    ']}',
  ],
  'JSON Lines': (counts) => eachCount(counts, jsonRecord),
};

/** The path of each layout's file. Files are kept, since the same size always gives the same bytes. */
export function layoutFiles(folder, stations, days) {
  let counts;
  return Object.entries(LAYOUTS).map(([name, linesOf]) => {
    const path = join(
      folder,
      `${name.replace(/\W+/g, '-')}-${stations}-${days}.${name.startsWith('JSON') ? 'json' : 'csv'}`,
    );
    if (!existsSync(path)) {
      counts ??= network(stations, days);
      writeFileSync(`${path}.part`, `${linesOf(counts).join('\n')}\n`);
      renameSync(`${path}.part`, path);
    }
    return { name, path };
  });
}
