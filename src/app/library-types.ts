// The types that the package exports. Each name and field here is kept in every later release.
// Times are the station's wall clock, written `2019-10-06T14:15`; where one is given, a date will do.

/**
 * As in the config file. Those that shape verdicts are remembered with the state, from the next file that
 * is ingested. Until then, what is read is what they would give.
 */
export interface Settings {
  readonly sigma?: number;
  readonly minSamples?: number;
  readonly baseline?: 'growing' | 'fixed';
  /** Minutes, or 0 for none. */
  readonly resample?: number;
  readonly detectors?: readonly string[];
  readonly detectorModules?: readonly string[];
  readonly sensitivity?: number | 'low' | 'normal' | 'high';
  readonly holidays?: string;
  readonly holidayDates?: readonly string[];
  readonly speedUnit?: 'mph' | 'km/h';
  readonly timezone?: string;
  readonly byPoint?: boolean;
  readonly interval?: number;
  readonly dateOrder?: 'mdy' | 'dmy' | 'ymd';
  readonly decimal?: 'point' | 'comma';
}

/** Each row also has the other fields that its command prints as JSON. */
export interface Row {
  readonly [field: string]: unknown;
}

export interface Tally extends Row {
  readonly history: number;
  readonly anomalies: number;
  readonly normal: number;
  readonly unscored: number;
}

export interface Summary extends Tally {
  readonly files: number;
  readonly counts: number;
  readonly repeated: number;
  readonly corrected: number;
  readonly blank: number;
  readonly rejected: number;
  readonly incidents: number;
  /** The files that could not be read. Nothing of them is stored, and the others are. */
  readonly refusals: readonly { readonly file: string; readonly reason: string }[];
  readonly warnings: readonly { readonly file: string; readonly warning: string }[];
}

export interface Station extends Row {
  readonly station: string;
  readonly name: string;
  readonly counts: number;
  readonly volume: number;
  readonly first: string;
  readonly last: string;
  readonly cutoff: string;
  readonly lon: number | null;
  readonly lat: number | null;
}

export interface Anomaly extends Row {
  readonly station: string;
  readonly timestamp: string;
  readonly volume: number;
  readonly mean: number;
  readonly stddev: number;
  readonly samples: number;
  readonly z: number | null;
  readonly side: 'high' | 'low';
}

export interface Incident extends Row {
  readonly id: string;
  /** `*` for an area-wide event. */
  readonly station: string;
  /** Those of an area-wide event. */
  readonly stations: readonly string[] | null;
  /** The station's. Empty if it has none. */
  readonly name: string;
  readonly kind: string;
  readonly start: string;
  readonly end: string;
  readonly openedAt: string;
  readonly severity: 'low' | 'medium' | 'high';
  readonly status: 'open' | 'closed';
  readonly summary: string;
  /** Of a drop whose speeds are known. */
  readonly dropReason: 'jam' | 'demand' | null;
}

export interface StationReport extends Station, Tally {
  readonly anomalyPercent: number | null;
  readonly figures: Row & { readonly classes: ClassFigures | null; readonly speed: SpeedFigures | null };
}

export interface ClassFigures extends Row {
  readonly vehicles: number;
  readonly heavyPercent: number | null;
  readonly truckAadt: number | null;
  readonly singleUnitAadt: number | null;
  readonly combinationAadt: number | null;
  readonly shares: readonly { readonly class: string; readonly vehicles: number; readonly percent: number }[];
}

export interface SpeedFigures extends Row {
  readonly unit: 'mph' | 'km/h' | null;
  readonly vehicles: number;
  readonly mean: number | null;
  readonly median: number | null;
  readonly p85: number | null;
  readonly pace: { readonly from: number; readonly to: number; readonly percent: number } | null;
  readonly limit: number | null;
  readonly overLimitPercent: number | null;
}

export interface ReportOptions extends Period {
  readonly level?: Level;
  /** Such as `30` or `'30 mph'`. By default, the station list's. */
  readonly speedLimit?: number | string;
}

/** `[since, until)` */
export interface Period {
  readonly since?: string;
  readonly until?: string;
}

export interface Exclusion extends Required<Period> {
  /** Every station, if left out. */
  readonly station?: string;
  readonly note?: string;
  /** The counts are right, as in roadworks: they only stay out of the detectors' learning. */
  readonly realTraffic?: boolean;
}

/** A null station is every station, and a null time no limit. */
export interface StoredPeriod extends Row {
  readonly id: number;
  readonly kind: 'mute' | 'exclude';
  readonly station: string | null;
  readonly since: string | null;
  readonly until: string | null;
  readonly note: string | null;
  readonly realTraffic: boolean;
}

export type Level = 'site' | 'direction' | 'station';

export interface Site extends Row {
  readonly site: string;
  readonly name: string;
  readonly lon: number | null;
  readonly lat: number | null;
  readonly directions: readonly string[];
  readonly stations: readonly string[];
  /** What the imported lists say of it, by their headings. */
  readonly attributes: Readonly<Record<string, string>>;
}

/** A row of `report --figures`. */
export interface Figures extends Row {
  /** The id of the station, direction or site. */
  readonly station: string;
  readonly site: string;
  readonly period: string;
  readonly aadt: number | null;
  readonly adt: number | null;
  /** The AADT, counted or estimated, and its 90% interval. */
  readonly aadtEstimate: number | null;
  readonly aadtLow: number | null;
  readonly aadtHigh: number | null;
  readonly aadtMethod: string;
  /** How it was estimated, or why it was not. */
  readonly aadtNote: string;
}

export interface FactorOptions {
  readonly level?: Level;
  /** Take factors only from continuous stations with the same value of this attribute. */
  readonly groupBy?: string;
  /** How many factor groups to find. */
  readonly groups?: number;
}

export interface Factor extends Row {
  readonly group: string;
  readonly year: number;
  readonly kind: 'month' | 'weekday' | 'hour';
  readonly month: number | null;
  readonly weekday: string | null;
  readonly hour: number | null;
  readonly factor: number | null;
}

/** How one method did on counts of one length. */
export interface Validation extends Row {
  readonly hours: number;
  readonly method: string;
  readonly medianErrorPercent: number;
  readonly coveragePercent: number | null;
}

export interface CompareOptions extends Filter {
  /** Such as `2024-03-01..2024-04-01`. The second date is left out. */
  readonly before: string;
  readonly after: string;
  readonly level?: Level;
  /** Compares a speed, or the volume of a class, in place of the whole volume. */
  readonly speed?: 'p85' | 'median' | 'mean';
  readonly class?: string;
  readonly control?: string | readonly string[];
  readonly notControl?: string | readonly string[];
}

export interface Comparison extends Row {
  /** The change net of the controls', and its 90% interval. */
  readonly netPercent: number | null;
  readonly lowPercent: number | null;
  readonly highPercent: number | null;
  readonly sentence: string;
  readonly controls: readonly string[];
  /** The drops and surges of high severity in the two periods, which were taken as real traffic. */
  readonly incidents: number;
}

export interface AnnualOptions extends Filter, FactorOptions {
  readonly title?: string;
  readonly format?: 'html' | 'xlsx';
}

export interface Filter {
  /** Conditions on attributes, such as `county=Steele`. */
  readonly where?: string | readonly string[];
}

export interface ListOptions {
  readonly stationColumn?: string;
  readonly nameColumn?: string;
  readonly sheet?: string;
  /** Forget the lists that were imported before. */
  readonly replace?: boolean;
}

export interface ImportSummary extends Row {
  readonly rows: number;
  readonly stations: number;
  readonly sites: number;
  /** The list's ids that no station has yet. They are kept for later counts. */
  readonly unmatched: readonly string[];
  /** The stations that no list describes. */
  readonly unlisted: readonly string[];
  readonly warnings: readonly string[];
}

export interface Join {
  readonly earlier: string;
  readonly later: string;
  /** When the later one takes over. */
  readonly since: string;
  /** Whether the earlier one has counts from then on, which are left out. */
  readonly overlaps: boolean;
}

export interface Check extends Row {
  /** Empty in the row of a file that could not be read. */
  readonly station: string;
  readonly check: string;
  readonly result: 'passed' | 'flagged' | 'untested';
  readonly detail: string;
}

export interface CheckOptions {
  readonly minHours?: number;
  /** An HTML file to write, with a chart of each flag. */
  readonly out?: string;
  readonly title?: string;
}

/** A state folder, which commands and other programs may use at the same time. A station is named as for a command. */
export interface State {
  /** Adds history, from files or folders. */
  ingest(paths: readonly string[]): Promise<Summary>;
  /** Judges each station's latest year against its earlier years, or its counts from a time on. */
  replay(paths: readonly string[], options?: { readonly from?: string }): Promise<Summary>;
  /** Judges new counts as a watcher would, leaving each known station's cut-off where it is. */
  judge(paths: readonly string[]): Promise<Summary>;
  /** Checks a delivery, and stores nothing. It gives a row for each station and check. */
  check(paths: readonly string[], options?: CheckOptions): Promise<Check[]>;
  /** Takes a period out of the figures, the rule's baseline and the detectors' learning. */
  exclude(exclusion: Exclusion): Promise<StoredPeriod>;
  /** Removes a muted or excluded period. */
  lift(id: number): Promise<StoredPeriod>;
  periods(): StoredPeriod[];
  /** Reads names, places and attributes from an agency's list. */
  importStations(path: string, options?: ListOptions): Promise<ImportSummary>;
  /** Joins a renumbered station or site to its past. */
  join(earlier: string, later: string): Promise<Join[]>;
  unjoin(station: string): Promise<Join[]>;
  stations(filter?: Filter): Station[];
  sites(filter?: Filter): Site[];
  /** A row for each year, or for the period. With `year`, one of that year, to which older counts are grown. */
  figures(filter?: Period & Filter & FactorOptions & { readonly year?: number }): Figures[];
  /** Reads an agency's own factors, which this object's estimates use from then on. Nothing is stored. */
  useFactors(path: string): Promise<void>;
  factors(options?: FactorOptions & { readonly year?: number }): Factor[];
  validateFactors(options?: FactorOptions & { readonly year?: number }): Validation[];
  /** Several stations or sites make a corridor. With `where`, give none. */
  compare(station: string | readonly string[], options: CompareOptions): Comparison;
  /** The bytes of a page, or of a workbook. */
  annualReport(year: number, options?: AnnualOptions): Promise<Uint8Array>;
  /** In time order. With a limit, the latest. */
  anomalies(filter?: Period & { readonly station?: string; readonly limit?: number }): Anomaly[];
  /** In the order in which they opened. */
  incidents(filter?: Period & { readonly station?: string; readonly open?: boolean }): Incident[];
  /** Of a station, a direction or a site. */
  report(station: string, options?: ReportOptions): StationReport;
  /** The bytes of a speed study or a class study: a page, unless another format is asked for. */
  study(
    station: string,
    study: 'speed' | 'class',
    options?: ReportOptions & { readonly format?: 'html' | 'xlsx' | 'md' },
  ): Promise<Uint8Array>;
  close(): void;
}
