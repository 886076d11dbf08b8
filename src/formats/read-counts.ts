import { resolve } from 'node:path';
import { MAX_TIME, MIN_TIME } from '../domain/time.js';
import { type FileStation, stationsOf } from './collect/file-counts.js';
import { daysOf } from './collect/station-days.js';
import { withoutTotals } from './collect/total-rows.js';
import { type Part, partsOf } from './containers/parts.js';
import { type Dialect, dialectOf } from './dialect.js';
import { restOf, type Taken } from './growth.js';
import { type Fingerprint, type InputFile, STANDARD_INPUT } from './input-file.js';
import type { RowReader } from './layouts/layout.js';
import type { Recognised } from './layouts/recognise.js';
import { recognise } from './layouts/recognise.js';
import { type Chosen, hintsFor, type ReadConfig } from './read-config.js';
import { readTable, type TableCounts, type TableOptions } from './read-table.js';
import { InputError, type Reject, UnrecognisedInput } from './refusal.js';
import { sectionsOf } from './sections.js';
import { type KnownCounts, type ReadCounts, StationNames, type TableOrigin } from './station-names.js';
import { textTable } from './tables/text-table.js';
import { NO_KNOWN_COUNTS, UnstoredCounts } from './unstored-counts.js';

export interface ReadOptions
  extends Omit<TableOptions, 'hints' | 'names' | 'qualifier' | 'onOpen'>,
    Pick<TableOrigin, 'root' | 'isUpload'> {
  readonly readConfig: ReadConfig;
  /** What was taken before. The file's tables are added to it, if it can hold them. */
  readonly known?: KnownCounts | undefined;
  /** Told how each table is taken as soon as that is known, even if the file is then refused. */
  readonly onTable?: (dialect: Dialect) => void;
}

export interface FileCounts extends Fingerprint {
  readonly layout: string;
  /** The name of the mapping that applied, or ''. */
  readonly mapping: string;
  /** One for each table in it. */
  readonly dialects: readonly Dialect[];
  /** Whether nothing in it names its stations. */
  readonly isUnnamed: boolean;
  /** Its last line, and how many lines were not read because they had been before. */
  readonly lines: number;
  readonly linesBefore: number;
  readonly stations: readonly FileStation[];
  readonly blank: number;
  readonly rounded: number;
  readonly rejects: readonly Reject[];
  readonly warnings: readonly string[];
}

/** An archive of a thousand files may have the same to say of each. */
const MAX_WARNINGS = 50;

type PartCounts = TableCounts & { readonly dialect: Dialect };

const inPart = (part: string, text: string) => (part === '' ? text : `${part}: ${text}`);
const rejectsIn = (part: string, rejects: readonly Reject[]) =>
  part === '' ? rejects : rejects.map((reject) => ({ ...reject, reason: inPart(part, reject.reason) }));

type PartOptions = ReadOptions & { readonly known: UnstoredCounts; readonly path: string };

function optionsFor({ path }: InputFile, options: ReadOptions): PartOptions {
  const { known = NO_KNOWN_COUNTS } = options;
  return {
    ...options,
    known: known instanceof UnstoredCounts ? known : new UnstoredCounts(known),
    path: path === STANDARD_INPUT || options.isUpload ? path : resolve(path),
  };
}

function countsIn({ collected: { counts }, placing }: TableCounts): ReadCounts {
  const first = counts.stats.reduce((min, stats) => Math.min(min, stats.first), MAX_TIME);
  const last = counts.stats.reduce((max, stats) => Math.max(max, stats.last), MIN_TIME);
  return {
    stations: first > last ? [] : counts.stations(),
    first,
    last,
    daysOf: (id) => daysOf([{ placing, slices: () => counts.recordsOf(id) }]).days,
  };
}

/** An id changes at most twice: a heading gets its site, and the site another name. */
const MAX_READINGS = 3;

/** Reads a part's table. One with several sites under each other gives one for each. */
async function readPart(part: Part, options: PartOptions, outer: Chosen, linesBefore = 0): Promise<PartCounts[]> {
  const { path, root, isUpload, known } = options;
  // A file in an archive may have a mapping of its own.
  const own = part.containers.includes('zip') ? await hintsFor(options.readConfig, part.path) : outer;
  const { hints } = own.name === '' ? outer : own;
  const table = await part.table();
  const found = recognise(table, hints);
  options.onTable?.(dialectOf(part, table, found, undefined));

  const read = async (recognised: Recognised, label?: string, isWhole = false): Promise<PartCounts[]> => {
    const describe = (reader: RowReader) => dialectOf(part, table, recognised, reader);
    const onOpen = (reader: RowReader) => options.onTable?.(describe(reader));
    const origin = { path, part: part.part, qualifier: part.qualifier ?? '', root, isUpload, label };
    const names = new StationNames(origin, known);
    for (let reading = 1; ; reading++) {
      const counts = await readTable(recognised, { ...options, hints, names, qualifier: origin.qualifier, onOpen });
      const sections = isWhole ? await sectionsOf(counts.collected) : undefined;
      if (sections) {
        const parts: PartCounts[] = [];
        for (const section of sections) parts.push(...(await read(section.table, section.site)));
        return parts.map((section, at) => (at === 0 ? section : { ...section, lines: 0 }));
      }
      const arriving = countsIn(counts);
      if (arriving.stations.length > 0 && !names.confirm(arriving) && reading < MAX_READINGS) continue;
      const { site, title } = names;
      if (!counts.collected.reader.roles.station?.length)
        known.add({ ...origin, title, first: arriving.first, last: arriving.last }, site, arriving);
      return [{ ...counts, dialect: { ...describe(counts.collected.reader), ...counts.choices, site, title } }];
    }
  };
  return read({ ...found, firstLine: Math.max(found.firstLine, linesBefore + 1) }, undefined, true);
}

/** Reads every table in a file. Something beside them that holds no counts, such as a read-me, is passed over. */
async function readParts(file: InputFile, options: PartOptions, mapping: Chosen) {
  const parts: PartCounts[] = [];
  const passedOver: string[] = [];
  for await (const part of partsOf(file.content, mapping.hints.sheet))
    try {
      parts.push(...(await readPart(part, options, mapping)));
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      if (!(error instanceof UnrecognisedInput))
        throw new InputError(inPart(part.part, error.message), rejectsIn(part.part, error.rejects));
      passedOver.push(inPart(part.part, error.message));
    }
  if (parts.length === 0)
    throw new UnrecognisedInput(passedOver[0] ?? 'it holds no table; check that the export finished');
  return { parts, passedOver };
}

async function countsOf(
  file: InputFile,
  mapping: Chosen,
  parts: readonly PartCounts[],
  passedOver: readonly string[],
  { storedInterval }: ReadOptions,
): Promise<FileCounts> {
  const general = passedOver.slice(0, MAX_WARNINGS).map((text) => `passed over ${text}`);
  const { stations, blank } = stationsOf(parts, (message) => general.push(message));
  const warnings = parts.flatMap(({ dialect, warnings }) => [...warnings].map((text) => inPart(dialect.part, text)));
  const total = (amount: (part: PartCounts) => number) => parts.reduce((sum, part) => sum + amount(part), 0);
  return {
    ...(await file.fingerprint()),
    layout: [...new Set(parts.map(({ dialect }) => dialect.layout))].join(', '),
    mapping: mapping.name,
    dialects: parts.map(({ dialect }) => dialect),
    isUnnamed: parts.every(({ collected }) => collected.reader.isUnnamed),
    linesBefore: 0,
    lines: total(({ lines }) => lines),
    stations: withoutTotals(stations, (id) => storedInterval(id) !== undefined),
    blank,
    rounded: total(({ collected }) => collected.values.volumes.rounded),
    rejects: parts.flatMap(({ dialect, collected }) => rejectsIn(dialect.part, collected.rejects)),
    warnings: [...warnings.slice(0, MAX_WARNINGS), ...general],
  };
}

/** Reads a file's counts, and stores nothing. Throws a Refusal if it cannot be read with confidence. */
export async function readCounts(file: InputFile, options: ReadOptions): Promise<FileCounts> {
  const mapping = await hintsFor(options.readConfig, file.path);
  const { parts, passedOver } = await readParts(file, optionsFor(file, options), mapping);
  return countsOf(file, mapping, parts, passedOver, options);
}

/** Reads only what a file has grown by. Undefined if its form does not allow that, or the new rows change how it reads. */
export async function readAddition(
  file: InputFile,
  taken: Taken,
  options: ReadOptions,
): Promise<FileCounts | undefined> {
  const [rest, mapping] = [await restOf(file, taken), await hintsFor(options.readConfig, file.path)];
  if (!rest) return undefined;
  const { position, linesBefore } = rest;
  const table = () => textTable(file.content, { content: file.contentFrom(position), linesBefore });
  try {
    const [part, another] = await readPart(
      { ...file.content, table },
      { ...optionsFor(file, options), earlier: taken.dialect },
      mapping,
      linesBefore,
    );
    const shapeOf = ({ layout, delimiter, header, roles }: Dialect) =>
      JSON.stringify([layout, delimiter, header, roles]);
    if (!part || another || part.dialect.title !== (taken.dialect.title ?? part.dialect.title)) return undefined;
    if (shapeOf(part.dialect) !== shapeOf(taken.dialect) || part.collected.reader.usesTitles) return undefined;
    return { ...(await countsOf(file, mapping, [part], [], options)), linesBefore };
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}
