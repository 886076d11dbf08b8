import { DAY, formatDate, MIN_TIME, type Minute, weekdayOf } from '../src/domain/time.js';
import { counted } from '../src/util/text.js';
import type { DetectorConfig, IncidentDetector } from './detector.js';
import { addDay, compare, dayVolume, meanOfSimilarDays, newWeek, type Week } from './incidents/day-totals.js';
import { about, against } from './incidents/description.js';
import { addIncident, type OpenIncident } from './incidents/open-incidents.js';
import { discountHistory } from './incidents/seasonal-model.js';
import { LONG_BREAK, type StationState, timeAt, usableCounts } from './incidents/station-state.js';
import { sharedTrend } from './network/sensitivity.js';
import { withoutWeather } from './weather/expect.js';

/** The ratio that a new count study must reach after one, two, three and more days. */
const STUDY_RATIOS = [1.9, 1.6, 1.45, 1.35, 1.3];
/** A study is set against the earlier ones for so long, and is decided after the first week. */
const STUDY_LENGTH = 14 * DAY;
/** The usual spread of the log of the change from one study to the next. */
const STUDY_SPREAD = 0.2;
/** Within a run of counts: so many days in a row, each off by a ratio and by so many standard deviations of a day. */
const RUNS = [
  { days: 4, ratio: 1.4, deviations: 4 },
  { days: 7, ratio: 1.13, deviations: 2.2 },
];
const MIN_RUN_CHANGE = Math.log(Math.min(...RUNS.map(({ ratio }) => ratio)));
const RECENT_DAYS = 7;
/** The weeks over which the usual level decays. A drift shows as the gap that opens between it and the recent days. */
const USUAL_WEEKS = 10;

/** `shared` is the log of the change since the weeks before that the network would have brought. */
type Day = { day: Minute; volume: number; shared: number };

interface State {
  /** The count studies before the present one, the last day of those, and the present one. */
  readonly earlier: Week;
  earlierUntil: Minute;
  study: Week;
  studyStart: Minute;
  /** The latest days, and the decaying sums of those before them. */
  recent: Day[];
  usual: Week;
  /** What was usual before the last shift within a run, and when that began. */
  former: Week;
  shiftedAt: Minute;
  /** The mean square of a day's log change from the usual, and the days in it. */
  variance: number;
  samples: number;
}

/** Where there is weather, the volumes that it tells of are not those counted. */
const weatherNote = ({ weather }: StationState) => (weather ? ', had all days been mild and dry' : '');

function report(
  station: StationState,
  at: number,
  found: Pick<OpenIncident, 'start' | 'observed' | 'expected' | 'score' | 'detail'>,
): OpenIncident {
  const side = found.observed < found.expected ? 'drop' : 'surge';
  const rest = { kind: 'shift', isFault: false, end: timeAt(station, at), minutes: station.minutes };
  return addIncident(station.incidents, { ...rest, ...found }, ({ kind }) => kind === side);
}

/** Sets the present count study against all the earlier ones. */
function testStudy(state: State, station: StationState, at: number, strictness: number): void {
  const both = compare(state.study, state.earlier);
  if (!both) return;
  const { days, dailyVolume, earlierDailyVolume } = both;
  const change = Math.abs(Math.log((dailyVolume + 20) / (earlierDailyVolume + 20)));
  const chance = Math.sqrt(state.variance * (1 / days + 1 / both.earlierDays));
  const threshold = Math.max(
    Math.log(STUDY_RATIOS[days - 1] ?? STUDY_RATIOS.at(-1)!),
    Math.min(3 * chance, Math.log(1.9)),
  );
  const found = {
    start: state.studyStart,
    observed: dailyVolume * days,
    expected: earlierDailyVolume * days,
    score: change / Math.hypot(STUDY_SPREAD, chance),
    // The amount keeps it apart from any other shift.
    detail: {
      amount: state.studyStart,
      days,
      text: `its earlier counts, the last on ${formatDate(state.earlierUntil)}${weatherNote(station)}`,
    },
  };
  const existing = station.incidents.find(({ kind, start }) => kind === 'shift' && start === state.studyStart);
  const incident = existing ?? (change >= threshold * strictness ? report(station, at, found) : undefined);
  if (incident && change >= Math.log(STUDY_RATIOS.at(-1)!) * strictness)
    Object.assign(incident, found, { end: timeAt(station, at), minutes: station.minutes });
}

/** The log of a day's volume over that of the usual days that are like it. */
const changeOf = ({ usual }: State, { day, volume }: Day) =>
  Math.log((volume + 20) / (meanOfSimilarDays(usual, weekdayOf(day)) + 20));

/** Sets the latest days against the weeks before them. A shift becomes the new normal at once. */
function testRun(state: State, station: StationState, at: number, strictness: number): void {
  const changes = state.recent.map((day) => changeOf(state, day));
  const [side, spread] = [Math.sign(changes.at(-1)!), Math.sqrt(state.variance)];
  const run = RUNS.find(({ days, ratio, deviations }) => {
    const threshold = Math.max(Math.log(ratio), deviations * spread) * strictness;
    // A season or a school holiday that moves the whole network is no shift at any one station.
    const sizes = changes
      .map((change, at) => side * change - Math.max(0, side * state.recent[at]!.shared))
      .slice(-days);
    // A last day that is much nearer to normal than the rest is a closure's end.
    return sizes.length === days && Math.min(...sizes) >= threshold && sizes.at(-1)! >= 0.6 * Math.max(...sizes);
  });
  if (!run || state.samples < 3) return;
  const days = state.recent.slice(-run.days);
  const observed = days.reduce((total, { volume }) => total + volume, 0);
  const expected = days.reduce((total, { day }) => total + meanOfSimilarDays(state.usual, weekdayOf(day)), 0);
  const [start, score] = [
    days[0]!.day,
    Math.abs(Math.log((observed + 1) / expected)) / Math.hypot(spread, STUDY_SPREAD / 2),
  ];
  const former = days.reduce((total, { day }) => total + meanOfSimilarDays(state.former, weekdayOf(day)), 0);
  const isBack = Math.abs(Math.log(observed / former)) < Math.log(RUNS[1]!.ratio);
  const detail = isBack
    ? ({
        amount: start,
        days: run.days,
        text: `the days since ${formatDate(state.shiftedAt)}, and back to its level before${weatherNote(station)}`,
        severity: 'low',
      } as const)
    : { amount: start, days: run.days, text: `the weeks before${weatherNote(station)}` };
  state.former = isBack ? newWeek() : state.usual;
  state.shiftedAt = start;
  report(station, at, { start, observed, expected, score, detail }).isOpen = false;
  state.usual = newWeek();
  state.recent = days;
  state.samples = 0;
  discountHistory(station.model);
}

/** The oldest of the recent days joins the usual ones. */
function moveToUsual(state: State): void {
  const { day, volume } = state.recent.shift()!;
  const { usual } = state;
  const weekday = weekdayOf(day);
  const like = meanOfSimilarDays(usual, weekday);
  const square = Math.log((volume + 20) / (like + 20)) ** 2;
  if (square >= 0) {
    state.samples = Math.min(state.samples + 1, 300);
    state.variance += (Math.min(square, 6 * state.variance) - state.variance) / (state.samples + 10);
  }
  if (usual[7 + weekday]! >= USUAL_WEEKS) addDay(usual, weekday, -like, -1);
  addDay(usual, weekday, volume);
}

function beginStudy(state: State, time: Minute): void {
  for (const [index, amount] of state.study.entries()) state.earlier[index]! += amount;
  state.earlierUntil = state.recent.at(-1)?.day ?? state.earlierUntil;
  state.study = newWeek();
  state.studyStart = time;
  state.recent = [];
  state.usual = newWeek();
  state.samples = 0;
}

function endDay(state: State, station: StationState, at: number, { excluded, strictness }: DetectorConfig): void {
  const usable = usableCounts(station, excluded);
  const expected = station.expected.subarray(station.cells);
  const counts = dayVolume(usable, expected);
  if (!(counts > 0)) return;
  // A wet week is no shift.
  const volume = station.weather ? dayVolume(withoutWeather(station, usable), expected) : counts;
  const day = station.start;
  addDay(state.study, weekdayOf(day), volume);
  if (state.recent.push({ day, volume, shared: sharedTrend(station) }) > RECENT_DAYS) moveToUsual(state);
  if (day - state.studyStart < STUDY_LENGTH) testStudy(state, station, at, strictness);
  if (Math.abs(changeOf(state, state.recent.at(-1)!)) >= MIN_RUN_CHANGE * strictness)
    testRun(state, station, at, strictness);
}

/** A lasting new level or a slow drift, in daily volumes. */
export const shift: IncidentDetector<State> = {
  kinds: ['shift'],
  newState: () => ({
    earlier: newWeek(),
    earlierUntil: MIN_TIME,
    study: newWeek(),
    studyStart: MIN_TIME,
    recent: [],
    usual: newWeek(),
    former: newWeek(),
    shiftedAt: MIN_TIME,
    variance: 0.06 ** 2,
    samples: 0,
  }),
  start: (state, station, config) => ({
    onCount(at) {
      const time = timeAt(station, at);
      if (time - station.countedUntil >= LONG_BREAK) beginStudy(state, time);
      if (at < 2 * station.cells - 1) return;
      endDay(state, station, at, config);
      for (const incident of station.incidents)
        if (incident.kind === 'shift' && time - incident.start >= STUDY_LENGTH / 2 - DAY / 2) incident.isOpen = false;
    },
    takeQuiet: (_, until) => Math.min(until, 2 * station.cells - 1),
  }),
  describe({ observed, expected, detail: { days = 1, text, severity } }) {
    const size = Math.abs(Math.log(observed / expected));
    const volumes = `${about(observed / days)} vehicles a day where ${about(expected / days)} were usual`;
    return {
      cause: 'unclear',
      severity: severity ?? (size >= Math.log(2) ? 'high' : size >= Math.log(1.5) ? 'medium' : 'low'),
      summary: `${against(observed / expected)} ${text}: ${volumes}, in its first ${counted(days, 'day')}`,
    };
  },
};
