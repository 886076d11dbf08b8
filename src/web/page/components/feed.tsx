import { counted } from '../../../util/text.js';
import type { AnomalyRow, FileRow } from '../api.js';
import { baseName, capitalised, numberText, timestampText } from '../format.js';
import { stationPath, withQuery } from '../router.js';
import { Ago } from './common.js';
import type { Column } from './table.js';

const STATUS_ICONS = { accepted: '✓', duplicate: '=', refused: '✕', forgotten: '↺' };

export const FileStatus = ({ file: { status } }: { file: FileRow }) => (
  <span class={`tag ${status}`}>
    <span aria-hidden="true">{STATUS_ICONS[status]}</span> {capitalised(status)}
  </span>
);

export const FileLink = ({ file }: { file: FileRow }) => (
  <a href={`/files/${file.id}`} title={file.file}>
    {baseName(file.file)}
  </a>
);

function fileSummary({ status, reason, held, counts, anomalies, rejected, repeated, corrected }: FileRow): string {
  if (status !== 'accepted') return capitalised(reason ?? '');
  const others = Object.entries({ repeated, corrected, rejected }).filter(([, amount]) => amount > 0);
  return [
    held ?? counted(counts, 'count'),
    counted(anomalies ?? 0, 'anomaly', 'anomalies'),
    ...others.map(([word, amount]) => `${numberText(amount)} ${word}`),
  ].join(', ');
}

export const FILE_FEED: readonly Column<FileRow>[] = [
  {
    heading: 'File',
    className: 'wrap',
    cell: (file) => (
      <>
        <FileLink file={file} />
        <small>{fileSummary(file)}</small>
      </>
    ),
  },
  { heading: 'Status', cell: (file) => <FileStatus file={file} /> },
  { heading: 'When', className: 'figure', cell: ({ seenAt }) => <Ago instant={seenAt} /> },
];

export const ANOMALY_FEED: readonly Column<AnomalyRow>[] = [
  {
    heading: 'Station',
    className: 'wrap',
    cell: ({ station, name, timestamp }) => (
      <>
        <a href={withQuery(stationPath(station), { since: timestamp.slice(0, 10) })} title={name}>
          {station}
        </a>
        <small>{timestampText(timestamp)}</small>
      </>
    ),
  },
  {
    heading: 'Side',
    cell: ({ side }) => (side === 'high' ? '↑ High' : '↓ Low'),
  },
  { heading: 'Count', className: 'figure', cell: ({ volume }) => numberText(volume) },
  { heading: 'Usual', className: 'figure', cell: ({ mean }) => numberText(mean) },
];
