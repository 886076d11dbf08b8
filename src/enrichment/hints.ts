import type { Place } from '../domain/station.js';
import type { ReadFlags } from '../formats/read-config.js';

/** °C, mm and cm; °F and inches; or GHCN's own tenths of °C and of mm, with snow in mm. */
export const UNIT_SYSTEMS = ['metric', 'us', 'tenths'] as const;
export type UnitSystem = (typeof UNIT_SYSTEMS)[number];

/** What the user says about how to read a file of weather or road events. */
export interface ContextHints extends ReadFlags {
  /** The zone in which the file's times are written, and that of the stations' clocks. */
  readonly zone?: string | undefined;
  readonly timezone?: string | undefined;
  readonly units?: UnitSystem | undefined;
  readonly place?: Place | undefined;
  readonly temperatureColumn?: string | undefined;
  readonly rainColumn?: string | undefined;
  readonly snowColumn?: string | undefined;
}
