import { namesColumns, type ReadFlags } from '../read-config.js';
import { boston } from './boston.js';
import { dayColumns } from './day-columns.js';
import { dayRows } from './day-rows.js';
import { exported } from './exported.js';
import { hourRows } from './hour-rows.js';
import type { Layout } from './layout.js';
import { midas } from './midas.js';
import { nycAtr } from './nyc-atr.js';
import { nycWide } from './nyc-wide.js';
import { pems } from './pems.js';
import { plain } from './plain.js';
import { scats } from './scats.js';
import { tmg } from './tmg.js';

/** Those of particular publishers, known by their headings. */
const PUBLISHED: readonly Layout[] = [nycAtr, nycWide, tmg, pems, scats, midas, boston, exported];

/** Those known by structure, whoever made the file. */
export const GENERAL: readonly Layout[] = [dayRows, hourRows, plain];

/** Those whose headings are dates. For any other layout, a row with a date in it is no header. */
export const DATED: readonly Layout[] = [dayColumns];

/** A user who names columns overrides any publisher's layout. */
export const publishedFor = (flags: ReadFlags): readonly Layout[] => (namesColumns(flags) ? [] : PUBLISHED);
