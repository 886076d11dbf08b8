import { useEffect, useRef } from 'preact/hooks';
import { counted } from '../../../util/text.js';
import { type FileRow, type Loaded, type Overview, useApi } from '../api.js';
import { Ago, Await, Empty } from '../components/common.js';
import { FileLink, FileStatus } from '../components/feed.js';
import { SelectFilter, TextFilter } from '../components/filters.js';
import { type Column, PAGE, Pager, Table } from '../components/table.js';
import { pick, picked, UploadCard } from '../components/upload.js';
import { capitalised, datesText, numberText } from '../format.js';
import { useQuery, useTitle } from '../router.js';
import { useSignal } from '../signal.js';

const amount = (field: 'stations' | 'counts' | 'anomalies' | 'rejected'): Column<FileRow> => ({
  heading: capitalised(field),
  className: 'figure extra',
  cell: (file) => (file.status === 'accepted' ? numberText(file[field]) : ''),
});

const COLUMNS: readonly Column<FileRow>[] = [
  {
    heading: 'File',
    className: 'wrap',
    cell: (file) => (
      <>
        <FileLink file={file} />
        <small>{file.reason ? capitalised(file.reason) : datesText(file.first, file.last)}</small>
      </>
    ),
  },
  {
    heading: 'Status',
    cell: (file) => (
      <>
        <FileStatus file={file} />
        {file.status === 'accepted' && (file.rejected > 0 || file.warning) && (
          <small>⚠ {file.rejected > 0 ? 'Rejected rows' : 'Warning'}</small>
        )}
      </>
    ),
  },
  ...(['stations', 'counts', 'anomalies', 'rejected'] as const).map(amount),
  { heading: 'When', className: 'figure', cell: ({ seenAt }) => <Ago instant={seenAt} /> },
];

export function FilesView({ overview: { data: overview } }: { overview: Loaded<Overview> }) {
  useTitle('Files');
  const [{ q, problems, offset }] = useQuery();
  const rows = useApi<FileRow[]>('/files', { q: q?.trim(), problems, offset, limit: PAGE });
  const uploads = useSignal(picked);
  const remove = (keys: readonly number[]) => picked.set(picked.value.filter(({ key }) => !keys.includes(key)));
  // A file that was only previewed is still there on coming back. One that was added is not offered again.
  const added = useRef<number[]>([]).current;
  useEffect(() => () => remove(added), []);
  return (
    <>
      <div class="heading">
        <h1>Files</h1>
        <span>{rows.data && counted(rows.total, 'file')}</span>
      </div>
      <label class="dropzone">
        <span>
          <b>Drop files here, or choose some.</b> You see how each is read before anything is stored.
        </span>
        <small>
          CSV, Excel, Parquet or JSON, also zipped.
          {overview?.watched && ` Files in ${overview.watched} are taken by themselves.`}
        </small>
        <input
          type="file"
          class="unseen"
          multiple
          onChange={({ currentTarget }) => {
            pick(currentTarget.files ?? []);
            currentTarget.value = '';
          }}
        />
      </label>
      {overview &&
        uploads.map(({ key, file }) => (
          <UploadCard
            key={key}
            file={file}
            maxBytes={overview.maxUploadBytes}
            onAdded={() => added.push(key)}
            onClose={() => remove([key])}
          />
        ))}
      <div class="filters">
        <TextFilter label="Name" name="q" hint="Any file" />
        <SelectFilter label="Show" name="problems" choices={{ '': 'All files', true: 'Those with problems' }} />
      </div>
      <Await on={rows}>
        {(data) => (
          <div class="card">
            {data.length > 0 ? (
              <Table columns={COLUMNS} rows={data} />
            ) : (
              <Empty title={q || problems ? 'No file matches' : 'No file has been read yet'} />
            )}
            <Pager total={rows.total} />
          </div>
        )}
      </Await>
    </>
  );
}
