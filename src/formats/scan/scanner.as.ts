// AssemblyScript. Turns whole lines of bytes into numbers, in the form that plan.ts describes. scanner.ts is its only caller.

const LF = 10;
const CR = 13;
const SPACE = 32;
const QUOTE = 34;
const PLUS = 43;
const DASH = 45;
const POINT = 46;
const ZERO = 48;
const COLON = 58;
const T = 84;
const Z = 90;
const HOUR = 60;
const DAY = 24 * HOUR;

// These are as in plan.ts.
const OTHER_ROW = -1;
const IRREGULAR_QUOTES = -2;
const MANY_LINES = -3;
const UNKNOWN_KEY = i32.MAX_VALUE;
const ISO = 1;
const PARTS = 2;

/** For a cell that is not in one of the commonest spellings. */
const UNPARSED = -1;
const NO_TOKEN = -1;

// The memory is 48 MB, and never grows, since that would slow every typed array of the thread. The system gives none to
// the pages that are not touched.
const MB = 1 << 20;
/** By column, where each cell of the present line begins, and then where one more would. A cell includes its quotes. */
const CELLS = MB / 4;
/** The plan's columns: those of the series, of the time, and of the volumes. */
const COLUMNS = MB / 2;
const OUTPUT = MB;
const INPUT = 2 * MB;
/** The positions of the bytes at which a cell ends or stops being plain. */
const STOPS = 3 * MB + MB / 4;
/** The bytes of the tokens. */
const TEXT = 8 * MB;
/** The table of tokens doubles from one of these into the other. */
const SMALLER_TABLE = 24 * MB;
const LARGER_TABLE = 32 * MB;

let delimiter = 0;
let minWidth = 0;
let width = 0;
let timeFormat = 0;
let ignoresOffsets = false;
let noOffset = 0;
let timeColumns = COLUMNS;
let volumeColumns = COLUMNS;
let columnsEnd = COLUMNS;

function byteAt(at: i32): i32 {
  return load<u8>(at);
}

/** `column` is where a column's number lies. */
function cellFrom(column: i32): i32 {
  return load<i32>(CELLS + 4 * load<i32>(column));
}

function cellUntil(column: i32): i32 {
  return load<i32>(CELLS + 4 * load<i32>(column) + 4) - 1;
}

// Tokens number each distinct run of raw bytes, so that a station or a spelling is made into a string only once.

const KEY_KIND = 1;
const TIME_KIND = 2;
const VOLUME_KIND = 3;
/** A slot holds a token's hash, length, position and number. It is free if the length is 0. */
const SLOT = 16;
const FIRST_TABLE_BYTES = 256 * SLOT;
const MAX_TOKEN_BYTES = 1024;
/** So few lie in the processor's cache. */
const FEW_TOKENS = 4000;
const MAX_RECORDS_BYTES = 8192;
const RECORDS = i32(memory.data(MAX_RECORDS_BYTES + 2 * MAX_TOKEN_BYTES, 16));

let table = LARGER_TABLE;
let tableBytes = FIRST_TABLE_BYTES;
let tokens = 0;
let textEnd = TEXT;

function doubleTable(): void {
  const larger = table === LARGER_TABLE ? SMALLER_TABLE : LARGER_TABLE;
  const mask = 2 * tableBytes - SLOT;
  memory.fill(larger, 0, 2 * tableBytes);
  for (let from = table; from < table + tableBytes; from += SLOT) {
    if (load<i32>(from, 4) === 0) continue;
    let to = load<i32>(from) & mask;
    while (load<i32>(larger + to, 4) !== 0) to = (to + SLOT) & mask;
    v128.store(larger + to, v128.load(from));
  }
  table = larger;
  tableBytes *= 2;
}

// Some bytes that want a token are a record: their hash, their length, where the token is to go, and then the bytes.
const BYTES = 12;
let recordsEnd = RECORDS;

/** Makes a record of some cells. A kind always has the same columns, but for that of volumes. Returns 0 if they are too long. */
function newRecord(kind: i32, first: i32, last: i32): i32 {
  const record = recordsEnd;
  const bytes = record + BYTES;
  store<u8>(bytes, kind);
  let length = 1;
  for (let column = first; column < last; column += 4) {
    const from = cellFrom(column);
    const size = cellUntil(column) - from;
    if (length + size > MAX_TOKEN_BYTES) return 0;
    v128.store(bytes + length, v128.load(from));
    for (let at = 16; at < size; at += 16) v128.store(bytes + length + at, v128.load(from + at));
    length += size;
    // No cell here holds a line feed, so one keeps `1,23` and `12,3` apart. Zeros fill the last word.
    store<u64>(bytes + length++, LF);
  }
  store<i32>(record, (length + 7) & ~7, 4);
  return record;
}

function setHash(record: i32): void {
  const end = record + load<i32>(record, 4);
  let mixed: u64 = 0;
  for (let at = record; at < end; at += 8) mixed = rotl<u64>((mixed ^ load<u64>(at, BYTES)) * 0x9e3779b1, 29);
  store<i32>(record, i32((mixed * 0x1b873593c2b2ae35) >> 32));
}

/** When there is no more room, what is new has no token. */
function addToken(slot: i32, record: i32): i32 {
  const length = load<i32>(record, 4);
  const isHalfFull = 2 * (tokens + 1) * SLOT > tableBytes;
  if ((isHalfFull && tableBytes === 16 * MB) || textEnd + length > SMALLER_TABLE) return NO_TOKEN;
  v128.store(slot, i32x4(load<i32>(record), length, textEnd, tokens));
  memory.copy(textEnd, record + BYTES, length);
  textEnd += length;
  if (isHalfFull) doubleTable();
  return tokens++;
}

function isTextOf(record: i32, text: i32): bool {
  const length = load<i32>(record, 4);
  for (let at = 0; at < length; at += 8) if (load<u64>(text + at) !== load<u64>(record + at, BYTES)) return false;
  return true;
}

function lookUp(record: i32): i32 {
  let at = load<i32>(record) & (tableBytes - SLOT);
  for (; load<i32>(table + at, 4) !== 0; at = (at + SLOT) & (tableBytes - SLOT))
    if (load<u64>(table + at) === load<u64>(record))
      if (isTextOf(record, load<i32>(table + at, 8))) return load<i32>(table + at, 12);
  return addToken(table + at, record);
}

function tokenOf(kind: i32, first: i32, last: i32): i32 {
  const record = newRecord(kind, first, last);
  if (record === 0) return NO_TOKEN;
  setHash(record);
  return lookUp(record);
}

function nextRecord(record: i32): i32 {
  return record + BYTES + load<i32>(record, 4);
}

/** Only so that the loads which feed it are not left out. */
export let touched = 0;

/**
 * Gives the waiting rows their keys. With many stations each look at the table is a wait for memory, so the table is
 * first touched for all of them, and the waits overlap.
 */
function lookUpKeys(): void {
  const end = recordsEnd;
  for (let record = RECORDS; record < end; record = nextRecord(record)) setHash(record);
  let sum = 0;
  for (let record = RECORDS; record < end && tokens > FEW_TOKENS; record = nextRecord(record))
    sum += load<i32>(load<i32>(table + (load<i32>(record) & (tableBytes - SLOT)), 8));
  touched = sum;
  for (let record = RECORDS; record < end; record = nextRecord(record)) {
    const token = lookUp(record);
    store<i32>(load<i32>(record, 8), token === NO_TOKEN ? UNKNOWN_KEY : token);
  }
  recordsEnd = RECORDS;
}

// The commonest spellings, straight from bytes. Each gives UNPARSED for anything else, which is then no error.

const FIRST_YEAR = 1970;
const YEARS = 200;
const MONTH_STARTS = i32(memory.data(4 * (12 * YEARS + 1), 4));
const MONTH_LENGTHS: StaticArray<i32> = [31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];
for (let month = 0; month < 12 * YEARS; month++) {
  const year = FIRST_YEAR + month / 12;
  const days = MONTH_LENGTHS[month % 12] + i32(month % 12 === 1 && year % 4 === 0 && year !== 2100);
  store<i32>(MONTH_STARTS + 4 * month, load<i32>(MONTH_STARTS + 4 * month) + days * DAY, 4);
}

/** One to eight digits, perhaps in quotes. All are read at once, since the processor would guess their number wrong. */
function wholeIn(column: i32): i32 {
  const quotes = i32(byteAt(cellFrom(column)) === QUOTE);
  const from = cellFrom(column) + quotes;
  const length = cellUntil(column) - quotes - from;
  let digits = (load<u64>(from) ^ 0x3030303030303030) << u64(64 - 8 * length);
  if (u32(length - 1) >= 8 || (((digits + 0x7676767676767676) | digits) & 0x8080808080808080) !== 0) return UNPARSED;
  digits = ((digits * 0x0a01) >> 8) & 0x00ff00ff00ff00ff;
  digits = ((digits * 0x640001) >> 16) & 0x0000ffff0000ffff;
  return i32((digits * 0x271000000001) >> 32);
}

function minuteOf(year: i32, month: i32, day: i32, hour: i32, minute: i32): i32 {
  const isClock = u32(hour) < 24 && u32(minute) < 60;
  if (!isClock || u32(year - FIRST_YEAR) >= u32(YEARS) || u32(month - 1) >= 12 || u32(day - 1) >= 31) return UNPARSED;
  const start = MONTH_STARTS + 4 * ((year - FIRST_YEAR) * 12 + month - 1);
  const midnight = load<i32>(start) + (day - 1) * DAY;
  return midnight < load<i32>(start, 4) ? midnight + hour * HOUR + minute : UNPARSED;
}

function pairAt(at: i32): i32 {
  const tens = byteAt(at) - ZERO;
  const ones = byteAt(at + 1) - ZERO;
  return u32(tens) > 9 || u32(ones) > 9 ? -10_000 : tens * 10 + ones;
}

/** That of the time which was parsed last. */
let offset = 0;

/** `2024-01-31T08:15` or with a space; then perhaps `:00` and `.000`; then perhaps `Z` or `+01:00`. */
function isoIn(column: i32): i32 {
  const quotes = i32(byteAt(cellFrom(column)) === QUOTE);
  const at = cellFrom(column) + quotes;
  const end = cellUntil(column) - quotes;
  if (end - at < 16 || byteAt(at + 4) !== DASH || byteAt(at + 7) !== DASH || byteAt(at + 13) !== COLON) return UNPARSED;
  if (byteAt(at + 10) !== T && byteAt(at + 10) !== SPACE) return UNPARSED;
  let rest = at + 16;
  if (end - rest >= 3 && byteAt(rest) === COLON && pairAt(rest + 1) === 0) {
    rest += 3;
    if (end - rest >= 4 && byteAt(rest) === POINT && byteAt(rest + 1) === ZERO && pairAt(rest + 2) === 0) rest += 4;
  }
  if (rest < end) {
    const sign = byteAt(rest);
    const isSigned = end - rest === 6 && (sign === PLUS || sign === DASH) && byteAt(rest + 3) === COLON;
    const size = isSigned ? pairAt(rest + 1) * HOUR + pairAt(rest + 4) : end - rest === 1 && sign === Z ? 0 : UNPARSED;
    if (size < 0 || !ignoresOffsets) return UNPARSED;
    offset = sign === DASH ? -size : size;
  }
  return minuteOf(pairAt(at) * 100 + pairAt(at + 2), pairAt(at + 5), pairAt(at + 8), pairAt(at + 11), pairAt(at + 14));
}

function parseTime(): i32 {
  const at = timeColumns;
  offset = noOffset;
  if (timeFormat !== PARTS) return timeFormat === ISO ? isoIn(at) : UNPARSED;
  const minute = at + 16 < volumeColumns ? wholeIn(at + 16) : 0;
  return minuteOf(wholeIn(at), wholeIn(at + 4), wholeIn(at + 8), wholeIn(at + 12), minute);
}

/** Writes the present row's time and volumes, and leaves its key for `lookUpKeys`. False if a part can have no token. */
function readRow(out: i32): bool {
  let time = parseTime();
  if (time === UNPARSED) {
    const token = tokenOf(TIME_KIND, timeColumns, volumeColumns);
    if (token === NO_TOKEN) return false;
    time = ~token;
  }
  store<i32>(out, time, 12);
  store<i32>(out, offset, 16);
  for (let column = volumeColumns; column < columnsEnd; column += 4) {
    let volume = wholeIn(column);
    if (volume === UNPARSED) {
      const token = tokenOf(VOLUME_KIND, column, column + 4);
      if (token === NO_TOKEN) return false;
      volume = ~token;
    }
    store<i32>(out + column - volumeColumns, volume, 20);
  }
  const record = newRecord(KEY_KIND, COLUMNS, timeColumns);
  if (record === 0) return false;
  store<i32>(record, out, 8);
  recordsEnd = nextRecord(record);
  return true;
}

/** A bit for each of sixteen bytes that is a stop. */
function stopsAt(at: i32): u64 {
  const bytes = v128.load(at);
  const ends = v128.or(i8x16.eq(bytes, i8x16.splat(i8(LF))), i8x16.eq(bytes, i8x16.splat(i8(CR))));
  const others = v128.or(i8x16.eq(bytes, i8x16.splat(i8(delimiter))), i8x16.eq(bytes, i8x16.splat(i8(QUOTE))));
  return u64(i8x16.bitmask(v128.or(ends, others)));
}

/** Lists the stops in some bytes, and perhaps some beyond them. They are written four at a time, which spares branches. */
function findStops(end: i32): void {
  let next = STOPS;
  for (let at = INPUT; at < end; at += 64) {
    let bits = stopsAt(at) | (stopsAt(at + 16) << 16) | (stopsAt(at + 32) << 32) | (stopsAt(at + 48) << 48);
    const last = next + 4 * i32(popcnt(bits));
    for (; next < last; next += 16) {
      store<i32>(next, at + i32(ctz(bits)));
      bits &= bits - 1;
      store<i32>(next, at + i32(ctz(bits)), 4);
      bits &= bits - 1;
      store<i32>(next, at + i32(ctz(bits)), 8);
      bits &= bits - 1;
      store<i32>(next, at + i32(ctz(bits)), 12);
      bits &= bits - 1;
    }
    next = last;
  }
}

/** From the stop of a cell's opening quote to that of its closing one, or else to the line end or return that comes first. */
function closingQuote(opening: i32): i32 {
  let stop = opening + 4;
  for (; ; stop += 4) {
    const byte = byteAt(load<i32>(stop));
    if (byte === QUOTE && byteAt(load<i32>(stop) + 1) === QUOTE) stop += 4;
    else if (byte !== delimiter) break;
  }
  return stop;
}

/**
 * Scans the whole lines that have been put at the input: up to 32 KB of them, and then one of any length up to 1.1 MB.
 * `position` is that of the first in its block. Returns how many numbers it has put at the output.
 */
export function scan(length: i32, position: i32): i32 {
  const end = INPUT + length;
  const shift = position - INPUT;
  const separator = delimiter;
  const lastCell = CELLS + 4 * width;
  findStops(end);
  let out = OUTPUT;
  for (let start = INPUT, stop = STOPS; start < end; stop += 4) {
    let cell = CELLS;
    let from = start;
    let at = load<i32>(stop);
    let isPlain = true;
    for (; ; at = load<i32>(stop)) {
      // Most cells are plain, and are followed by another.
      for (; byteAt(at) === separator; at = load<i32>(stop)) {
        store<i32>(min(cell, lastCell), from);
        cell += 4;
        from = at + 1;
        stop += 4;
      }
      if (byteAt(at) === QUOTE && at === from) {
        stop = closingQuote(stop);
        at = load<i32>(stop);
        isPlain = byteAt(at) === QUOTE && load<i32>(stop, 4) === at + 1;
        if (!isPlain) break;
        stop += 4;
        at++;
      }
      store<i32>(min(cell, lastCell), from);
      cell += 4;
      from = at + 1;
      if (byteAt(at) !== separator) break;
      stop += 4;
    }
    if (isPlain && byteAt(at) === CR && byteAt(at + 1) === LF) stop += 4;
    let key = OTHER_ROW;
    if (!isPlain || byteAt(load<i32>(stop)) !== LF) {
      key = IRREGULAR_QUOTES;
      for (at = load<i32>(stop); byteAt(at) !== LF; at = load<i32>(stop)) {
        if (byteAt(at) === CR && byteAt(at + 1) !== LF) key = MANY_LINES;
        stop += 4;
      }
    } else if (cell <= lastCell && cell >= CELLS + 4 * minWidth) {
      store<i32>(cell, from);
      if (readRow(out)) key = UNKNOWN_KEY;
    }
    store<i32>(out, key);
    store<i32>(out, start + shift, 4);
    start = load<i32>(stop) + 1;
    store<i32>(out, start + shift, 8);
    out += key < 0 ? 12 : 20 + columnsEnd - volumeColumns;
    if (recordsEnd > RECORDS + MAX_RECORDS_BYTES) lookUpKeys();
  }
  lookUpKeys();
  return (out - OUTPUT) / 4;
}

/** Begins a table, whose plan's columns have been put in their place. All tokens are forgotten. */
export function begin(separator: i32, minCells: i32, cells: i32, series: i32, time: i32, volumes: i32): void {
  delimiter = separator;
  minWidth = minCells;
  width = cells;
  timeColumns = COLUMNS + 4 * series;
  volumeColumns = timeColumns + 4 * time;
  columnsEnd = volumeColumns + 4 * volumes;
  table = LARGER_TABLE;
  tableBytes = FIRST_TABLE_BYTES;
  tokens = 0;
  textEnd = TEXT;
  memory.fill(table, 0, tableBytes);
}

export function setTimeFormat(format: i32, areOffsetsIgnored: bool, withoutOffset: i32): void {
  timeFormat = format;
  ignoresOffsets = areOffsetsIgnored;
  noOffset = withoutOffset;
}

export function columnsAt(): i32 {
  return COLUMNS;
}

export function inputAt(): i32 {
  return INPUT;
}

export function outputAt(): i32 {
  return OUTPUT;
}

export function tokenCount(): i32 {
  return tokens;
}

// Before anything has seen the memory.
memory.grow(((48 * MB) >> 16) - memory.size());
