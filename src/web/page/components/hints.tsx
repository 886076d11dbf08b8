import type { Query } from '../router.js';

/** Each label is worded as the flag that a refusal names. */
const TEXTS = {
  timeColumn: ['Time column', 'Date, Hour'],
  volumeColumn: ['Volume column', 'Name or number'],
  stationColumn: ['Station column', 'Name or number'],
  directionColumn: ['Direction column', 'Name or number'],
  station: ['Station', 'If it has none'],
  interval: ['Interval, in minutes', '15'],
  dateFormat: ['Date format', 'DD.MM.YYYY HHmm'],
  sheet: ['Sheet', ''],
};

const CHOICES = {
  dateOrder: ['Date order', { dmy: 'Day first', mdy: 'Month first', ymd: 'Year first' }],
  decimal: ['Decimal mark', { point: 'Point', comma: 'Comma' }],
  timeMarks: ['Time marks', { start: 'The start', end: 'The end', within: 'A time within' }],
  volumes: ['Volumes', { counts: 'Counts', 'running-total': 'A running total', 'per-hour': 'Rates an hour' }],
} as const;

/** How to read a file that has been misread. */
export function Hints({ onChange }: { onChange: (hints: Query) => void }) {
  const read = (event: Event & { currentTarget: HTMLFormElement }) => {
    event.preventDefault();
    onChange(Object.fromEntries(new FormData(event.currentTarget)) as Query);
  };
  return (
    <form class="filters" onSubmit={read}>
      {Object.entries(TEXTS).map(([name, [label, example]]) => (
        <label key={name}>
          {label} <input name={name} placeholder={example} />
        </label>
      ))}
      {Object.entries(CHOICES).map(([name, [label, choices]]) => (
        <label key={name}>
          {label}
          <select name={name}>
            <option value="">As found</option>
            {Object.entries(choices).map(([value, text]) => (
              <option key={value} value={value}>
                {text}
              </option>
            ))}
          </select>
        </label>
      ))}
      <button type="submit">Read it again</button>
    </form>
  );
}
